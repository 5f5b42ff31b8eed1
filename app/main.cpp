#include "app/arguments.hpp"
#include "app/errors.hpp"
#include "app/fit.hpp"
#include "app/predict.hpp"
#include "app/report.hpp"
#include "app/restore.hpp"
#include "app/runtime.hpp"

#include <csignal>
#include <exception>
#include <iostream>
#include <new>
#include <optional>
#include <stdexcept>

namespace acgm::app {
namespace {

Exit run(const std::vector<std::string>& words) {
  const std::optional<Arguments> arguments = parse_arguments(words);
  if (!arguments) return Exit::success;
  if (arguments->command == Command::predict)
    return predict(arguments->predict, arguments->solver.quiet);
  // A login node often lacks the GPU that Kokkos would insist on.
  std::optional<Runtime> runtime;
  if (arguments->command != Command::info || needs_no_gpu()) runtime.emplace(*arguments);
  if (arguments->command == Command::fit) return fit_model(arguments->fit, arguments->solver);
  if (arguments->command != Command::info) return restore_image(*arguments);
  print_info();
  return Exit::success;
}

Exit run_and_report_errors(const std::vector<std::string>& words) {
  try {
    const Exit exit = run(words);
    if (!std::cout.flush()) throw OutputError("standard output", "it is full or closed");
    return exit;
  } catch (const std::invalid_argument& error) {
    print_error(error.what());
    return Exit::bad_input;
  } catch (const std::bad_alloc&) {
    print_error("out of memory");
  } catch (const std::exception& error) {
    print_error(error.what());
  }
  return Exit::failed;
}

}  // namespace
}  // namespace acgm::app

int main(int argc, char** argv) {
  // A closed pipe or a file size limit is a failed write, to be reported and cleaned up after.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  return static_cast<int>(acgm::app::run_and_report_errors({argv + 1, argv + argc}));
}
