// What the tests of checkpoints and of ranks need from the command.
#pragma once

#include "tests/support/catch.hpp"
#include "tests/support/process.hpp"

#include <nlohmann/json.hpp>

#include <chrono>
#include <filesystem>
#include <string>
#include <thread>

namespace acgm::test {

/// The JSON of a run that must end with this status.
inline nlohmann::json report_of(const std::string& arguments, int status = 0,
                                const std::string& prelude = "") {
  CAPTURE(arguments, prelude);
  const Outcome outcome = command(arguments + " --json", prelude);
  CAPTURE(outcome.err);
  REQUIRE(outcome.status == status);
  return nlohmann::json::parse(outcome.out);
}

/// Until the condition holds. It fails after a minute, rather than hang.
template <class Condition>
void wait_until(const Condition& holds) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::minutes(1);
  while (!holds() && std::chrono::steady_clock::now() < deadline) {
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
  REQUIRE(holds());
}

/// Until a run with --trace is under way, which is when its draft of the trace has rows.
inline void wait_for_trace() {
  wait_until([] {
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(".")) {
      const bool is_draft = entry.path().filename().string().rfind(".acgm-", 0) == 0;
      if (is_draft && entry.file_size(ignored) > 0 && !ignored) return true;
    }
    return false;
  });
}

}  // namespace acgm::test
