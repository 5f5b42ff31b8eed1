// Turns a loss's struct into kernels behind a virtual interface. So the library is compiled once
// for all losses, and a user's file compiles only the kernels of its own.
#pragma once

#include <acgm/detail/elementwise.hpp>
#include <acgm/detail/members.hpp>
#include <acgm/targets.hpp>

#include <array>
#include <cmath>
#include <optional>
#include <string_view>
#include <utility>
#include <vector>

namespace acgm {

/// A loss at one prediction, and its first two derivatives in the prediction.
struct Derivatives {
  double value;
  double slope;
  double curvature;
};

namespace detail {

/// Weighted sums over the rows: the loss, its slope, its curvature, the magnitude of the terms in
/// the slope, and that of the predictions and the targets.
using LossSums = std::array<double, 5>;

/// z + beta (z - anchor), which is computed as it is read.
template <class Scalar>
struct Predictions {
  const Scalar* z = nullptr;
  const Scalar* anchor = nullptr;
  Scalar beta = 0;

  Predictions() = default;
  Predictions(const ConstVector<Scalar>& point, const ConstVector<Scalar>& from, double factor)
      : z(point.data()), anchor(from.data()), beta(static_cast<Scalar>(factor)) {}
  /// A vector as it is.
  template <class View, class = std::enable_if_t<Kokkos::is_view<View>::value>>
  Predictions(const View& point) : z(point.data()), anchor(z) {}

  KOKKOS_FUNCTION Scalar operator[](Index i) const {
    const Scalar extrapolated = z[i] + beta * (z[i] - anchor[i]);
    return beta != 0 ? extrapolated : z[i];
  }
};

/// One rank's rows. Row i has the prediction z[i] + intercept + offsets[i].
template <class Scalar>
struct LossRows {
  Index size;
  Predictions<Scalar> z;
  const Scalar *targets, *weights;
  double intercept;
  /// Any finite numbers if there are none, so that the loops have no branch.
  const Scalar* offsets;
  double offset_factor;  ///< 1, or 0 if there are none.

  /// A row without weight predicts zero, so that not even an overflow in it counts.
  KOKKOS_FUNCTION double prediction(Index i) const {
    const double sum = z[i] + intercept + offset_factor * offsets[i];
    return weights[i] > 0 ? sum : 0;
  }
};

/// The members of a loss's struct. LossFunction documents them.
namespace loss_member {
// clang-format off
template <class T> using Name = decltype(std::string_view(T::name));
template <class T> using Targets = decltype(TargetKind(T::targets));
template <class T> using IsStrictlyConvex = decltype(bool(T::is_strictly_convex));
template <class T> using AttainsInfimum = decltype(bool(T::attains_infimum));
template <class T> using MaxCurvature = decltype(double(std::declval<T>().max_curvature()));
template <class T> using Infimum = decltype(double(std::declval<T>().infimum(0.0)));
template <class T> using Mean = decltype(double(std::declval<T>().mean(0.0)));
template <class T> using Call = decltype(Derivatives(std::declval<T>()(0.0, 0.0)));
template <class T> using Conjugate = decltype(std::declval<T>().conjugate(0.0, 0.0));
template <class T> using Gap = decltype(std::declval<T>().gap(0.0, 0.0, 0.0));
// Shortcuts for built-in losses, which change the speed of a fit and not its result. squared.hpp
// and poisson.hpp describe them.
template <class T> using IsLeastSquares = std::enable_if_t<T::is_least_squares>;
template <class T> using IsOfResidual = std::enable_if_t<T::is_of_residual>;
template <class T> using InterceptStep = decltype(&T::intercept_step);
// clang-format on
}  // namespace loss_member

template <class Definition>
inline constexpr bool loss_has_gap =
    has_member<loss_member::Gap, Definition> || has_member<loss_member::Conjugate, Definition>;

/// Its static_asserts name the member that a loss lacks.
template <class T>
constexpr bool check_loss() {
  namespace m = loss_member;
  static_assert(has_member<m::Name, T>,
                "an acgm loss needs `static constexpr std::string_view name`");
  static_assert(has_member<m::Targets, T>,
                "an acgm loss needs `static constexpr acgm::TargetKind targets`");
  static_assert(has_member<m::IsStrictlyConvex, T>,
                "an acgm loss needs `static constexpr bool is_strictly_convex`");
  static_assert(has_member<m::AttainsInfimum, T>,
                "an acgm loss needs `static constexpr bool attains_infimum`");
  static_assert(has_member<m::MaxCurvature, T>,
                "an acgm loss needs `double max_curvature() const`");
  static_assert(has_member<m::Infimum, T>, "an acgm loss needs `double infimum(double b) const`");
  static_assert(has_member<m::Mean, T>, "an acgm loss needs `double mean(double z) const`");
  static_assert(has_member<m::Call, T>,
                "an acgm loss needs `acgm::Derivatives operator()(double z, double b) const`");
  return true;
}

namespace kernels {

/// Writes weight * slope for each row, and sums LossSums. It reads three arrays and writes one.
template <class Scalar, class Definition>
struct EvaluateLoss {
  static constexpr const char* label = "acgm::loss::evaluate";
  static constexpr int sums = 5;
  Definition loss;
  LossRows<Scalar> rows;
  Scalar* gradient;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const {
    const EvaluateLoss self = *this;
    double value = 0;
    double slope = 0;
    double curvature = 0;
    double terms = 0;
    double size = 0;
    ACGM_SIMD_SUM(value, slope, curvature, terms, size)
    for (Index i = s.begin; i < s.end; ++i) {
      const double w = self.rows.weights[i];
      const double b = self.rows.targets[i];
      const double z = self.rows.prediction(i);
      const Derivatives at = self.loss(z, b);
      self.gradient[i] = static_cast<Scalar>(w * at.slope);
      value += w * at.value;
      slope += w * at.slope;
      curvature += w * at.curvature;
      terms += w * (math::fabs(at.slope) + at.curvature * math::fabs(z));
      size += w * (math::fabs(z) + math::fabs(b));
    }
    totals[0] += value;
    totals[1] += slope;
    totals[2] += curvature;
    totals[3] += terms;
    totals[4] += size;
  }
};

/// A row's Fenchel-Young gap at s times its slope.
template <class Scalar, class Definition>
struct LossGap {
  static constexpr const char* label = "acgm::loss::gap";
  Definition loss;
  LossRows<Scalar> rows;
  double s;

  KOKKOS_FUNCTION double operator()(Index i) const {
    const double z = rows.prediction(i);
    const double b = rows.targets[i];
    double gap = infinity;
    if constexpr (has_member<loss_member::Gap, Definition>) {
      gap = loss.gap(z, b, s);
    } else if constexpr (has_member<loss_member::Conjugate, Definition>) {
      const Derivatives at = loss(z, b);
      gap = at.value + loss.conjugate(s * at.slope, b) - s * at.slope * z;
    }
    return rows.weights[i] * gap;
  }
};

}  // namespace kernels

/// Computes a loss whose rows have one score each.
class SingleScoreLoss {
 public:
  virtual ~SingleScoreLoss() = default;

  // On the device, over one rank's rows.
  virtual LossSums evaluate(const Launcher& launcher, const LossRows<double>& rows,
                            double* gradient) const = 0;
  virtual LossSums evaluate(const Launcher& launcher, const LossRows<float>& rows,
                            float* gradient) const = 0;
  virtual double gap(const Launcher& launcher, const LossRows<double>& rows, double s) const = 0;
  virtual double gap(const Launcher& launcher, const LossRows<float>& rows, double s) const = 0;

  // On the host.
  virtual Derivatives at(double z, double b) const = 0;
  virtual double mean(double z) const = 0;
  /// Multiplies each weight by the curvature of its row.
  virtual void weigh_by_curvature(const std::vector<double>& z, const std::vector<double>& targets,
                                  std::vector<double>& weights) const = 0;
  /// The next step of the search for the intercept, from the mean slope and curvature.
  virtual double intercept_step(double slope, double curvature, double mean_target) const = 0;
};

/// What every loss has, the multinomial one too.
class LossDefinition {
 public:
  struct Properties {
    std::string_view name;
    TargetKind targets;
    bool is_strictly_convex;
    bool attains_infimum;
    double max_curvature;
    bool has_gap;
    bool is_least_squares;
    bool is_of_residual = false;
    /// A built-in loss is known to a checkpoint by its name and its parameter.
    bool is_builtin = false;
    std::string_view parameter_name{};
    std::optional<double> parameter{};
  };

  /// The weighted sum of the losses, if each row were fitted as well as it can be.
  struct PerfectFit {
    double value = 0;
    double rounding = 0;  ///< What a relative error in the predictions would add to it.
  };

  explicit LossDefinition(const Properties& known) : properties(known) {}
  virtual ~LossDefinition() = default;

  virtual double infimum(double b) const = 0;
  virtual PerfectFit perfect_fit(const std::vector<double>& targets,
                                 const std::vector<double>& weights,
                                 double relative_error) const = 0;
  /// Throws std::invalid_argument if a row has a score for each class.
  virtual const SingleScoreLoss& single_score() const = 0;

  Properties properties;
};

template <class Definition>
class DefinedLoss final : public LossDefinition, public SingleScoreLoss {
  static_assert(check_loss<Definition>());
  static_assert(Definition::targets != TargetKind::many_classes,
                "an acgm loss has one score for each row, so it cannot take many classes");

 public:
  explicit DefinedLoss(Definition loss)
      : LossDefinition({Definition::name, Definition::targets, Definition::is_strictly_convex,
                        Definition::attains_infimum, static_cast<double>(loss.max_curvature()),
                        loss_has_gap<Definition>,
                        has_member<loss_member::IsLeastSquares, Definition>,
                        has_member<loss_member::IsOfResidual, Definition>}),
        loss_(std::move(loss)) {}

  const SingleScoreLoss& single_score() const override { return *this; }

  LossSums evaluate(const Launcher& launcher, const LossRows<double>& rows,
                    double* gradient) const override {
    return launcher.sum(line(rows.size),
                        kernels::EvaluateLoss<double, Definition>{loss_, rows, gradient});
  }
  LossSums evaluate(const Launcher& launcher, const LossRows<float>& rows,
                    float* gradient) const override {
    return launcher.sum(line(rows.size),
                        kernels::EvaluateLoss<float, Definition>{loss_, rows, gradient});
  }
  double gap(const Launcher& launcher, const LossRows<double>& rows, double s) const override {
    return total(launcher, rows.size, kernels::LossGap<double, Definition>{loss_, rows, s});
  }
  double gap(const Launcher& launcher, const LossRows<float>& rows, double s) const override {
    return total(launcher, rows.size, kernels::LossGap<float, Definition>{loss_, rows, s});
  }

  Derivatives at(double z, double b) const override { return loss_(z, b); }
  double mean(double z) const override { return loss_.mean(z); }
  double infimum(double b) const override { return loss_.infimum(b); }

  PerfectFit perfect_fit(const std::vector<double>& targets, const std::vector<double>& weights,
                         double relative_error) const override {
    const bool has_identity_link = loss_.mean(1) == 1 && loss_.mean(2) == 2;
    PerfectFit fit;
    for (std::size_t i = 0; i < targets.size(); ++i) {
      if (weights[i] == 0) continue;
      const double b = targets[i];
      const double error = relative_error * b;
      fit.value += weights[i] * loss_.infimum(b);
      if (Definition::targets == TargetKind::two_classes) {
        fit.rounding += weights[i] * (error * error / 2);
      } else if (has_identity_link) {  // A perfect fit has z = b.
        fit.rounding += weights[i] * std::abs(loss_(b + error, b).value - loss_(b, b).value);
      } else if (b > 0 && loss_.infimum(b) == 0) {  // A deviance with a log link.
        const double z = std::log(b);
        fit.rounding +=
            weights[i] * loss_(z, b).curvature * std::pow(relative_error * (1 + std::abs(z)), 2);
      }
    }
    return fit;
  }

  void weigh_by_curvature(const std::vector<double>& z, const std::vector<double>& targets,
                          std::vector<double>& weights) const override {
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (weights[i] > 0) weights[i] *= loss_(z[i], targets[i]).curvature;
    }
  }

  double intercept_step(double slope, double curvature,
                        [[maybe_unused]] double mean_target) const override {
    if constexpr (has_member<loss_member::InterceptStep, Definition>) {
      return loss_.intercept_step(slope, curvature, mean_target);
    } else {
      return -slope / curvature;
    }
  }

 private:
  Definition loss_;
};

}  // namespace detail
}  // namespace acgm
