// The categories and the dates among a table's features: their readers, and then their codings.
#pragma once

#include "app/data/columns/category_column.hpp"
#include "app/data/columns/date_column.hpp"

#include <map>
#include <set>
#include <string>
#include <vector>

namespace acgm::app {

class CodedColumns {
 public:
  /// For fitting, by the columns' roles and the options. Both constructors give the plan its
  /// readers. The outline and the plan must outlive this.
  CodedColumns(const Outline& outline, ColumnPlan& plan, const TrainingFiles& files);
  /// For predicting, as the model has them.
  CodedColumns(const Outline& outline, ColumnPlan& plan, const Schema& schema,
               const ReadingHints& hints);
  CodedColumns(const CodedColumns&) = delete;
  CodedColumns& operator=(const CodedColumns&) = delete;

  // These replace the provisional numbers of the read. They throw InputError, and are collective.
  /// Before any row is dropped.
  template <class Scalar>
  void finish_dates(Dataset<Scalar>& data, const detail::Ranks& ranks) const;
  /// After that, so that only the rows that stay have levels.
  template <class Scalar>
  void finish_categories(Dataset<Scalar>& data, const detail::Ranks& ranks);

 private:
  void attach(ColumnPlan& plan);
  void find_levels(Schema& schema, std::vector<std::string>& warnings,
                   const detail::Ranks& ranks) const;

  const Outline& outline_;
  const ColumnPlan& plan_;
  bool is_fitting_;
  // By the column of the file.
  std::map<std::size_t, CategoryColumn> categories_;
  std::map<std::size_t, DateColumn> dates_;
  std::set<std::size_t> stated_;  ///< By --categorical.
};

}  // namespace acgm::app
