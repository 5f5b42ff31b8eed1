// The list of built-in losses. docs/adding-a-loss.md shows how to add one.
#include "problems/losses/catalogue.hpp"

#include <acgm/loss_function.hpp>

#include "core/util/require.hpp"
#include "problems/losses/gamma.hpp"
#include "problems/losses/huber.hpp"
#include "problems/losses/logistic.hpp"
#include "problems/losses/multinomial.hpp"
#include "problems/losses/poisson.hpp"
#include "problems/losses/squared.hpp"
#include "problems/losses/squared_hinge.hpp"
#include "problems/losses/tweedie.hpp"

#include <array>
#include <stdexcept>
#include <string>

namespace acgm {
namespace detail {
namespace {

struct LossEntry {
  ListedLoss listed;
  std::shared_ptr<LossDefinition> (*make)(double parameter);
};

template <class T>
using ParameterMember = decltype(T::parameter);

template <class Definition>
LossEntry loss() {
  static_assert(check_loss<Definition>());
  static_assert(loss_has_gap<Definition>, "a built-in loss needs `conjugate` or `gap`");
  LossEntry entry{{Definition::name, Definition::targets, std::nullopt}, nullptr};
  if constexpr (has_member<ParameterMember, Definition>)
    entry.listed.parameter = Definition::parameter;
  entry.make = []([[maybe_unused]] double parameter) -> std::shared_ptr<LossDefinition> {
    if constexpr (has_member<ParameterMember, Definition>) {
      return std::make_shared<DefinedLoss<Definition>>(Definition{parameter});
    } else {
      return std::make_shared<DefinedLoss<Definition>>(Definition{});
    }
  };
  return entry;
}

std::shared_ptr<LossDefinition> make_multinomial(double /*parameter*/) {
  return std::make_shared<losses::Multinomial>();
}

LossEntry multinomial() {
  return {{losses::Multinomial::name, TargetKind::many_classes, std::nullopt}, make_multinomial};
}

/// The first five are in the order of acgm::Loss. A new loss goes last, and needs no enumerator.
const auto& all_losses() {
  static const std::array all{
      loss<losses::Squared>(),       //
      loss<losses::Logistic>(),      //
      loss<losses::Huber>(),         //
      loss<losses::SquaredHinge>(),  //
      loss<losses::Poisson>(),       //
      loss<losses::Gamma>(),         //
      loss<losses::Tweedie>(),       //
      multinomial(),                 //
  };
  return all;
}

std::shared_ptr<const LossDefinition> builtin_loss(const LossEntry& entry,
                                                   std::optional<double> value) {
  const std::optional<LossParameter>& parameter = entry.listed.parameter;
  if (parameter) {
    value = value.value_or(parameter->default_value);
    require_positive(std::string(parameter->name).c_str(), *value);
    require(parameter->admits(*value), std::string(parameter->name).c_str(),
            parameter->range().c_str(), *value);
  } else if (value) {
    throw std::invalid_argument("the " + std::string(entry.listed.name) + " loss has no parameter");
  }
  const std::shared_ptr<LossDefinition> definition = entry.make(value.value_or(0));
  definition->properties.is_builtin = true;
  definition->properties.parameter = value;
  if (parameter) definition->properties.parameter_name = parameter->name;
  return definition;
}

}  // namespace

std::vector<ListedLoss> listed_losses() {
  std::vector<ListedLoss> listed;
  for (const LossEntry& entry : all_losses()) listed.push_back(entry.listed);
  return listed;
}

}  // namespace detail

LossFunction::LossFunction(Loss loss, double delta) {
  if (loss < Loss::squared || loss > Loss::poisson) {
    throw std::invalid_argument("the loss is not one of acgm::Loss");
  }
  const detail::LossEntry& entry = detail::all_losses()[static_cast<std::size_t>(loss)];
  definition_ =
      detail::builtin_loss(entry, entry.listed.parameter ? std::optional(delta) : std::nullopt);
}

LossFunction LossFunction::named(std::string_view name, std::optional<double> parameter) {
  for (const detail::LossEntry& entry : detail::all_losses()) {
    if (entry.listed.name == name)
      return LossFunction(detail::Internal(), detail::builtin_loss(entry, parameter));
  }
  throw std::invalid_argument("there is no loss named '" + std::string(name) + "'");
}

}  // namespace acgm
