#include "app/data/libsvm.hpp"

#include "app/data/matrix_builder.hpp"
#include "app/data/numbers.hpp"
#include "app/data/room.hpp"
#include "app/data/text.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace acgm::app {
namespace {

std::string_view without_comment(std::string_view line) { return line.substr(0, line.find('#')); }

std::size_t count_colons(std::string_view text) {
  // Counting in a byte lets the loop use all the lanes of a vector.
  constexpr std::size_t most_in_a_byte = 240;
  std::size_t total = 0;
  for (std::size_t at = 0; at < text.size(); at += most_in_a_byte) {
    unsigned char count = 0;
    for (const char c : text.substr(at, most_in_a_byte)) {
      count = static_cast<unsigned char>(count + (c == ':' ? 1 : 0));
    }
    total += count;
  }
  return total;
}

/// Appends rows to a matrix, with their indices as the file has them.
template <class Scalar>
class LibsvmParser {
 public:
  LibsvmParser(Features<Scalar>& matrix, const LibsvmRequest& request, std::size_t largest_index)
      : matrix_(matrix), request_(request), largest_index_(largest_index) {}

  /// Throws BadValue about the text at position().
  void add_row(std::string_view line) {
    std::string_view rest = line;
    const std::string_view label = take_word(rest);
    if (label.empty()) return;
    at_ = label.data();
    const char* const end = line.data() + line.size();
    if (label.find(':') == std::string_view::npos) {
      if (request_.labels != nullptr) add_label(label);
      at_ = rest.data();
    } else if (request_.labels != nullptr) {
      throw BadValue("the row starts with " + excerpt(label) + ", and has no label");
    }
    const char* const first_entry = at_;
    const std::size_t begin = matrix_.indices.size();
    while (true) {
      while (at_ != end && is_blank(*at_)) ++at_;
      if (at_ == end) break;
      add_entry(end);
    }
    sort_entries(matrix_, begin, matrix_.indices.size(), scratch_);
    const auto repeated =
        std::adjacent_find(matrix_.indices.begin() + begin, matrix_.indices.end());
    if (repeated != matrix_.indices.end()) {
      refuse_repeated(*repeated, {first_entry, static_cast<std::size_t>(end - first_entry)});
    }
    matrix_.row_starts.push_back(matrix_.indices.size());
  }

  const char* position() const { return at_; }

 private:
  void add_label(std::string_view label) {
    double value = 0;
    if (parse_number(label, value)) return request_.labels->add(value);
    if (label.find(',') != std::string_view::npos) {
      throw BadValue(excerpt(label) + " is not one label; a row cannot have several");
    }
    if (!request_.labels->add_if_word(label)) refuse_text(label);
  }

  void add_entry(const char* end) {
    const char* colon = at_;
    std::size_t index = 0;
    for (; colon != end && is_digit(*colon) && index <= largest_index_; ++colon) {
      index = 10 * index + static_cast<std::size_t>(*colon - '0');
    }
    double value = 0;
    const bool indexed = colon != at_ && colon != end && *colon == ':' && index <= largest_index_;
    const char* const next = indexed ? scan_number(colon + 1, end, value) : nullptr;
    if (next == nullptr || (next != end && !is_blank(*next))) return skip_or_refuse(end);
    if (index == 0 && request_.index_base == 1) {
      throw BadValue(
          "the index is 0, but indices start at 1 according to --index-base or the model");
    }
    matrix_.values.push_back(narrowed<Scalar>(value));
    matrix_.indices.push_back(static_cast<int>(index));
    at_ = next;
  }

  void skip_or_refuse(const char* end) {
    std::string_view rest(at_, end - at_);
    const std::string_view word = take_word(rest);
    const std::size_t colon = word.find(':');
    if (colon == std::string_view::npos) throw BadValue(excerpt(word) + " is not INDEX:VALUE");
    const std::string_view key = word.substr(0, colon);
    if (key == "qid") {
      at_ = rest.data();
      return;
    }
    const auto index = parse_count(key);
    if (!index) throw BadValue("the index " + excerpt(key) + " is not a whole number of 0 or more");
    if (*index > largest_index_) {
      throw BadValue("the index " + excerpt(key) + " is too large: there is room for " +
                     counted(largest_index_, "column"));
    }
    refuse_text(word.substr(colon + 1));
  }

  [[noreturn]] void refuse_repeated(std::size_t index, std::string_view entries) {
    for (auto word = take_word(entries); !word.empty(); word = take_word(entries)) {
      if (parse_count(word.substr(0, word.find(':'))) == index) at_ = word.data();
    }
    throw BadValue("the index " + std::to_string(index) + " is repeated in this row");
  }

  Features<Scalar>& matrix_;
  const LibsvmRequest& request_;
  std::size_t largest_index_;
  const char* at_ = nullptr;
  std::vector<std::pair<int, Scalar>> scratch_;
};

/// Returns how many entries lay beyond the matrix's columns.
template <class Scalar>
std::size_t remove_excess_entries(Features<Scalar>& matrix) {
  std::size_t kept = 0;
  for (std::size_t i = 0, k = 0; i < matrix.rows; ++i) {
    for (; k < matrix.row_starts[i + 1]; ++k) {
      if (static_cast<std::size_t>(matrix.indices[k]) >= matrix.columns) continue;
      matrix.indices[kept] = matrix.indices[k];
      matrix.values[kept++] = matrix.values[k];
    }
    matrix.row_starts[i + 1] = kept;
  }
  const std::size_t removed = matrix.indices.size() - kept;
  matrix.indices.resize(kept);
  matrix.values.resize(kept);
  return removed;
}

template <class Scalar>
Features<Scalar> parse_libsvm(const TextFile& text, const LibsvmRequest& request) {
  Features<Scalar> matrix;
  matrix.layout = Features<Scalar>::Layout::sparse;
  std::size_t entries = 0;
  std::string_view line;
  for (LineReader lines(text); lines.next(line);) {
    line = trimmed(without_comment(line));
    if (!line.empty()) ++matrix.rows;
    entries += count_colons(line);
  }
  if (matrix.rows == 0) text.file.fail("the file has no rows of data");
  const auto footprint =
      Footprint::sparse(matrix.rows, 0, static_cast<double>(entries), sizeof(Scalar));
  footprint.require(text.file);
  matrix.values.reserve(entries);
  matrix.indices.reserve(entries);
  matrix.row_starts.reserve(matrix.rows + 1);
  matrix.row_starts.push_back(0);
  if (request.labels != nullptr) request.labels->reserve(matrix.rows);

  // From index 0, there is one more column than the largest index.
  constexpr std::size_t largest_index = std::numeric_limits<int>::max() - 1;
  LibsvmParser<Scalar> parser(
      matrix, request,
      request.columns ? largest_index : std::min(largest_index, footprint.most_columns()));
  for (LineReader lines(text); lines.next(line);) {
    try {
      parser.add_row(without_comment(line));
    } catch (const BadValue& fault) {
      lines.fail(at_line(lines.number(), parser.position() - line.data() + 1) + ": " +
                 fault.what());
    }
  }
  if (matrix.row_starts.size() != matrix.rows + 1)
    text.file.fail("the file changed while it was read");
  return matrix;
}

}  // namespace

template <class Scalar>
Features<Scalar> read_libsvm(const TextFile& text, LibsvmRequest& request,
                             std::vector<std::string>& warnings) {
  Features<Scalar> matrix = parse_libsvm<Scalar>(text, request);
  int base = request.index_base.value_or(1);
  int largest = -1;
  for (std::size_t i = 0; i < matrix.rows; ++i) {
    if (matrix.row_starts[i] == matrix.row_starts[i + 1]) continue;
    base = std::min(base, matrix.indices[matrix.row_starts[i]]);
    largest = std::max(largest, matrix.indices[matrix.row_starts[i + 1] - 1]);
  }
  if (largest < 0 && !request.columns)
    text.file.fail("no row has a feature, so there is nothing to fit");
  request.index_base = base;
  for (int& index : matrix.indices) index -= base;
  matrix.columns = request.columns.value_or(largest + 1 - base);
  if (const std::size_t excess = request.columns ? remove_excess_entries(matrix) : 0; excess > 0) {
    warnings.push_back(text.file.path() + ": ignored " + counted(excess, "value") +
                       " beyond the model's " + counted(matrix.columns, "column"));
  }
  return matrix;
}

template Features<float> read_libsvm(const TextFile&, LibsvmRequest&, std::vector<std::string>&);
template Features<double> read_libsvm(const TextFile&, LibsvmRequest&, std::vector<std::string>&);

}  // namespace acgm::app
