// Saves and restores the state of a solve, which each of its levels describes for itself.
//
// Solves nest: a path runs fits, and a fit runs the main loop on working sets. Each level enlists
// its state while it works, and a save is made between two iterations of the main loop. To resume,
// each level loads its state as it enlists, and goes straight on to the next one.
#pragma once

#include <acgm/options.hpp>
#include <acgm/vector.hpp>

#include "core/checkpoint/archive.hpp"
#include "core/util/ranks.hpp"

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace acgm::detail {
namespace checkpoint {
class Reader;
}

class Checkpoints {
 public:
  using Part = std::function<void(const Archive&)>;

  /// The part belongs to the state for as long as this lives.
  class Enlistment {
   public:
    explicit Enlistment(Checkpoints& owner) : owner_(owner) {}
    Enlistment(const Enlistment&) = delete;
    Enlistment& operator=(const Enlistment&) = delete;
    ~Enlistment() { owner_.parts_.pop_back(); }

   private:
    Checkpoints& owner_;
  };

  /// Throws std::invalid_argument if the file to save cannot be written, or the file to resume from
  /// is invalid.
  Checkpoints(const ExecutionSpace& exec, const Ranks& ranks, const CheckpointOptions& options);
  ~Checkpoints();

  /// Whether the run saves or resumes. If not, callers may skip identify() and its digests.
  bool are_used() const { return saves() || is_resuming(); }
  bool saves() const { return !file_.empty(); }

  /// Records a property that identifies the problem, such as lambda. When resuming, refuses a
  /// checkpoint that has another value for it. An empty value says that the property is absent, as
  /// does an empty share below.
  void identify(const std::string& name, std::string value);
  void identify(const std::string& name, double value);
  /// Identifies data by its digest. `share` is this rank's partial digest, and `holders` are the
  /// ranks that the data is split over.
  void identify_data(const std::string& name, std::optional<std::uint64_t> share,
                     const Ranks& holders);

  [[nodiscard]] Enlistment enlist(const std::string& name, Part part);

  /// True from construction until the main loop has loaded its state and called resumed().
  bool is_resuming() const { return reader_ != nullptr; }
  void resumed();

  /// Returns an empty string, or the reason for a failure. A failure leaves the previous checkpoint
  /// intact.
  std::string save() const;

 private:
  ExecutionSpace exec_;
  Ranks ranks_;
  std::string file_;
  std::unique_ptr<checkpoint::Reader> reader_;
  std::vector<std::pair<std::string, std::string>> identity_;
  std::vector<std::pair<std::string, Part>> parts_;
};

}  // namespace acgm::detail
