// Tells a table's title, header and data apart.
#pragma once

#include "app/data/column_plan.hpp"
#include "app/data/line_reader.hpp"
#include "app/data/load.hpp"

#include <cstddef>
#include <string>
#include <vector>

namespace acgm::app {

struct TableLayout {
  char delimiter = ',';
  bool header_is_stated = false;
  Outline outline;
};

TableLayout find_layout(const TextFile& text, const ReadingHints& hints,
                        std::vector<std::string>& warnings);

}  // namespace acgm::app
