// CSV, TSV and tables separated by blanks.
#pragma once

#include "app/data/rows/column_plan.hpp"
#include "app/data/rows/value_list.hpp"
#include "app/data/tables/table_layout.hpp"
#include "app/data/text/line_reader.hpp"
#include "app/data/text/numbers.hpp"
#include "app/data/text/records.hpp"
#include "core/util/ranks.hpp"

#include <string>
#include <vector>

namespace acgm::app {

class TableFile {
 public:
  /// Reads only the first rows. Collective, as is read().
  TableFile(const TextFile& text, const ReadingHints& hints, std::vector<std::string>& warnings,
            const detail::Ranks& ranks);

  const Outline& outline() const { return layout_.outline; }

  /// `targets` may be null if the plan has no target.
  template <class Scalar>
  Features<Scalar> read(const ColumnPlan& plan, ValueList* targets) const;

 private:
  /// What one rank found in its rows that can only be checked over the whole file.
  struct Findings {
    NumberReader numbers;
    std::string first_ambiguity = {};
    std::size_t blank_rows = 0;
    std::size_t inner_blank_rows = 0;  ///< The blank rows above the part's last row of values.
  };

  /// This rank's range of rows, from an upper bound on their count. Also removes from `part` the
  /// lines that continue a row of an earlier part.
  detail::Share count_rows(TextPart& part, bool keeps_empty_rows) const;
  template <class Scalar>
  void read_rows(const TextPart& part, const ColumnPlan& plan, Features<Scalar>& features,
                 ValueList* targets, Findings& findings) const;
  void check_whole_file(const Findings& findings, std::size_t own_rows) const;
  void require_width(const Record& record) const;
  std::string place(const Record& record, std::size_t column) const;
  std::string advice(const Record& record, std::size_t column, const ColumnPlan& plan) const;

  TextFile text_;
  detail::Ranks ranks_;
  TableLayout layout_;
  mutable NumberReader fresh_numbers_;  ///< A read passes its decimal mark on to the next.
  std::vector<std::string>& warnings_;
};

}  // namespace acgm::app
