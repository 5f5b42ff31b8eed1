#include "app/cli/runtime/kokkos_start.hpp"

#include <acgm/detail/kokkos_compat.hpp>

#include "app/cli/arguments/arguments.hpp"
#include "app/cli/runtime/launch.hpp"
#include "app/io/errors.hpp"
#include "core/util/default_threads.hpp"

#ifdef KOKKOS_ENABLE_OPENMP
#include <omp.h>
#endif

#include <charconv>
#include <csignal>
#include <cstdlib>
#include <exception>
#include <iostream>
#include <limits>
#include <sstream>
#include <stdexcept>

namespace acgm::app {
namespace {

/// `setting` is NAME=VALUE.
void require_within(const std::string& setting, int least, int most, const std::string& meaning) {
  const char* const end = setting.data() + setting.size();
  int value = 0;
  const auto [stop, error] = std::from_chars(setting.data() + (setting.find('=') + 1), end, value);
  if (error != std::errc() || stop != end || value < least || value > most) {
    throw InputError(setting + ": expected " + meaning);
  }
}

/// Kokkos 3 indexes its tables with these numbers before it checks them.
void check_numbers(const std::vector<std::string>& flags) {
  const std::optional<detail::Gpus> gpus = detail::find_gpus();
  if (gpus && gpus->count == 0) {
    throw InputError(std::string("this acgm was built for ") + ExecutionSpace::name() +
                     ", and finds no GPU: " + gpus->error);
  }
  const int count = gpus ? gpus->count : std::numeric_limits<int>::max();
  const std::string id =
      "the number of a GPU, from 0" + (gpus ? " to " + std::to_string(count - 1) : "");
  for (const std::string& flag : flags) {
    const std::string name = flag.substr(0, flag.find('='));
    if (name == "--kokkos-device-id" || name == "--kokkos-device") {
      require_within(flag, 0, count - 1, id);
    }
  }
  const auto check = [](const std::string& name, int least, int most, const std::string& meaning) {
    const char* const value = std::getenv(name.c_str());
    if (value != nullptr) require_within(name + '=' + value, least, most, meaning);
  };
  check("KOKKOS_DEVICE_ID", 0, count - 1, id);
  check("KOKKOS_RAND_DEVICES", 0, count, "at most the number of GPUs");
  check("KOKKOS_NUM_THREADS", 1, most_threads, "1 to " + std::to_string(most_threads) + " threads");
}

/// Kokkos's message in one line, without its traceback and the names of its functions.
std::string one_line(const std::string& message) {
  std::istringstream lines(message);
  std::string text;
  for (std::string line; std::getline(lines >> std::ws, line);) {
    if (line.rfind("Traceback", 0) == 0 || line.rfind("Backtrace", 0) == 0) break;
    if (line.rfind("Error: ", 0) == 0) line.erase(0, line.find(' ') + 1);
    line = line.substr(0, line.find("Raised by"));
    line.erase(line.find_last_not_of(' ') + 1);
    if (!line.empty()) text.append(text.empty() ? "" : " ").append(line);
  }
  return text;
}

/// While it lives, std::cerr is held back, and an abort becomes the command's error.
class Attempt {
 public:
  Attempt(Cluster& cluster, const std::vector<std::string>& flags) : cluster_(cluster) {
    for (const std::string& flag : flags) given_ += (given_.empty() ? " with " : " ") + flag;
  }
  Attempt(const Attempt&) = delete;
  Attempt& operator=(const Attempt&) = delete;

  ~Attempt() {
    restore();
    std::cerr << held_.str();
  }

  void discard_warnings() { held_.str(""); }

  [[noreturn]] void fail(const std::string& exception) {
    restore();
    const std::string cause = one_line(exception.empty() ? held_.str() : exception);
    cluster_.exit("Kokkos " + detail::kokkos_version() + " cannot start" + given_ +
                      (cause.empty() ? "" : ": ") + cause,
                  Exit::bad_input);
  }

  /// It is static for the signal handler, and so that exit() inside Kokkos prints what was held.
  static std::optional<Attempt>& current() {
    static std::optional<Attempt> attempt;
    return attempt;
  }

 private:
  /// abort() raises its signal synchronously, so the handler may call any function.
  static void on_abort(int /*signal*/) {
    if (std::optional<Attempt>& attempt = current()) attempt->fail("");
  }

  void restore() const {
    std::signal(SIGABRT, old_handler_);
    std::cerr.rdbuf(old_buffer_);
  }

  Cluster& cluster_;
  std::string given_;
  std::stringbuf held_;
  std::streambuf* old_buffer_ = std::cerr.rdbuf(&held_);
  void (*old_handler_)(int) = std::signal(SIGABRT, on_abort);
};

}  // namespace

void start_kokkos(Cluster& cluster, const std::vector<std::string>& flags,
                  std::optional<int> threads) {
  check_numbers(flags);
  publish_local_rank();
#ifdef KOKKOS_ENABLE_OPENMP
  omp_set_dynamic(0);  // Kokkos cannot start if a team may get fewer threads than requested.
  omp_set_num_threads(detail::default_threads());
#endif

  // Kokkos 3 refuses a flag that disagrees with its variable.
  std::vector<std::string> words{"acgm"};
  if (std::getenv("KOKKOS_DISABLE_WARNINGS") == nullptr) {
    words.emplace_back("--kokkos-disable-warnings");
  }
  if (threads) {
    unsetenv("KOKKOS_NUM_THREADS");
    words.push_back(std::string(detail::kokkos_threads_flag) + '=' + std::to_string(*threads));
  }
  words.insert(words.end(), flags.begin(), flags.end());
  std::vector<char*> argv(words.size() + 1, nullptr);
  for (std::size_t i = 0; i < words.size(); ++i) {
    words[i] += '\0';  // Kokkos 3 reads the value after a flag's '=' before it looks for the '='.
    argv[i] = words[i].data();
  }
  int argc = static_cast<int>(words.size());

  Attempt& attempt = Attempt::current().emplace(cluster, flags);
  try {
    Kokkos::initialize(argc, argv.data());
  } catch (const std::logic_error&) {
    // Kokkos 3 lets std::stoi's exception through, whose message is only that name.
    attempt.fail("it cannot read a number in a flag or a variable");
  } catch (const std::exception& error) {
    attempt.fail(error.what());
  }
  if (argc > 1) attempt.discard_warnings();
  Attempt::current().reset();
  if (argc > 1) {
    Kokkos::finalize();
    throw InputError("Kokkos " + detail::kokkos_version() + " has no flag " + argv[1]);
  }
}

}  // namespace acgm::app
