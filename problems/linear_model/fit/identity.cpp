#include "problems/linear_model/fit/identity.hpp"

#include "core/kernels/digest.hpp"
#include "core/kernels/vector_ops.hpp"
#include "core/util/layout.hpp"
#include "problems/operators/matrix.hpp"
#include "problems/penalties/description.hpp"

#include <string>

namespace acgm::detail {
namespace {

void identify_penalty(Checkpoints& checkpoints, const PenaltyBlock& block,
                      const std::string& where) {
  const Penalty& penalty = block.penalty;
  checkpoints.identify("number of columns" + where, static_cast<double>(block.size));
  checkpoints.identify("l1" + where, penalty.l1);
  checkpoints.identify("l2" + where, penalty.l2);
  const PenaltyDefinition* const function = chosen_function(penalty);
  const Coupling coupling = function != nullptr ? function->properties.coupling : Coupling::none;
  if (function == nullptr || coupling != Coupling::none) {
    checkpoints.identify("kind of coupling" + where, static_cast<int>(coupling));
  } else {
    checkpoints.identify("kind of coupling" + where,
                         (function->properties.is_builtin ? "" : "the user's ") +
                             std::string(function->properties.name));
    checkpoints.identify_data("parameters" + where, digest_of(penalty.parameters), {});
  }
  checkpoints.identify("amount of coupling" + where, penalty.amount);
  checkpoints.identify_data("l1 weights" + where, digest_of(penalty.l1_weights), {});
  checkpoints.identify_data("lower bounds" + where, digest_of(penalty.lower), {});
  checkpoints.identify_data("upper bounds" + where, digest_of(penalty.upper), {});
  checkpoints.identify_data("groups" + where, digest_of(penalty.groups), {});
}

}  // namespace

template <class Scalar>
void identify_fit(const ExecutionSpace& exec, Job& job, const LossData<Scalar>& data,
                  const PenaltyBlocks& blocks) {
  Checkpoints& checkpoints = job.checkpoints();
  if (!checkpoints.are_used()) return;
  const Ranks& ranks = job.ranks();
  const Share rows = ranks.place(data.A->rows());
  const auto digest = [&](const ConstVector<Scalar>& values) {
    return size_of(values) != rows.size()
               ? 0
               : digest_share(exec, values.data(), Layout::of(rows).pieces);
  };
  const auto* const matrix = matrix_of(data.given ? data.given : data.A);
  const bool is_dense = matrix != nullptr && matrix->dense_entries();
  const std::uint64_t entries = matrix != nullptr ? matrix->digest(exec, rows.begin) : 0;

  const LossDefinition::Properties& loss = data.loss.definition(Internal()).properties;
  checkpoints.identify("loss", (loss.is_builtin ? "" : "the user's ") + std::string(loss.name));
  if (loss.parameter) checkpoints.identify(std::string(loss.parameter_name), *loss.parameter);
  checkpoints.identify("intercept", data.options.intercept ? "on" : "off");
  checkpoints.identify("use of working sets", job.options().working_sets ? "on" : "off");
  checkpoints.identify("number of rows", static_cast<double>(rows.whole));
  checkpoints.identify("matrix", is_dense ? "dense" : matrix != nullptr ? "sparse" : "an operator");
  checkpoints.identify_data("matrix", entries, ranks);
  checkpoints.identify_data("targets", digest(data.targets), ranks);
  checkpoints.identify_data("weights", digest(data.options.weights), ranks);
  const bool has_offsets = ranks.any(data.options.offsets.size() > 0);
  checkpoints.identify_data(
      "offsets", has_offsets ? std::optional(digest(data.options.offsets)) : std::nullopt, ranks);
  checkpoints.identify("preparation of the columns", data.preparation);
  checkpoints.identify("number of penalised blocks", static_cast<double>(blocks.size()));
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    identify_penalty(checkpoints, blocks[k],
                     blocks.size() == 1 ? "" : " of block " + std::to_string(k + 1));
  }
}

template void identify_fit(const ExecutionSpace&, Job&, const LossData<double>&,
                           const PenaltyBlocks&);
template void identify_fit(const ExecutionSpace&, Job&, const LossData<float>&,
                           const PenaltyBlocks&);

}  // namespace acgm::detail
