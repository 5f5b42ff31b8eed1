/// @file
/// The loss of one prediction against its target: one of the library's, or your own.
#pragma once

#include <acgm/detail/loss_definition.hpp>
#include <acgm/targets.hpp>

#include <memory>
#include <optional>
#include <string_view>
#include <type_traits>
#include <utility>

namespace acgm {

/// Built-in losses of a prediction z and a target b. Classes are -1 and +1, or 0 and 1.
enum class Loss {
  squared,        ///< (z - b)^2 / 2
  logistic,       ///< log(1 + exp(-b z))
  huber,          ///< The squared loss up to |z - b| = delta, and linear beyond.
  squared_hinge,  ///< max(0, 1 - b z)^2
  poisson,        ///< exp(z) - b z
};

/// Holds any loss. A loss is convex and differentiable in z, and bounded below. Define one as a
/// struct that can be copied to the device, with all of these members:
///
/// @code
/// static constexpr std::string_view name;    // In checkpoints and messages.
/// static constexpr TargetKind targets;       // The targets that it takes.
/// static constexpr bool is_strictly_convex;  // Whether its curvature is positive everywhere.
/// static constexpr bool attains_infimum;     // False if it falls for ever for some target.
/// double max_curvature() const;              // A bound on the second derivative, or infinity.
/// double infimum(double b) const;            // Its greatest lower bound over z.
/// double mean(double z) const;               // The inverse link.
/// KOKKOS_FUNCTION Derivatives operator()(double z, double b) const;
/// @endcode
///
/// `mean(z)` is the expected target. With classes it is P(positive class), and `mean(-z)` is
/// P(negative class). With either of the next two members, fits have a duality gap and working
/// sets:
///
/// @code
/// // sup_z y z - loss(z), for y between 0 and a slope of the loss.
/// KOKKOS_FUNCTION double conjugate(double y, double b) const;
/// // loss(z) + conjugate(y) - y z at y = s slope(z), for s in [0, 1], without the cancellation.
/// KOKKOS_FUNCTION double gap(double z, double b, double s) const;
/// @endcode
class LossFunction {
 public:
  /// From your own struct.
  template <class Definition, std::enable_if_t<std::is_class_v<Definition>, int> = 0>
  LossFunction(Definition definition)  // NOLINT(google-explicit-constructor)
      : definition_(std::make_shared<detail::DefinedLoss<Definition>>(std::move(definition))) {}

  /// Only the Huber loss reads `delta`.
  explicit LossFunction(Loss loss, double delta = 1);

  /// A built-in loss as `acgm fit --loss` spells it, with its parameter if it has one. Throws
  /// std::invalid_argument for an unknown name or a bad parameter.
  static LossFunction named(std::string_view name, std::optional<double> parameter = std::nullopt);

  std::string_view name() const { return definition_->properties.name; }
  TargetKind targets() const { return definition_->properties.targets; }
  /// The inverse link.
  double mean(double z) const { return definition_->single_score().mean(z); }
  /// The loss and its derivatives, on the host.
  Derivatives operator()(double z, double b) const { return definition_->single_score().at(z, b); }

  /// @cond
  explicit LossFunction(detail::Internal /*key*/,
                        std::shared_ptr<const detail::LossDefinition> definition)
      : definition_(std::move(definition)) {}
  const detail::LossDefinition& definition(detail::Internal /*key*/) const { return *definition_; }
  /// @endcond

 private:
  std::shared_ptr<const detail::LossDefinition> definition_;
};

}  // namespace acgm
