#include "app/data/rows/together.hpp"

#include <algorithm>
#include <exception>
#include <limits>
#include <vector>

namespace acgm::app {
namespace {

/// The parser state that one part of a file passes on to the later parts.
struct ParserState {
  char choice = 0;
  std::vector<ClassLabel> classes;

  /// Merges a later part's state. Returns false on a conflict, in which the earlier state wins.
  bool extend(const ParserState& later, std::size_t class_limit) {
    if (choice == 0) choice = later.choice;
    bool fits = later.choice == 0 || later.choice == choice;
    for (const ClassLabel& label : later.classes) {
      if (place_of_class(classes, label) < classes.size()) continue;
      fits = fits && classes.size() < class_limit;
      if (classes.size() < class_limit) classes.push_back(label);
    }
    return fits;
  }
};

std::vector<ParserState> gather_states(const detail::Ranks& ranks, const ParserState& own) {
  std::vector<ParserState> all;
  for (const char choice : ranks.gather(own.choice)) all.push_back({choice, {}});
  const auto most = static_cast<std::size_t>(ranks.max(static_cast<double>(own.classes.size())));
  for (std::size_t k = 0; k < most; ++k) {
    const ClassLabel label = k < own.classes.size() ? own.classes[k] : ClassLabel{};
    const auto texts = gather_texts(ranks, label.text);
    const auto numbers = ranks.gather(label.number);
    for (std::size_t i = 0; i < all.size(); ++i) {
      if (!texts[i].empty()) all[i].classes.push_back({texts[i], numbers[i]});
    }
  }
  return all;
}

}  // namespace

std::vector<std::string> gather_texts(const detail::Ranks& ranks, std::string own) {
  const std::vector<std::size_t> sizes = ranks.gather(own.size());
  own.resize(*std::max_element(sizes.begin(), sizes.end()));
  std::string all = own;
  all.resize(own.size() * sizes.size());
  if (ranks.are_many() && !own.empty())
    ranks.transport().gather(own.data(), all.data(), own.size());
  std::vector<std::string> texts(sizes.size());
  for (std::size_t i = 0; i < sizes.size(); ++i) texts[i] = all.substr(i * own.size(), sizes[i]);
  return texts;
}

void read_then_compare(const detail::Ranks& ranks, const std::function<void()>& read,
                       const std::function<bool()>& reconcile) {
  std::exception_ptr error;
  double column = 0;
  const auto attempt = [&] {
    try {
      read();
    } catch (const ColumnError& caught) {
      error = std::current_exception();
      column = static_cast<double>(caught.column);
    } catch (...) {
      error = std::current_exception();
    }
  };
  attempt();
  const bool fits = reconcile();
  if (!ranks.is_first() && (error || !fits)) attempt();
  if (!error && !fits) {
    error = std::make_exception_ptr(InputError("a file changed while it was read"));
  }
  const double leftmost = -ranks.max(error ? -column : std::numeric_limits<double>::lowest());
  ranks.together([&] {
    if (error && column == leftmost) std::rethrow_exception(error);
  });
}

void read_in_order(const detail::Ranks& ranks, ValueList* targets,
                   const std::function<void(char& choice)>& read) {
  char choice = 0;
  ParserState before;
  ParserState whole;
  const std::size_t limit = targets != nullptr ? targets->class_limit() : 0;
  const auto reconcile = [&] {
    const auto all = gather_states(
        ranks, {choice, targets != nullptr ? targets->classes() : std::vector<ClassLabel>()});
    for (int i = 0; i < ranks.rank(); ++i) whole.extend(all[i], limit);
    before = whole;
    const bool fits = whole.extend(all[ranks.rank()], limit);
    for (int i = ranks.rank() + 1; i < ranks.size(); ++i) whole.extend(all[i], limit);
    return fits;
  };
  const auto read_anew = [&] {
    choice = before.choice;
    if (targets != nullptr) targets->restart(before.classes);
    read(choice);
  };
  read_then_compare(ranks, read_anew, reconcile);
  if (targets != nullptr) targets->adopt(whole.classes);
}

}  // namespace acgm::app
