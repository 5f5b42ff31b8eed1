// What --missing does to the rows of a fit, and what it reports.
#pragma once

#include "app/data/rows/column_plan.hpp"
#include "app/data/rows/value_list.hpp"
#include "core/util/ranks.hpp"

#include <vector>

namespace acgm::app {

/// Drops each row that lacks a value of one of the lists, and with Missing::drop each that lacks a
/// feature. The other gaps stay for the library to fill. A list that is not in use is empty. Throws
/// InputError if no row is left, or a feature has no value. Collective.
template <class Scalar>
void handle_missing_values(const Outline& outline, const ColumnPlan& plan, Dataset<Scalar>& data,
                           const std::vector<ValueList*>& lists, const detail::Ranks& ranks);

}  // namespace acgm::app
