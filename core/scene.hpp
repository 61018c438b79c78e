// The sharp geometry of a device, with its materials taken at one wavelength.
#pragma once

#include <memory>
#include <optional>
#include <variant>
#include <vector>

#include "core/posts.hpp"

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
/// The part of `y` in which the right side is right of the left one: `foot` or `top` may be inside out.
struct Trapezoid {
  Interval foot, top, y;
};
struct Polygon {
  std::vector<Point> vertices;
  std::optional<Trapezoid> pillar{};  ///< The same outline, if it is a tapered pillar of a fixed row.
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

/// How a row's pillars differ from bare ones with parallel walls. core/profile.hpp has the geometry.
struct Profile {
  double taper = 0;     ///< Radians by which each wall leans into its pillar. Edges hold at the foot.
  double coat = 0;      ///< Its thickness.
  bool etched = false;  ///< The pillars are trenches, so the coat lies on what is between them.
  bool operator==(const Profile&) const = default;
};

/// The place and material of a row of pillars. Between the pillars, what lies beneath shows through.
struct PillarRow {
  Interval x, y;
  Permittivity permittivity;
  double slant = 0;   ///< Radians from +y towards +x. Edges hold at the foot.
  double margin = 0;  ///< How far outside `x` an edge may come to lie, by an etching bias.
  Profile profile{};  ///< No solver sees one: solver/interface/slicing_solver.hpp makes plain rows.
  Permittivity coat_permittivity{};
  /// Rows that share this number are slices of one, so n of them have n cross-sections between them.
  std::optional<int> slice_of{};
};

/// For each design region, the numbers that draw it. What they mean is up to the region's kind.
using DesignValues = std::vector<std::vector<double>>;
/// The values of rows of pillars: left, right, left, right, ..., never falling.
using Edges = DesignValues;

/// What lies beyond the ends of a scene in x. The job's geometry sets it.
struct Ends {
  std::optional<double> period{};     ///< With which the scene repeats.
  bool axis = false;                  ///< The scene is turned round x = 0, and nothing lies left of that.
  std::optional<CellVectors> cell{};  ///< With which a scene of posts repeats.

  /// False on the axis, where a disc has none.
  bool has_wall_at(double x) const { return x != 0 || !axis; }
  bool includes(double x) const { return x >= 0 || !axis; }
};

/// Later shapes lie on top of earlier ones, and the rows on top of all shapes.
struct Scene {
  std::vector<Shape> shapes;
  std::vector<PillarRow> rows;
  std::vector<PostGroup> posts{};  ///< A scene in three dimensions has only these.
};

/// With this much more loss in every shape and region.
Scene damped(Scene scene, double loss_tangent);

}  // namespace colonnade
