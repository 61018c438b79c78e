// The box that the solver works in. Within it the unknown is the total field, and outside it the scattered
// one. It holds the device, every face of the background, and each dipole or probe that lies near them.
#pragma once

#include "solver/interface/solver.hpp"
#include "solver/thickness/painting.hpp"

namespace colonnade::walls {

/// 0 within the box.
inline double distance(const Box& box, Point point) {
  return std::hypot(distance_from(box.x, point.x), distance_from(box.y, point.y));
}

/// Evenly spaced points that cover the box's width and a little more, and are even about its middle.
struct Lattice {
  double first = 0, step = 0;
  Index count = 0;
  double x(Index point) const { return first + static_cast<double>(point) * step; }
};

/// No design and no level enters it. Lengths are in wavelengths.
struct Frame {
  /// The scene must have no foreign shape.
  explicit Frame(const Setting& setting);

  /// Takes a point in the job's unit.
  bool holds(Point point) const { return distance(box, {point.x / wavelength, point.y / wavelength}) == 0; }

  double wavelength;
  std::vector<Point> points;  ///< The dipoles and probes within the box.
  Box box;
  Interval scattering;  ///< The heights of the shapes, the rows and those points.
  Lattice lattice;
  double longest = 0;  ///< The longest segment on which a few Legendre terms follow any wave from outside.
  Painting painting;

 private:
  Box enclose(const Setting& setting);
};

}  // namespace colonnade::walls
