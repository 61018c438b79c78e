// A scene as rectangles on slabs. No design enters it. Lengths are in wavelengths. Every flat face cuts the
// thickness. A slanted or curved side becomes a staircase, whose steps shrink as the level rises, so that two
// levels tell the error of the slicing along with the rest.
#pragma once

#include <algorithm>

#include "solver/interface/solver.hpp"

namespace colonnade::periodic {

/// Past this, finding the modes of one cross-section takes half a minute.
inline constexpr int most_functions = 800;

/// A coarse staircase has half the steps of the fine one.
enum class Stairs { Fine, Coarse };

/// The slabs from `first` up to, but without, `end`.
struct SlabRange {
  int first = 0, end = 0;
};

/// A part of a fixed shape. Its fill f gives f times its permittivity, and 1 - f times what lies beneath.
struct Tile {
  Interval x;
  SlabRange slabs;
  Complex permittivity;
  double fill = 1;
};

/// An upright row of pillars, or one slice of a slanted one.
struct Course {
  int row = 0;
  SlabRange slabs;
  Complex permittivity;
  double shift = 0;  ///< From the row's edges to its own.
};

struct Slab {
  Interval y;
  Complex bare;         ///< The background's permittivity.
  double index = 1;     ///< The largest root of |permittivity| that it can have.
  bool metal = false;   ///< Whether it can hold one.
  bool varies = false;  ///< Whether anything but the background lies in it.
  bool is_step = false;
};

struct Tiling {
  /// Of a scene with more slabs than a basis may have functions, only the slabs are made.
  Tiling(const Setting& setting, double richness, Stairs stairs);

  Interval span() const { return {slabs.front().y.low, slabs.back().y.high}; }
  /// The highest index of any slab.
  double densest() const { return std::ranges::max(slabs, {}, &Slab::index).index; }

  double wavelength, period;
  bool has_stairs = false;  ///< Whether a sharp side is slanted or curved.
  std::vector<Slab> slabs;
  std::vector<Tile> tiles;      ///< In the order in which they are painted.
  std::vector<Course> courses;  ///< Likewise, on top of the tiles.
};

}  // namespace colonnade::periodic
