// Tells a category from other columns of words.
#pragma once

#include "app/data/columns/category_column.hpp"

#include <string>
#include <vector>

namespace acgm::app {

/// Throws InputError if the labels are mostly numbers, or numbers with a unit.
void refuse_numbers_in_words(const Outline& outline, std::size_t column,
                             const std::vector<Label>& labels);

/// Whether nearly every row has a label of its own.
bool is_identifier(const std::vector<Label>& labels);

/// Of labels that differ only in case, or in the blanks around them.
void warn_of_like_labels(const Outline& outline, std::size_t column,
                         const std::vector<Label>& labels, std::vector<std::string>& warnings);

}  // namespace acgm::app
