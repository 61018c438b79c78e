// One source's field on a run of segments: the amplitudes at both ends of each, and their slopes.
#pragma once

#include <cassert>
#include <utility>

#include "solver/chain/layout.hpp"
#include "solver/chain/partition.hpp"

namespace colonnade::walls {

/// What every pass over a chain needs. All of it must outlive the pass.
struct ChainView {
  const Frame& frame;
  const Sections& sections;
  const SegmentChain& chain;
};

/// The vectors of a segment. Until the sweep has ended, the last two hold the loads on those ends.
enum Part : int { left_value, right_value, left_outward_slope, right_outward_slope };
inline constexpr int part_count = 4;

class ChainField {
 public:
  template <class Real>
  ChainField(const Packing<Real>& packing, Range segments)
      : segments_(segments),
        stride_(packing.vector()),
        single_(std::is_same_v<Real, float>),
        memory_(Buffer::uncleared(part_count * segments.size() * stride_ * sizeof(Real))) {}

  Range segments() const { return segments_; }

  template <class Real>
  Real* part(Index segment, Part which) {
    return const_cast<Real*>(std::as_const(*this).part<Real>(segment, which));
  }
  template <class Real>
  const Real* part(Index segment, Part which) const {
    assert(segments_.holds(segment) && (single_ == std::is_same_v<Real, float>));
    return memory_.as<Real>() + ((segment - segments_.begin) * part_count + which) * stride_;
  }

  /// Calls action(packing) with the packing of this field's precision.
  template <class Action>
  auto with_packing(const Packings& packings, const Action& action) const {
    return single_ ? action(packings.single) : action(packings.twice);
  }
  Vector read(const Packings& packings, Index segment, Part which) const {
    return with_packing(packings, [&]<class Real>(const Packing<Real>& packing) {
      return packing.unpacked(part<Real>(segment, which));
    });
  }

 private:
  Range segments_;
  Index stride_;
  bool single_;
  Buffer memory_;
};

}  // namespace colonnade::walls
