#include "app/data/table.hpp"

#include "app/data/room.hpp"
#include "app/data/text.hpp"

#include <algorithm>

namespace acgm::app {

TableFile::TableFile(const TextFile& text, const ReadingHints& hints,
                     std::vector<std::string>& warnings)
    : text_(text),
      layout_(find_layout(text, hints, warnings)),
      numbers_(hints.decimal_mark, layout_.delimiter),
      warnings_(warnings) {}

std::size_t TableFile::count_rows() const {
  const std::string filler{layout_.delimiter, ' '};
  LineReader lines(text_);
  lines.skip_to(outline().first_line);
  std::size_t rows = 0;
  for (std::string_view line; lines.next(line);) {
    if (line.find_first_not_of(filler) != std::string_view::npos) ++rows;
  }
  return rows;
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

/// A word in the first row may belong to a header.
std::string TableFile::advice(const Record& record, std::size_t column) const {
  if (record.line() != outline().first_line || layout_.header_is_stated ||
      classify(record.fields()[column]) != Cell::word) {
    return "";
  }
  if (outline().names.empty()) return "; if this line is the header, pass --header yes";
  const auto is_number = [](std::string_view field) { return classify(field) == Cell::number; };
  if (std::any_of(record.fields().begin(), record.fields().end(), is_number)) return "";
  return "; if this line holds units or a second header, remove it or start it with \"# \"";
}

template <class Scalar>
Features<Scalar> TableFile::read(const ColumnPlan& plan, ValueList* targets) {
  const std::size_t most_rows = count_rows();
  Footprint::dense(most_rows, plan.features, sizeof(Scalar)).require(text_.file);
  Features<Scalar> features;
  features.columns = plan.features;
  features.values.reserve(most_rows * plan.features);
  if (plan.target) targets->reserve(most_rows);

  LineReader lines(text_);
  lines.skip_to(outline().first_line);
  Record record(layout_.delimiter);
  std::string first_doubt;
  std::size_t blank_rows = 0;
  std::size_t inner_blank_rows = 0;
  while (record.read(lines)) {
    if (record.kind() == Record::Kind::blank) ++blank_rows;
    if (record.kind() != Record::Kind::values) continue;
    inner_blank_rows = blank_rows;
    require_width(record);
    features.values.resize(++features.rows * plan.features);
    Scalar* const row = features.values.data() + (features.rows - 1) * plan.features;
    std::size_t j = 0;
    try {
      for (; j < plan.slots.size(); ++j) {
        const std::string_view field = record.fields()[j];
        if (plan.slots[j] != ColumnPlan::unused) {
          row[plan.slots[j]] = narrowed<Scalar>(numbers_.read(field));
        } else if (j == plan.target && !targets->add_if_word(field)) {
          targets->add(numbers_.read(field));
        }
        if (numbers_.in_doubt() && first_doubt.empty()) {
          first_doubt = place(record, j) + NumberReader::explain_doubt(field);
        }
      }
    } catch (const BadValue& fault) {
      lines.fail(place(record, j) + fault.what() + advice(record, j));
    }
  }
  if (numbers_.in_doubt()) lines.fail(first_doubt);
  if (outline().columns == 1 && inner_blank_rows > 0) {
    warnings_.push_back(text_.file.path() + ": skipped " + counted(inner_blank_rows, "blank row") +
                        ", which in a single column may be missing values");
  }
  if (numbers_.saw_truth()) {
    warnings_.push_back(text_.file.path() + ": true and false were read as 1 and 0");
  }
  return features;
}

template Features<float> TableFile::read(const ColumnPlan&, ValueList*);
template Features<double> TableFile::read(const ColumnPlan&, ValueList*);

}  // namespace acgm::app
