// The sharp geometry of a device, with its materials taken at one wavelength.
#pragma once

#include <memory>
#include <variant>
#include <vector>

#include "core/numbers.hpp"

namespace colonnade {

/// A symmetric relative permittivity. TE sees zz, and TM sees the rest.
struct Permittivity {
  Complex xx = 1, yy = 1, zz = 1, xy = 0;
  static Permittivity isotropic(Complex value) { return {value, value, value, 0}; }
  bool operator==(const Permittivity&) const = default;
};

struct Rectangle {
  Interval x, y;
};
struct Polygon {
  std::vector<Point> vertices;
};
struct Ellipse {
  Point center;
  double radius_x = 0, radius_y = 0;
};
/// The contrast times exp(-r^2 / 2 sigma^2), sampled at the nodes and never smoothed.
struct GaussianBump {
  Point center;
  double sigma = 0;
};
/// Fills from 0 to 1. fills[i * count_y + j] is pixel i along x and j along y, from the lowest.
struct Pixels {
  Interval x, y;
  Index count_x = 0, count_y = 0;
  std::shared_ptr<const std::vector<double>> fills;
};
using Outline = std::variant<Rectangle, Polygon, Ellipse, GaussianBump, Pixels>;

struct Shape {
  Outline outline;
  Permittivity permittivity;
};

/// The place and material of a row of pillars. Between the pillars, what lies beneath shows through.
struct PillarRow {
  Interval x, y;
  Permittivity permittivity;
  double slant = 0;   ///< Radians from +y towards +x. Edges hold at the foot.
  double margin = 0;  ///< How far outside `x` an edge may come to lie, by an etching bias.
};

/// For each row of pillars: left, right, left, right, ..., never falling.
using Edges = std::vector<std::vector<double>>;

/// Later shapes lie on top of earlier ones, and the rows on top of all shapes.
struct Scene {
  std::vector<Shape> shapes;
  std::vector<PillarRow> rows;
};

}  // namespace colonnade
