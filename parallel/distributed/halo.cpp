#include "parallel/distributed/halo.hpp"

#include <acgm/detail/kokkos_compat.hpp>

#include <utility>

namespace acgm::detail {
namespace kernels {

/// Copies `rows` rows of each plane. The grid has all of them.
template <class Scalar>
struct CopyRows {
  static constexpr const char* label = "acgm::halo::copy";
  Index rows;
  const Scalar* from;
  Index from_height, from_pitch;
  Scalar* to;
  Index to_height, to_pitch;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const Index plane = quotient(s.row, rows);
    const Index row = s.row - plane * rows;
    const Scalar* const in = from + (plane * from_height + row) * from_pitch;
    Scalar* const out = to + (plane * to_height + row) * to_pitch;
    ACGM_SIMD
    for (Index i = s.begin; i < s.end; ++i) out[i] = in[i];
  }
};

}  // namespace kernels

template <class Scalar>
Halo<Scalar>::Halo(const Slabs& slabs, const Needs& needs)
    : ranks_(slabs.ranks()), planes_(slabs.planes()), width_(slabs.width()) {
  const RowRange own = slabs.own();
  if (own.size() == 0 || own.size() == slabs.height()) return;
  for (const RowRange& needed : needs(own)) {
    bands_.push_back({needed.within({0, slabs.height()}), size_});
    size_ += planes_ * bands_.back().rows.size() * width_;
  }

  const auto in_slab = [&](RowRange rows) { return Place{rows.begin - own.begin, own.size()}; };
  Index outgoing = 0;
  Index incoming = 0;
  std::vector<int> receivers;
  std::vector<int> senders;
  for (int peer = 0; peer < ranks_.size(); ++peer) {
    const RowRange theirs = slabs.of(peer);
    for (const Band& band : bands_) {
      const RowRange rows = band.rows.within(theirs);
      if (rows.size() == 0) continue;
      const Place in_band{band.offset / width_ + rows.begin - band.rows.begin, band.rows.size()};
      if (peer == ranks_.rank()) {
        copies_.push_back({rows.size(), in_slab(rows), in_band});
      } else {
        unpacks_.push_back({rows.size(), {incoming, rows.size()}, in_band});
        senders.push_back(peer);
        incoming += planes_ * rows.size();
      }
    }
    if (peer == ranks_.rank() || theirs.size() == 0) continue;
    for (const RowRange& needed : needs(theirs)) {
      const RowRange rows = needed.within(own);
      if (rows.size() == 0) continue;
      packs_.push_back({rows.size(), in_slab(rows), {outgoing, rows.size()}});
      receivers.push_back(peer);
      outgoing += planes_ * rows.size();
    }
  }

  outbox_ = {ranks_, "acgm::halo::outbox", outgoing * width_};
  inbox_ = {ranks_, "acgm::halo::inbox", incoming * width_};
  const auto message = [&](int peer, const MessageBuffer<Scalar>& box, Place place) {
    return Transport::Message{peer, box.data() + place.first * width_,
                              planes_ * place.height * width_ * sizeof(Scalar)};
  };
  for (std::size_t k = 0; k < packs_.size(); ++k)
    sends_.push_back(message(receivers[k], outbox_, packs_[k].to));
  for (std::size_t k = 0; k < unpacks_.size(); ++k)
    receives_.push_back(message(senders[k], inbox_, unpacks_[k].from));
}

template <class Scalar>
void Halo<Scalar>::fetch(const Launcher& launcher, const Scalar* slab, Index pitch,
                         Scalar* target) const {
  if (!sends_.empty() || !receives_.empty()) {
    move(launcher, packs_, slab, pitch, outbox_.device().data());
    outbox_.before_sending(launcher.exec());
    ranks_.transport().exchange(sends_, receives_);
    inbox_.after_receiving(launcher.exec());
    move(launcher, unpacks_, inbox_.device().data(), width_, target);
  }
  move(launcher, copies_, slab, pitch, target);
}

template <class Scalar>
void Halo<Scalar>::move(const Launcher& launcher, const std::vector<Move>& moves,
                        const Scalar* from, Index from_pitch, Scalar* to) const {
  for (const Move& each : moves) {
    launcher.run(
        {planes_ * each.rows, width_},
        kernels::CopyRows<Scalar>{each.rows, from + each.from.first * from_pitch, each.from.height,
                                  from_pitch, to + each.to.first * width_, each.to.height, width_});
  }
}

template class Halo<double>;
template class Halo<float>;

}  // namespace acgm::detail
