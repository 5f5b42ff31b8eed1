#include "app/cli/arguments/arguments.hpp"
#include "app/cli/images/denoise_deblur.hpp"
#include "app/cli/images/restore.hpp"
#include "app/cli/models/fit.hpp"
#include "app/cli/models/predict.hpp"
#include "app/cli/runtime/cluster.hpp"
#include "app/cli/runtime/report.hpp"
#include "app/cli/runtime/runtime.hpp"
#include "app/cli/runtime/watcher.hpp"
#include "app/io/errors.hpp"

#include <csignal>
#include <exception>
#include <iostream>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace acgm::app {
namespace {

void require_one_command(const detail::Ranks& ranks, const std::vector<std::string>& words) {
  std::string line;
  for (const std::string& word : words) {
    if (word.rfind("--kokkos-", 0) != 0) line += word + '\n';  // Each rank may name its own GPU.
  }
  std::string first = line;
  ranks.broadcast(first);
  if (ranks.any(line != first)) {
    throw InputError(
        "the ranks were given different arguments; set ACGM_MPI=0 if they are meant to be "
        "independent");
  }
}

Exit run(Cluster& cluster, const std::vector<std::string>& words) {
  const detail::Ranks& ranks = cluster.ranks();
  require_one_command(ranks, words);
  const std::optional<Arguments> arguments = parse_arguments(words);
  if (!arguments) return Exit::success;
  // A batch job may be warned while it still reads its input.
  if (arguments->solver.checkpoint) catch_stop_signals();
  // A login node often lacks the GPU that Kokkos would insist on. Only Kokkos can check its flags.
  const bool has_flags = ranks.any(!arguments->kokkos_flags.empty());
  const bool needs_kokkos =
      arguments->command == Command::info ? needs_no_gpu() : arguments->command != Command::predict;
  std::optional<Runtime> runtime;
  if (needs_kokkos || has_flags) runtime.emplace(cluster, *arguments);
  if (arguments->command == Command::predict) {
    on_first(ranks, [&] { predict(arguments->predict, arguments->solver.quiet); });
    return Exit::success;
  }
  if (arguments->command == Command::fit) return run_fit(ranks, arguments->fit, arguments->solver);
  if (arguments->command == Command::restore) return run_restore(ranks, *arguments);
  if (arguments->command != Command::info) return denoise_or_deblur(ranks, *arguments);
  print_info(ranks);
  return Exit::success;
}

Exit run_and_report_errors(const std::vector<std::string>& words) {
  Cluster cluster;
  try {
    cluster.require_all_ranks();
    const Exit exit = run(cluster, words);
    on_first(cluster.ranks(), [] {
      if (!std::cout.flush()) throw OutputError("standard output", "it is full or closed");
    });
    return exit;
  } catch (const std::invalid_argument& error) {
    return cluster.fail(error.what(), Exit::bad_input);
  } catch (const std::bad_alloc&) {
    return cluster.fail("out of memory", Exit::failed);
  } catch (const std::exception& error) {
    return cluster.fail(error.what(), Exit::failed);
  }
}

}  // namespace
}  // namespace acgm::app

int main(int argc, char** argv) {
  // A closed pipe or a file size limit is a failed write, to be reported and cleaned up after.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  return static_cast<int>(acgm::app::run_and_report_errors({argv + 1, argv + argc}));
}
