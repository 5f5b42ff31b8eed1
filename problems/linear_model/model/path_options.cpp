#include "problems/linear_model/model/path_options.hpp"

#include "core/kernels/digest.hpp"
#include "core/util/require.hpp"
#include "problems/penalties/description.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace acgm::detail {

void validate_path(const Penalty& penalty, const PathOptions& path, const Options& options) {
  require(path.points >= 1, "the number of points", "at least 1", path.points);
  require(path.ratio > 0 && path.ratio < 1, "the path's ratio", "between 0 and 1", path.ratio);
  require(path.folds == 0 || path.folds >= 2, "the number of folds", "at least 2", path.folds);
  require(path.max_iterations >= 1, "the path's max_iterations", "at least 1", path.max_iterations);
  const bool varies_l1 = path.varies == PathOptions::Strength::l1;
  for (const double strength : path.strengths) require_non_negative("each strength", strength);
  if (path.l1_ratio) {
    require(*path.l1_ratio >= 0 && *path.l1_ratio <= 1, "l1_ratio", "from 0 to 1", *path.l1_ratio);
    if (!varies_l1) throw std::invalid_argument("a path over the amount takes no l1_ratio");
  }
  if (!varies_l1) {
    const PenaltyDefinition* const function = chosen_function(penalty);
    if (function == nullptr || function->properties.is_constraint) {
      throw std::invalid_argument(
          "a path over the amount needs a penalty function that is not a constraint");
    }
  }
  const bool starts_at_zero =
      path.strengths.empty() && (varies_l1 ? path.l1_ratio != 0.0 : penalty.amount == 0);
  if (starts_at_zero && !admits_zero(penalty)) {
    throw std::invalid_argument("a path starts from all zeros, which these constraints rule out");
  }
  const std::vector<double>& weights = penalty.l1_weights;
  if (varies_l1 && path.l1_ratio != 0.0 && !weights.empty() &&
      *std::max_element(weights.begin(), weights.end()) == 0) {
    throw std::invalid_argument("a path varies l1, so not all l1 weights may be zero");
  }
  if (options.tolerance == 0.0 && options.absolute_tolerance == 0) {
    throw std::invalid_argument("a path needs a tolerance above zero, to go on from each point");
  }
  if (options.schedule_trace != nullptr) {
    throw std::invalid_argument("a schedule trace holds one solve, and a path has many");
  }
}

void identify_path(Job& job, const PathOptions& path) {
  Checkpoints& checkpoints = job.checkpoints();
  if (!checkpoints.are_used()) return;
  checkpoints.identify("number of points", path.points);
  checkpoints.identify("ratio of the path", path.ratio);
  checkpoints.identify("number of folds", path.folds);
  checkpoints.identify("seed", std::to_string(path.seed));
  path.l1_ratio ? checkpoints.identify("l1 ratio", *path.l1_ratio)
                : checkpoints.identify("l1 ratio", "");
  checkpoints.identify_data(
      "strengths", path.strengths.empty() ? std::nullopt : std::optional(digest_of(path.strengths)),
      {});

  const Share rows = job.ranks().place(static_cast<Index>(path.fold_of_rows.size()));
  std::uint64_t share = 0;
  for (Index i = 0; i < rows.size(); ++i)
    share += digest_term(static_cast<double>(path.fold_of_rows[i]), rows.begin + i);
  checkpoints.identify_data("folds", rows.whole > 0 ? std::optional(share) : std::nullopt,
                            job.ranks());
}

}  // namespace acgm::detail
