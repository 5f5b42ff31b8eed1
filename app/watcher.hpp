// Follows a solve for the user: the progress line, the trace file, and Ctrl-C.
#pragma once

#include <acgm/options.hpp>

#include "app/arguments.hpp"
#include "app/io/output_file.hpp"

#include <cstdint>
#include <optional>

namespace acgm::app {

/// From its construction on, SIGINT and SIGTERM end the solve and not the process.
class Watcher {
 public:
  explicit Watcher(const SolverArguments& arguments);

  /// The user's options, with this watcher as their callback.
  Options options();

  void clear_progress_line();

  /// Puts the trace in place. Throws OutputError.
  void commit_trace();

 private:
  Action observe(Progress& progress);
  void draw_progress_line(Progress& progress);

  Options options_;
  std::optional<OutputFile> trace_;
  bool shows_progress_;
  std::optional<double> drawn_at_;
  std::int64_t drawn_iteration_ = 0;
};

}  // namespace acgm::app
