// X -> A X, for a model with several outputs, such as one for each class.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/operators.hpp>

#include <vector>

namespace acgm::detail {

/// X and A X are row-major, with `outputs` columns. For one output the result is A itself.
/// Otherwise A must be a Matrix. The operator takes only the listed entries of X, with zeros for
/// the others, unless the list is empty.
template <class Scalar>
Operator<Scalar> block_operator(const Launcher& launcher, const Operator<Scalar>& A, Index outputs,
                                const std::vector<Index>& entries = {});

/// The columns of A that some entries of X multiply. Both lists are sorted.
inline std::vector<Index> columns_under(const std::vector<Index>& entries, Index outputs) {
  std::vector<Index> columns;
  for (const Index entry : entries) {
    if (columns.empty() || columns.back() != entry / outputs) columns.push_back(entry / outputs);
  }
  return columns;
}

/// A value for each entry of X, from one for each column of A. An empty list stays empty.
template <class Value>
std::vector<Value> for_each_output(const std::vector<Value>& values, Index outputs) {
  std::vector<Value> repeated;
  repeated.reserve(values.size() * outputs);
  for (const Value& value : values) repeated.insert(repeated.end(), outputs, value);
  return repeated;
}

}  // namespace acgm::detail
