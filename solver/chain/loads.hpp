// Sources and measurements. By reciprocity both are loads: linear functionals of the field. A wave from
// outside loads the boundary of the frame's box, and a dipole or a probe within the box loads a point.
#pragma once

#include "solver/chain/chain_field.hpp"

namespace colonnade::walls {

using Channels = std::array<Complex, lanes::channels>;

/// A wave's loads on the boundary, or a field's traces there: the weights with which it answers any such
/// loads. Each part may be empty.
struct BoxValues {
  std::vector<Channels> line{};  ///< On the lattice.
  std::array<Vector, 2> ends{};  ///< On the left and the right end wall, in the bare section's amplitudes.
  Index first = 0;               ///< Where `line` starts. It is 0 but in a patch of traces.

  void add(const BoxValues& other, Complex factor);
  /// Their sum with their mirror image.
  BoxValues symmetrized() const;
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
lanes::Window window_of(const Segment& segment, const Lattice& lattice, Index first);
/// For the terms of a load in this precision.
template <class Real>
const lanes::Sampling& sampling_for();

}  // namespace colonnade::walls
