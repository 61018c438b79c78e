// Plain values. x runs along the surface and y across it. The time factor is exp(-iwt).
#pragma once

#include <array>
#include <complex>

namespace colonnade {

using Complex = std::complex<double>;

struct Point {
  double x = 0;
  double y = 0;
  bool operator==(const Point&) const = default;
};

/// z runs along a cylindrical device, and across the section of a round one. In a "3d" job it is up.
struct SpacePoint {
  double x = 0;
  double y = 0;
  double z = 0;
  bool operator==(const SpacePoint&) const = default;
};

struct Interval {
  double low = 0;
  double high = 0;
  double length() const { return high - low; }
  double middle() const { return (low + high) / 2; }
};

/// A cylindrical device has no end along z. An axisymmetric one is its cross-section turned round the y axis.
/// One in space is made of posts.
enum class Geometry { Cylindrical, Axisymmetric, Space };

/// As in a job's `geometry`.
constexpr const char* name_of(Geometry geometry) {
  return std::array{"cylindrical", "axisymmetric", "3d"}[static_cast<std::size_t>(geometry)];
}

/// TE has the fields Ez, Hx and Hy. TM has Hz, Ex and Ey.
enum class Polarization { TE, TM };

/// The polarizations that a "3d" job may name.
enum class SpacePolarization { X, Y, TE, TM, Left, Right };

/// The parts of a plane wave's E along its own x and y.
using Jones = std::array<Complex, 2>;

/// H is scaled so that a plane wave in vacuum has |E| = |H|.
enum class Component { Ex, Ey, Ez, Hx, Hy, Hz };

}  // namespace colonnade
