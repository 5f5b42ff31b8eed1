// Halo exchange: fetches rows of an image from whichever ranks hold them.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/vector.hpp>

#include "core/util/transport.hpp"
#include "parallel/distributed/message_buffer.hpp"
#include "parallel/distributed/slabs.hpp"

#include <functional>
#include <vector>

namespace acgm::detail {

/// A band is the same range of rows in every plane. It may span several thin slabs, and may include
/// this rank's own rows.
template <class Scalar>
class Halo {
 public:
  /// Returns the bands that a rank needs, given its own rows. Rows outside the image are ignored.
  using Needs = std::function<std::vector<RowRange>(RowRange own)>;

  struct Band {
    RowRange rows;
    Index offset;  ///< Of the band in the target of fetch(). Its planes are contiguous.
  };

  /// An empty halo, for a single process.
  Halo() = default;
  Halo(const Slabs& slabs, const Needs& needs);

  /// Empty if this rank has no rows, or all of them.
  const std::vector<Band>& bands() const { return bands_; }
  Index size() const { return size_; }

  /// Collective. Writes the bands to `target`, which has size() entries.
  void fetch(const Launcher& launcher, const Scalar* slab, Scalar* target) const {
    fetch(launcher, slab, width_, target);
  }

  /// The same from a slab whose rows are `pitch` apart.
  void fetch(const Launcher& launcher, const Scalar* slab, Index pitch, Scalar* target) const;

 private:
  /// Some rows of each plane. Those of plane k start at the row first + k height of their array.
  struct Place {
    Index first;
    Index height;
  };

  struct Move {
    Index rows;
    Place from, to;
  };

  void move(const Launcher& launcher, const std::vector<Move>& moves, const Scalar* from,
            Index from_pitch, Scalar* to) const;

  Ranks ranks_;
  Index planes_ = 0;
  Index width_ = 0;
  Index size_ = 0;
  std::vector<Band> bands_;
  std::vector<Move> packs_, unpacks_, copies_;
  MessageBuffer<Scalar> outbox_, inbox_;
  std::vector<Transport::Message> sends_, receives_;
};

extern template class Halo<double>;
extern template class Halo<float>;

}  // namespace acgm::detail
