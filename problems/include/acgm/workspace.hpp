// Internal: the workspace of a term, which is made at its first use.
#pragma once

#include <memory>

namespace acgm::detail {

/// A copy starts empty, so the copies of a term can be used side by side.
template <class Content>
struct Workspace {
  Workspace() = default;
  Workspace(const Workspace& /*other*/) {}
  Workspace& operator=(const Workspace& /*other*/) {  // NOLINT(bugprone-unhandled-self-assignment)
    content.reset();
    return *this;
  }
  ~Workspace() = default;

  mutable std::shared_ptr<const Content> content;
};

}  // namespace acgm::detail
