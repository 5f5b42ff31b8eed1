#include "app/data/columns/label_checks.hpp"

#include "app/data/text/numbers.hpp"
#include "app/data/text/text.hpp"
#include "app/io/errors.hpp"

#include <algorithm>
#include <map>

namespace acgm::app {
namespace {

/// What surrounds the number in a label such as $1,200 or 12 kg. Empty for another label.
std::string unit_of(std::string_view text) {
  std::string unit;
  for (const std::string_view currency : {"$", "\u20ac", "\u00a3"}) {
    if (starts_with(text, currency)) unit = currency;
  }
  text.remove_prefix(unit.size());
  const std::string_view number = text.substr(0, text.find_first_not_of("0123456789.,+-"));
  return classify(number) == Cell::number ? unit.append(text.substr(number.size())) : "";
}

}  // namespace

void refuse_numbers_in_words(const Outline& outline, std::size_t column,
                             const std::vector<Label>& labels) {
  constexpr std::size_t few_levels = 20;
  std::size_t numbers = 0;
  std::size_t number_cells = 0;
  std::size_t word_cells = 0;
  std::map<std::string, std::size_t> units;
  const Label* first_word = nullptr;
  for (const Label& label : labels) {
    if (classify(label.text) == Cell::number) {
      ++numbers;
      number_cells += label.count;
      continue;
    }
    word_cells += label.count;
    ++units[unit_of(label.text)];
    if (first_word == nullptr || label.first_line < first_word->first_line) first_word = &label;
  }
  if (first_word == nullptr) return;
  units.erase("");
  for (const auto& entry : units) numbers += entry.second > few_levels ? entry.second : 0;
  if (number_cells < word_cells && (numbers <= few_levels || 2 * numbers <= labels.size())) return;
  throw InputError(outline.path, at_line(first_word->first_line) + ", " + outline.describe(column) +
                                     ": " + excerpt(first_word->text) +
                                     " is not a number; if the column is a category, pass " +
                                     outline.option_for("--categorical", column));
}

bool is_identifier(const std::vector<Label>& labels) {
  std::size_t cells = 0;
  for (const Label& label : labels) cells += label.count;
  return 10 * labels.size() > 9 * cells;
}

void warn_of_like_labels(const Outline& outline, std::size_t column,
                         const std::vector<Label>& labels, std::vector<std::string>& warnings) {
  const std::string start = outline.path + ": " + outline.describe(column) + ": ";
  const auto padded = std::find_if(labels.begin(), labels.end(), [](const Label& label) {
    return (label.paddings & (label.paddings - 1)) != 0;
  });
  if (padded != labels.end()) {
    warnings.push_back(start + "some cells of " + excerpt(padded->text) +
                       " differ only in outer blanks, and are one level");
  }
  std::map<std::string, const Label*> in_lower_case;
  for (const Label& label : labels) {
    const auto [known, is_new] = in_lower_case.emplace(lower_case(label.text), &label);
    if (is_new) continue;
    warnings.push_back(start + excerpt(known->second->text) + " and " + excerpt(label.text) +
                       " differ only in case, and are two levels");
    return;
  }
}

}  // namespace acgm::app
