// Follows a solve for the user: the progress line, the trace files, and Ctrl-C.
#pragma once

#include <acgm/options.hpp>

#include "app/arguments.hpp"
#include "app/io/output_file.hpp"

#include <cstdint>
#include <optional>
#include <sstream>

namespace acgm::app {

/// From its construction on, SIGINT, SIGTERM and SIGHUP end the solve and not the process.
class Watcher {
 public:
  explicit Watcher(const SolverArguments& arguments);

  /// The user's options, with this watcher as their callback.
  Options options();

  void clear_progress_line();

  /// Puts the traces in place. Throws OutputError.
  void commit_traces();

 private:
  Action observe(Progress& progress);
  void flush_schedule_events();
  void draw_progress_line(Progress& progress);

  Options options_;
  std::optional<OutputFile> trace_;
  std::optional<OutputFile> schedule_trace_;
  std::ostringstream schedule_events_;  ///< Those not yet in the file.
  bool shows_progress_;
  std::optional<double> drawn_at_;
  std::int64_t drawn_iteration_ = 0;
};

}  // namespace acgm::app
