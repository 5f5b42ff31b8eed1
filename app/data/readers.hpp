// What reading for a fit and for predictions share.
#pragma once

#include "app/data/format.hpp"
#include "app/data/matrices/matrix_market.hpp"
#include "app/data/matrices/npy_matrix.hpp"
#include "app/data/tables/table.hpp"

#include <cmath>
#include <string>
#include <vector>

namespace acgm::app {

/// Calls use with the reader of a format whose columns are known before its values.
template <class Use>
void with_columns(const TextFile& text, DataFormat format, const ReadingHints& hints,
                  std::vector<std::string>& warnings, const detail::Ranks& ranks, const Use& use) {
  if (format == DataFormat::npy) return use(NpyMatrix(text.file, ranks));
  if (format == DataFormat::matrix_market) return use(MarketFile(text, ranks));
  use(TableFile(text, hints, warnings, ranks));
}

inline void refuse_libsvm_option(const InputFile& file, const std::string& option) {
  file.fail(option + " does not apply to a LIBSVM file");
}

/// A column that is no feature takes a pass of its own.
template <class Reader>
void read_column(const Reader& reader, const ColumnPlan& plan, std::optional<std::size_t> column,
                 ValueList& values) {
  if (column) reader.template read<double>(plan.only(*column), &values);
}

/// Each row's offset plus the logarithm of its exposure. Either list may be empty.
inline std::vector<double> total_offsets(std::vector<double> offsets,
                                         const std::vector<double>& exposures) {
  if (offsets.empty()) offsets.resize(exposures.size());
  for (std::size_t i = 0; i < exposures.size(); ++i) offsets[i] += std::log(exposures[i]);
  return offsets;
}

}  // namespace acgm::app
