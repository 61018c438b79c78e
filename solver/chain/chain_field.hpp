// One source's field on a run of segments: the amplitudes at both ends of each, and their slopes.
#pragma once

#include <cassert>
#include <utility>

#include "solver/chain/layout.hpp"

namespace colonnade::walls {

/// The vectors of a segment. Until the field is solved, the last two hold the loads on those ends.
enum Part : int { left_value, right_value, left_outward_slope, right_outward_slope };
inline constexpr int part_count = 4;

class ChainField {
 public:
  /// Its values are not cleared. The packings must outlive it.
  ChainField(const Packings& packings, bool single, Range segments);

  Range segments() const { return segments_; }
  bool is_single() const { return single_; }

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
  auto with_packing(const Action& action) const {
    return single_ ? action(packings_->single) : action(packings_->twice);
  }
  Vector read(Index segment, Part which) const;
  void write(Index segment, Part which, const Vector& values);
  /// The field on all `count` segments, in the first process. All members call it, and the others get none.
  ChainField gathered(Index count, const Team& team) const;

 private:
  const Packings* packings_;
  bool single_;
  Range segments_;
  Index stride_;
  Buffer memory_;
};

}  // namespace colonnade::walls
