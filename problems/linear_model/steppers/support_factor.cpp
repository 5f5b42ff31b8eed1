#include "problems/linear_model/steppers/support_factor.hpp"

#include <algorithm>
#include <cmath>

namespace acgm::detail {

void SupportFactor::solve_transposed(HostVector& right) const {
  for (Index i = 0; i < size(); ++i) {
    right[i] /= rows_[i][0];
    add_multiple(-right[i], rows_[i].data() + 1, right.data() + i + 1, size() - i - 1);
  }
}

HostVector SupportFactor::solve(HostVector right) const {
  solve_transposed(right);
  for (Index i = size() - 1; i >= 0; --i) {
    right[i] -= dot(rows_[i].data() + 1, right.data() + i + 1, size() - i - 1);
    right[i] /= rows_[i][0];
  }
  return right;
}

void SupportFactor::append(Index column, HostVector products, double diagonal, double ridge) {
  solve_transposed(products);
  for (Index i = 0; i < size(); ++i) rows_[i].push_back(products[i]);
  const double pivot = diagonal - dot(products.data(), products.data(), size());
  rows_.push_back({std::sqrt(std::max(pivot, ridge))});
  columns_.push_back(column);
  diagonal_.push_back(diagonal);
}

// Givens rotations fold the row of that column into those below it.
void SupportFactor::remove(Index place) {
  for (Index i = 0; i < place; ++i) rows_[i].erase(rows_[i].begin() + (place - i));
  HostVector& spare = rows_[place];
  for (Index i = place + 1; i < size(); ++i) {
    double* const row = rows_[i].data();
    double* const rest = spare.data() + (i - place);
    const double length = std::hypot(row[0], rest[0]);
    const double cosine = row[0] / length;
    const double sine = rest[0] / length;
    for (Index j = 0, count = size() - i; j < count; ++j) {
      const double entry = row[j];
      row[j] = cosine * entry + sine * rest[j];
      rest[j] = cosine * rest[j] - sine * entry;
    }
  }
  rows_.erase(rows_.begin() + place);
  columns_.erase(columns_.begin() + place);
  diagonal_.erase(diagonal_.begin() + place);
}

void SupportFactor::persist(const Archive& archive) {
  HostVector entries;
  for (const HostVector& row : rows_) entries.insert(entries.end(), row.begin(), row.end());
  archive.field("columns", columns_);
  archive.field("diagonal", diagonal_);
  archive.field("entries", entries);
  if (!archive.is_loading()) return;

  const std::size_t count = columns_.size();
  if (diagonal_.size() != count || entries.size() != count * (count + 1) / 2)
    archive.refuse("the checkpoint's factor is not that of its columns");
  rows_.clear();
  auto first = entries.begin();
  for (Index length = size(); length > 0; first += length--)
    rows_.emplace_back(first, first + length);
}

}  // namespace acgm::detail
