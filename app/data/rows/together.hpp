// Lets the ranks read their parts of a file in parallel, yet report the error that one process
// would.
#pragma once

#include "app/data/rows/value_list.hpp"
#include "app/io/errors.hpp"
#include "core/util/ranks.hpp"

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace acgm::app {

/// Ranks::together, for work that has a result.
template <class Work>
auto made_together(const detail::Ranks& ranks, const Work& work) {
  std::optional<decltype(work())> result;
  ranks.together([&] { result.emplace(work()); });
  return std::move(*result);
}

/// Each rank's text.
std::vector<std::string> gather_texts(const detail::Ranks& ranks, std::string own);

/// An error in a column-major file. Among the ranks' errors, the one in the lowest column is
/// reported.
class ColumnError : public InputError {
 public:
  ColumnError(const std::string& path, const std::string& cause, std::size_t at_column)
      : InputError(path, cause), column(at_column) {}

  std::size_t column;
};

/// For parts whose errors depend on the parts before them. Each rank calls `read` as if its part
/// were the first. Then all call `reconcile`, which gathers the state of the earlier parts and
/// returns whether this part is consistent with it. A rank with an error or an inconsistency calls
/// `read` again, to get the right message.
void read_then_compare(const detail::Ranks& ranks, const std::function<void()>& read,
                       const std::function<bool()>& reconcile);

/// read_then_compare, where the state is the classes of `targets` (which may be null) and one
/// choice that holds for the whole file, such as the decimal mark. `read` gets the choice, or zero
/// if none is made yet, and may set it. In the end all ranks have the same classes.
void read_in_order(const detail::Ranks& ranks, ValueList* targets,
                   const std::function<void(char& choice)>& read);

}  // namespace acgm::app
