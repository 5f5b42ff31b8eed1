// minimize(), for a built-in or a Python term on either side.
#include <acgm/minimize.hpp>
#include <acgm/penalties.hpp>

#include "python/bindings/linear_loss.hpp"
#include "python/bindings/solving.hpp"
#include "python/bindings/threads.hpp"

#include <nanobind/stl/variant.h>

#include <variant>

namespace acgm::python {
namespace {

/// `both` is None, or returns the value and the gradient.
struct PythonSmooth final : SmoothFunction<double> {
  PythonSmooth(nb::object f, nb::object grad_f, nb::object f_and_grad, double convexity)
      : of_value(std::move(f)),
        of_gradient(std::move(grad_f)),
        both(std::move(f_and_grad)),
        mu(convexity) {}

  double value(const ExecutionSpace& exec, ConstVector<double> x) const override {
    const nb::gil_scoped_acquire gil;
    return nb::cast<double>(call(of_value, exec, x));
  }
  void gradient(const ExecutionSpace& exec, ConstVector<double> x,
                Vector<double> out) const override {
    const nb::gil_scoped_acquire gil;
    assign(exec, call(of_gradient, exec, x), out);
  }
  double value_and_gradient(const ExecutionSpace& exec, ConstVector<double> x,
                            Vector<double> out) const override {
    if (!shares_work()) return SmoothFunction::value_and_gradient(exec, x, out);
    const nb::gil_scoped_acquire gil;
    const nb::object pair = call(both, exec, x);
    assign(exec, pair[1], out);
    return nb::cast<double>(pair[0]);
  }
  bool shares_work() const override { return !both.is_none(); }
  double strong_convexity() const override { return mu; }

  nb::object of_value, of_gradient, both;
  double mu;
};

/// `value` may be None.
struct PythonRegularizer {
  nb::object value, prox;
};

template <class Scalar>
class CalledRegularizer final : public Regularizer<Scalar> {
 public:
  explicit CalledRegularizer(const PythonRegularizer& psi) : psi_(psi) {}

  double value(const ExecutionSpace& exec, ConstVector<Scalar> x) const override {
    if (psi_.value.is_none()) return 0;
    const nb::gil_scoped_acquire gil;
    return nb::cast<double>(call(psi_.value, exec, x));
  }
  void prox(const ExecutionSpace& exec, double tau, ConstVector<Scalar> x,
            Vector<Scalar> out) const override {
    const nb::gil_scoped_acquire gil;
    assign(exec, call(psi_.prox, exec, x, tau), out);
  }
  bool has_value(detail::Internal /*key*/) const override { return !psi_.value.is_none(); }

 private:
  const PythonRegularizer& psi_;
};

using SmoothTerm = std::variant<const LossArrays*, const PythonSmooth*>;
using OtherTerm = std::variant<const Penalty*, const PythonRegularizer*>;

struct Solution {
  Result result;
  std::vector<double> x;
};

/// `callback` is None, or gets the iterate and its objective, and returns whether to stop.
template <class Scalar>
Solution solve(const SmoothFunction<Scalar>& f, const OtherTerm& psi, const ConstDoubles& start,
               nb::handle callback, const Run& run) {
  const ExecutionSpace& exec = instance();
  const auto x = detail::upload_as<Scalar>(exec, "acgm::python::x", from_numpy(start));
  Options options = run.watched();
  if (!callback.is_none()) {
    options.callback = [&, watch = options.callback](Progress& progress) {
      progress.store_iterate();
      const double objective = progress.objective();
      if (watch(progress) == Action::stop) return Action::stop;
      const nb::gil_scoped_acquire gil;
      return nb::cast<bool>(call<Scalar>(callback, exec, x, objective)) ? Action::stop
                                                                        : Action::proceed;
    };
  }
  Result result;
  if (const auto* const penalty = std::get_if<const Penalty*>(&psi)) {
    result = minimize(exec, f, PenaltyTerm<Scalar>(**penalty), x, options);
  } else {
    const PythonRegularizer& own = *std::get<const PythonRegularizer*>(psi);
    if (own.value.is_none()) detail::require_no_objective(options);
    result = minimize(exec, f, CalledRegularizer<Scalar>(own), x, options);
  }
  return {result, detail::download(exec, x)};
}

}  // namespace

void bind_minimize(nb::module_& module) {
  nb::class_<PythonSmooth>(module, "Smooth")
      .def(nb::init<nb::object, nb::object, nb::object, double>(), nb::arg(), nb::arg(),
           nb::arg().none(), nb::arg());
  nb::class_<PythonRegularizer>(module, "Regularizer")
      .def(nb::init<nb::object, nb::object>(), nb::arg().none(), nb::arg());
  nb::class_<Solution> solution(module, "Solution");
  solution.def_ro("result", &Solution::result);
  def_array(solution, "x", &Solution::x);
  module.def(
      "minimize",
      [](const SmoothTerm& f, const OtherTerm& psi, const ConstDoubles& start, nb::handle callback,
         const Run& run) {
        const nb::gil_scoped_release released;
        if (const auto* const own = std::get_if<const PythonSmooth*>(&f))
          return solve<double>(**own, psi, start, callback, run);
        const LossArrays& loss = *std::get<const LossArrays*>(f);
        return is_single(loss.targets)
                   ? solve<float>(loss.term<float>(instance()), psi, start, callback, run)
                   : solve<double>(loss.term<double>(instance()), psi, start, callback, run);
      },
      nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg());
}

}  // namespace acgm::python
