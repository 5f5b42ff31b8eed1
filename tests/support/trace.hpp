#pragma once

#include "tests/support/process.hpp"

#include <cmath>
#include <map>
#include <sstream>
#include <string>
#include <vector>

namespace acgm::test {

/// A CSV file's columns by name. An empty cell is NaN.
inline std::map<std::string, std::vector<double>> read_trace(const std::string& path) {
  std::istringstream file(read_file(path));
  std::vector<std::string> names;
  std::map<std::string, std::vector<double>> columns;
  for (std::string line; std::getline(file, line);) {
    const bool is_header = names.empty();
    std::istringstream cells(line + ',');
    std::size_t column = 0;
    for (std::string cell; std::getline(cells, cell, ','); ++column) {
      if (is_header) {
        names.push_back(cell);
      } else {
        columns[names.at(column)].push_back(cell.empty() ? NAN : std::stod(cell));
      }
    }
  }
  return columns;
}

}  // namespace acgm::test
