#pragma once

#include <acgm/oracles.hpp>

#include "tests/support/vectors.hpp"

#include <functional>
#include <string>
#include <utility>

namespace acgm::test {

/// Forwards to another f, after showing each call to a hook: "f", "grad f" or "f and grad f".
class Spy : public SmoothFunction<double> {
 public:
  using Hook = std::function<void(const std::string& what, const Values& point)>;

  Spy(const SmoothFunction<double>& f, Hook hook) : f_(f), hook_(std::move(hook)) {}

  double value(const ExecutionSpace& exec, ConstVector<double> x) const override {
    hook_("f", read(exec, x));
    return f_.value(exec, x);
  }

  void gradient(const ExecutionSpace& exec, ConstVector<double> x,
                Vector<double> out) const override {
    hook_("grad f", read(exec, x));
    f_.gradient(exec, x, out);
  }

  double value_and_gradient(const ExecutionSpace& exec, ConstVector<double> x,
                            Vector<double> out) const override {
    if (!joint) return SmoothFunction<double>::value_and_gradient(exec, x, out);
    hook_("f and grad f", read(exec, x));
    return f_.value_and_gradient(exec, x, out);
  }

  double strong_convexity() const override { return f_.strong_convexity(); }
  bool shares_work() const override { return joint; }
  bool is_concurrent() const override { return concurrent; }

  bool joint = false;
  bool concurrent = false;

 private:
  const SmoothFunction<double>& f_;
  Hook hook_;
};

}  // namespace acgm::test
