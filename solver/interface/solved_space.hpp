// A solved case in three dimensions: a cell of posts that repeats, or a finite array of them. z is up.
// Lengths are in wavelengths here. H is scaled so that a plane wave in vacuum has |E| = |H|, and that wave
// brings a power of 1 through each square wavelength.
#pragma once

#include "solver/interface/solved_round.hpp"

namespace colonnade {

/// The points first + i step, for i below count.
struct Ticks {
  double first = 0, step = 0;
  Index count = 1;
  double operator[](Index i) const { return first + static_cast<double>(i) * step; }
};

/// An even grid of points at one height.
struct LevelPlane {
  Ticks x, y;
  double z = 0;
};

/// In wavelengths. Fields this far over or under all posts come from their plane waves, at little cost.
/// Nearer ones may cost a second solve.
inline constexpr double near_zone = 0.4;

/// The light of one coherent source.
class SpaceLight {
 public:
  virtual ~SpaceLight() = default;
  /// The total field. Points that share their x and y, or their z, share much of the work.
  virtual std::vector<SpaceFields> at(std::span<const SpacePoint> points) const = 0;
  /// The same, with a row of x for each y. Over a large device it is far quicker.
  virtual std::vector<SpaceFields> on(const LevelPlane& plane) const = 0;
};

/// A plane wave that leaves a cell.
struct SpaceOrder {
  Side side = Side::Above;
  std::array<int, 2> number{};       ///< It adds so many of each reciprocal vector to the source's.
  double angle = 0, azimuth = 0;     ///< Radians from the normal, and from +x towards +y.
  double efficiency = 0;             ///< Its share of the incident power.
  std::array<Complex, 3> amplitude;  ///< Its E is this times exp(i k.r).
  Jones parts;                       ///< The same along its own x and y.
  /// The Jones matrix: jones[j] is what `parts` would be if the source were polarized along its x, or its y.
  std::array<Jones, 2> jones;
};

class CellLight : public SpaceLight {
 public:
  /// Those that travel: first below and then above, by rising numbers.
  virtual const std::vector<SpaceOrder>& orders() const = 0;
};

/// A way out of a finite device. The angle is from +z, so that pi points down. Both are radians.
struct SpaceDirection {
  double angle = 0, azimuth = 0;
};

/// What becomes of the light on a finite device. All are whole powers.
struct ArrayPower {
  /// A beam's power, what a dipole emits with the posts in place, or what a plane wave brings to their area.
  double incident = 0;
  /// Below and above. For a plane wave: its own share on that area, its interference, and what is scattered.
  std::array<double, 2> leaving{};
  double guided = 0;  ///< In the bound modes of the background.
  /// For a plane wave: the parts of `leaving` that the posts scatter.
  std::optional<std::array<double, 2>> scattered;
  std::optional<double> purcell;
};

class ArrayLight : public SpaceLight {
 public:
  /// E along each direction's own x and y, such that the sum of both |c|^2 is the power per steradian. An
  /// incident plane wave and its reflection are left out.
  virtual std::vector<Jones> leaving(std::span<const SpaceDirection> directions) const = 0;
  virtual ArrayPower power() const = 0;
};

/// Where the posts are.
struct Extent3d {
  Box plan;           ///< Round their outlines.
  Interval heights;   ///< Of the posts and of every face of the background.
  double radius = 0;  ///< Of the circle round the origin that holds them.
  /// That a plane wave's power is counted on: a cell, the lattice's occupied cells, or the posts' convex
  /// hull.
  double area = 0;
  Index posts = 0;
  bool absorbs = false;  ///< Whether a post or a layer does, so that the rest of the power is absorbed.
};

/// Unpolarized light has two coherent parts, whose powers and intensities are averaged. Other light has one.
template <class Part>
class SolvedSpace : public SolvedCase {
 public:
  SolvedSpace(const Setting& setting, const Light& light, const DesignValues& values, Extent3d extent,
              std::vector<const Part*> parts)
      : SolvedCase(setting, light, values), extent(extent), parts(std::move(parts)) {}
  Kind kind() const final { return this; }

  const Extent3d extent;
  const std::vector<const Part*> parts;
};

}  // namespace colonnade
