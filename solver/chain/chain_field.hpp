// One source's field on a run of segments: the amplitudes at both ends of each, and their slopes.
//
// By reciprocity, sources and measurements are both loads: linear functionals of that field. A wave from
// outside loads the boundary of the frame's box, and a dipole or a probe within the box loads a point.
#pragma once

#include <algorithm>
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
  ChainField(const Packings& packings, bool single, Range segments)
      : packings_(&packings),
        single_(single),
        segments_(segments),
        stride_(single ? packings.single.vector() : packings.twice.vector()),
        memory_(Buffer::uncleared(part_count * segments.size() * stride_ *
                                  (single ? sizeof(float) : sizeof(double)))) {}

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
  Vector read(Index segment, Part which) const {
    return with_packing([&]<class Real>(const Packing<Real>& packing) {
      return packing.unpacked(part<Real>(segment, which));
    });
  }
  void write(Index segment, Part which, const Vector& values) {
    with_packing([&]<class Real>(const Packing<Real>& packing) {
      std::fill_n(part<Real>(segment, which), stride_, Real{0});
      packing.add(part<Real>(segment, which), values.data());
    });
  }
  /// The field on all `count` segments, in the first process. All members call it, and the others get none.
  ChainField gathered(Index count, const Team& team) const;

 private:
  const Packings* packings_;
  bool single_;
  Range segments_;
  Index stride_;
  Buffer memory_;
};

using Channels = std::array<Complex, lanes::channels>;

/// A wave's loads on the boundary, or a field's traces there: the weights with which it answers any such
/// loads. Each part may be empty.
struct BoxValues {
  std::vector<Channels> line{};  ///< On the lattice.
  std::array<Vector, 2> ends{};  ///< On the left and the right end wall, in the bare section's amplitudes.
  Index first = 0;               ///< Where `line` starts. It is 0 but in a patch of traces.

  void add(const BoxValues& other, Complex factor);
  /// Their sum with their mirror image.
  BoxValues symmetrized() const {
    BoxValues sum{{line.rbegin(), line.rend()}, {ends[1], ends[0]}};
    sum.add(*this, 1);
    return sum;
  }
};

/// A `Point` has the `weights` of some components of the field.
template <class Point>
struct LoadsWith {
  BoxValues wave{};
  std::vector<Point> points{};

  void add(const LoadsWith& other, Complex factor) {
    wave.add(other.wave, factor);
    for (const Point& point : other.points)
      for (Complex& weight : points.emplace_back(point).weights) weight *= factor;
  }
};

/// What a wave's loads take from a field.
Complex pairing(const BoxValues& loads, const BoxValues& traces);

/// A blank line that covers a run of the field's segments, and the traces on an end wall if the run has one.
BoxValues patch_over(const Lattice& lattice, const SegmentChain& chain, Range run, const ChainField& field);
/// The sum of the patches of all members of the team, which all call it.
BoxValues gathered(std::span<const BoxValues> patches, const Lattice& lattice, int unknowns,
                   const Team& team);

/// A segment's place on a line that starts at the point `first`.
inline lanes::Window window_of(const Segment& segment, const Lattice& lattice, Index first) {
  const double half = segment.length / 2 / lattice.step;
  return {(segment.left - lattice.first) / lattice.step + half - static_cast<double>(first), half};
}

lanes::Sampling make_sampling(int terms);
/// For the terms of a load in this precision.
template <class Real>
const lanes::Sampling& sampling_for() {
  static const lanes::Sampling rule = make_sampling(load_terms<Real>);
  return rule;
}

}  // namespace colonnade::walls
