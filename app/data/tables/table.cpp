#include "app/data/tables/table.hpp"

#include "app/data/rows/text_part.hpp"
#include "app/data/rows/together.hpp"
#include "app/data/text/quoted_breaks.hpp"
#include "app/data/text/room.hpp"
#include "app/data/text/text.hpp"

#include <algorithm>
#include <cstdint>
#include <limits>

namespace acgm::app {

TableFile::TableFile(const TextFile& text, const ReadingHints& hints,
                     std::vector<std::string>& warnings, const detail::Ranks& ranks)
    : text_(text),
      ranks_(ranks),
      layout_(made_together(ranks, [&] { return find_layout(text, hints, warnings); })),
      fresh_numbers_(hints.decimal_mark, layout_.delimiter),
      warnings_(warnings) {}

detail::Share TableFile::count_rows(TextPart& part, bool keeps_empty_rows) const {
  const std::string filler{layout_.delimiter, ' '};
  QuotedBreaks breaks(layout_.delimiter);
  std::int64_t rows = 0;
  ranks_.together([&] {
    LineReader lines(text_, part);
    for (std::string_view line; lines.next(line);) {
      if (keeps_empty_rows || line.find_first_not_of(filler) != std::string_view::npos) ++rows;
      if (ranks_.are_many()) breaks.follow(line);
    }
  });
  part.first_line += breaks.inherited_lines(ranks_);
  return ranks_.place(rows);
}

std::string TableFile::place(const Record& record, std::size_t column) const {
  return at_line(record.line()) + ", " + outline().describe(column) + ": ";
}

void TableFile::require_width(const Record& record) const {
  const std::size_t width = outline().columns;
  const std::size_t size = record.fields().size();
  if (size == width || (size > width && record.filled() <= width)) return;
  std::string message = place(record, std::min(size, width)) + "the row has " +
                        counted(size < width ? size : record.filled(), "field") + ", but the " +
                        (outline().names.empty() ? "other rows have " : "header has ") +
                        std::to_string(width);
  if (size == 1) message += "; it reads " + excerpt(record.fields()[0]);
  text_.file.fail(message);
}

/// A hint to append to an error: a word in the first row of data may belong to a header, and
/// a later one to a category.
std::string TableFile::advice(const Record& record, std::size_t column,
                              const ColumnPlan& plan) const {
  if (classify(record.fields()[column]) != Cell::word) return "";
  if (record.line() != outline().first_line || layout_.header_is_stated) {
    return plan.slots[column] == ColumnPlan::unused || !plan.target
               ? ""
               : "; if the column is a category, pass " +
                     outline().option_for("--categorical", column);
  }
  if (outline().names.empty()) return "; if this line is the header, pass --header yes";
  const auto is_number = [](std::string_view field) { return classify(field) == Cell::number; };
  if (std::any_of(record.fields().begin(), record.fields().end(), is_number)) return "";
  return "; if this line holds units or a second header, remove it or start it with \"# \"";
}

template <class Scalar>
void TableFile::read_rows(const TextPart& part, const ColumnPlan& plan, Features<Scalar>& features,
                          ValueList* targets, Findings& findings) const {
  NumberReader& numbers = findings.numbers;
  features.rows = 0;
  for (CellReader* const reader : plan.readers) {
    if (reader != nullptr) reader->restart();
  }
  LineReader lines(text_, part);
  for (Record record(layout_.delimiter); record.read(lines);) {
    const bool is_empty_row = plan.keeps_empty_rows && record.kind() == Record::Kind::blank &&
                              record.fields().size() >= std::max<std::size_t>(outline().columns, 2);
    if (record.kind() == Record::Kind::blank && !is_empty_row) ++findings.blank_rows;
    if (record.kind() != Record::Kind::values && !is_empty_row) continue;
    findings.inner_blank_rows = findings.blank_rows;
    require_width(record);
    features.values.resize(++features.rows * plan.features);
    Scalar* const row = features.values.data() + (features.rows - 1) * plan.features;
    std::size_t j = 0;
    try {
      for (; j < plan.slots.size(); ++j) {
        const std::string_view field = record.fields()[j];
        CellReader* const reader = plan.readers.empty() ? nullptr : plan.readers[j];
        if (plan.slots[j] == ColumnPlan::unused) {
          if (j == plan.target && !targets->add_if_word(field)) targets->add(numbers.read(field));
        } else if ((plan.allows_missing || reader != nullptr) && is_missing(field)) {
          if (!plan.allows_missing) refuse_text(field);
          row[plan.slots[j]] = std::numeric_limits<Scalar>::quiet_NaN();
        } else {
          row[plan.slots[j]] = narrowed<Scalar>(
              reader != nullptr
                  ? reader->read({field, features.rows - 1, record.line(), record.padding(j)})
                  : numbers.read(field));
        }
        if (numbers.is_ambiguous() && findings.first_ambiguity.empty()) {
          findings.first_ambiguity = place(record, j) + NumberReader::explain_ambiguity(field);
        }
      }
    } catch (const BadValue& fault) {
      lines.fail(place(record, j) + fault.what() + fault.advice() + advice(record, j, plan));
    }
  }
}

void TableFile::check_whole_file(const Findings& findings, std::size_t own_rows) const {
  const bool settled = ranks_.any(findings.numbers.is_settled());
  ranks_.together([&] {
    if (!settled && findings.numbers.is_ambiguous()) text_.file.fail(findings.first_ambiguity);
  });
  const detail::Share rows = ranks_.place(static_cast<std::int64_t>(own_rows));
  const std::size_t own_blank_rows =
      rows.end < rows.whole ? findings.blank_rows : findings.inner_blank_rows;
  const std::size_t inner_blank_rows =
      ranks_.place(static_cast<std::int64_t>(own_blank_rows)).whole;
  if (outline().columns == 1 && inner_blank_rows > 0) {
    warnings_.push_back(text_.file.path() + ": skipped " + counted(inner_blank_rows, "blank row") +
                        ", which in a single column may be missing values");
  }
  const std::string of_truth = text_.file.path() + ": true and false were read as 1 and 0";
  if (ranks_.any(findings.numbers.saw_truth()) &&
      std::count(warnings_.begin(), warnings_.end(), of_truth) == 0)
    warnings_.push_back(of_truth);
  if (settled) fresh_numbers_.settle(static_cast<char>(ranks_.max(findings.numbers.mark())));
}

template <class Scalar>
Features<Scalar> TableFile::read(const ColumnPlan& plan, ValueList* targets) const {
  TextPart part = share_lines(text_, outline().first_line, ranks_);
  const detail::Share most_rows = count_rows(part, plan.keeps_empty_rows);
  Features<Scalar> features;
  features.columns = plan.features;
  ranks_.together([&] {
    Footprint::dense(most_rows, plan.features, sizeof(Scalar)).require(text_.file);
    features.values.reserve(most_rows.size() * plan.features);
    if (plan.target) targets->reserve(most_rows.size());
  });
  Findings findings{fresh_numbers_};
  read_in_order(ranks_, plan.target ? targets : nullptr, [&](char& mark) {
    findings = {fresh_numbers_};
    findings.numbers.resume(mark);
    read_rows(part, plan, features, targets, findings);
    mark = findings.numbers.mark();
  });
  check_whole_file(findings, features.rows);
  return features;
}

template Features<float> TableFile::read(const ColumnPlan&, ValueList*) const;
template Features<double> TableFile::read(const ColumnPlan&, ValueList*) const;

}  // namespace acgm::app
