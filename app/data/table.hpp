// CSV, TSV and tables separated by blanks.
#pragma once

#include "app/data/column_plan.hpp"
#include "app/data/line_reader.hpp"
#include "app/data/numbers.hpp"
#include "app/data/records.hpp"
#include "app/data/table_layout.hpp"
#include "app/data/value_list.hpp"

#include <string>
#include <vector>

namespace acgm::app {

class TableFile {
 public:
  /// Reads only the first rows.
  TableFile(const TextFile& text, const ReadingHints& hints, std::vector<std::string>& warnings);

  const Outline& outline() const { return layout_.outline; }

  /// `targets` may be null if the plan has no target.
  template <class Scalar>
  Features<Scalar> read(const ColumnPlan& plan, ValueList* targets);

 private:
  /// An upper bound.
  std::size_t count_rows() const;
  void require_width(const Record& record) const;
  std::string place(const Record& record, std::size_t column) const;
  std::string advice(const Record& record, std::size_t column) const;

  TextFile text_;
  TableLayout layout_;
  NumberReader numbers_;
  std::vector<std::string>& warnings_;
};

}  // namespace acgm::app
