#include "app/data/text/records.hpp"

#include "app/data/text/numbers.hpp"
#include "app/data/text/text.hpp"

#include <algorithm>

namespace acgm::app {

void Record::split(std::string_view line, LineReader* more) {
  fields_.clear();
  leading_quoted_ = 0;
  quote_is_open_ = false;
  plain_line_ = line.find('"') == std::string_view::npos ? line : std::string_view();
  line.size() == plain_line_.size() ? split_plain(line) : split_quoted(line, more);
}

void Record::split_plain(std::string_view line) {
  if (delimiter_ == ' ') {
    for (auto word = take_word(line); !word.empty(); word = take_word(line)) {
      fields_.push_back(word);
    }
    return;
  }
  while (true) {
    const std::size_t end = line.find(delimiter_);
    fields_.push_back(trimmed(line.substr(0, end)));
    if (end == std::string_view::npos) return;
    line.remove_prefix(end + 1);
  }
}

void Record::split_quoted(std::string_view line, LineReader* more) {
  const bool by_blanks = delimiter_ == ' ';
  const auto delimits = [&](char c) { return by_blanks ? is_blank(c) : c == delimiter_; };
  unquoted_.clear();
  ends_.clear();
  paddings_.clear();
  while (true) {
    const std::size_t length = line.size();
    while (!line.empty() && is_blank(line[0]) && (by_blanks || !delimits(line[0]))) {
      line.remove_prefix(1);
    }
    if (by_blanks && line.empty()) break;
    const bool quoted = starts_with(line, "\"");
    const std::size_t first = unquoted_.size();
    const bool follows_blank = line.size() < length;
    if (quoted) take_quoted(line, more);
    if (quoted && leading_quoted_ == ends_.size()) ++leading_quoted_;
    std::size_t end = 0;
    while (end < line.size() && !delimits(line[end])) ++end;
    const std::string_view bare = trimmed(line.substr(0, end));
    if (quoted && !bare.empty()) unquoted_ += '"';  // So that "1"2 does not pass for 12.
    unquoted_ += bare;
    ends_.push_back(unquoted_.size());
    const std::string_view inner =
        quoted ? std::string_view(unquoted_).substr(first) : line.substr(0, end);
    paddings_.push_back(inner.empty() ? 0
                                      : ((quoted ? is_blank(inner[0]) : follows_blank) ? 1 : 0) +
                                            (is_blank(inner.back()) ? 2 : 0));
    if (end == line.size()) break;
    line.remove_prefix(end + 1);
  }
  std::size_t begin = 0;
  for (const std::size_t end : ends_) {
    fields_.push_back(trimmed(std::string_view(unquoted_).substr(begin, end - begin)));
    begin = end;
  }
}

void Record::take_quoted(std::string_view& rest, LineReader* more) {
  constexpr std::size_t longest_field = 1 << 22;
  const std::size_t begin = unquoted_.size();
  const std::size_t first_line = more != nullptr ? more->number() : 0;
  rest.remove_prefix(1);
  while (true) {
    const std::size_t quote = rest.find('"');
    unquoted_ += rest.substr(0, quote);
    if (quote != std::string_view::npos) {
      rest.remove_prefix(quote + 1);
      if (!starts_with(rest, "\"")) return;
      unquoted_ += '"';
      rest.remove_prefix(1);
    } else if (more == nullptr) {
      rest = {};
      quote_is_open_ = true;
      return;
    } else if (unquoted_.size() - begin < longest_field && more->next_in_file(rest)) {
      unquoted_ += '\n';
    } else {
      more->fail(at_line(first_line, ends_.size() + 1) + ": a quote opens and never closes");
    }
  }
}

bool Record::split_if_comment(std::string_view line) {
  line = trimmed(line);
  if (!starts_with(line, "#")) return false;
  // Rows may also start with a #, as in "#N/A,1" or "#ff0000,1".
  if (line.size() > 1 && !is_blank(line[1])) {
    split(line);
    const auto is_value = [](std::string_view field) {
      return classify(field) == Cell::number || classify(field) == Cell::missing;
    };
    if (line[1] != '#' && std::any_of(fields_.begin(), fields_.end(), is_value)) return false;
    if (fields_.size() > 1 && line[1] == '#' && is_value(fields_.back())) return false;
  }
  split(line.substr(1));
  return true;
}

Record::Kind Record::split_row(std::string_view line, LineReader* more) {
  if (split_if_comment(line)) return Kind::comment;
  // Ignore the Markdown fence of a pasted table, and the Ctrl-Z that ends a DOS file.
  if (starts_with(line, "```") || line == "\x1a") line = {};
  split(line, more);
  // A lone "" is how a missing value is written in a single column.
  const bool blank = filled() == 0 && !(fields_.size() == 1 && leading_quoted_ == 1);
  return blank ? Kind::blank : Kind::values;
}

bool Record::read(LineReader& lines) {
  std::string_view line;
  if (!lines.next(line)) return false;
  line_ = lines.number();
  kind_ = split_row(line, &lines);
  return true;
}

bool Record::ends_in_quotes(std::string_view line, bool starts_in_quotes) {
  if (line.find('"') == std::string_view::npos) return starts_in_quotes;
  // A last quote that directly follows text can only close a field, or be text itself.
  const std::size_t last = line.rfind('"');
  const char before = last > 0 ? line[last - 1] : delimiter_;
  if (before != '"' && before != delimiter_ && !is_blank(before)) return false;
  if (!starts_in_quotes) return split_row(line, nullptr) != Kind::comment && quote_is_open_;
  split('"' + std::string(line));
  return quote_is_open_;
}

int Record::padding(std::size_t field) const {
  if (delimiter_ == ' ') return 0;
  if (plain_line_.empty()) return field < paddings_.size() ? paddings_[field] : 0;
  const std::size_t begin = fields_[field].data() - plain_line_.data();
  const std::size_t end = begin + fields_[field].size();
  return (begin > 0 && plain_line_[begin - 1] != delimiter_ ? 1 : 0) +
         (end < plain_line_.size() && plain_line_[end] != delimiter_ ? 2 : 0);
}

std::size_t Record::filled() const {
  std::size_t count = fields_.size();
  while (count > 0 && fields_[count - 1].empty()) --count;
  return count;
}

}  // namespace acgm::app
