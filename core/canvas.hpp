// The scene as one painted geometry: what lies on top at each point of a horizontal line.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/medium.hpp"
#include "core/outline.hpp"

namespace colonnade::scanline {

/// A shape, or a part of a large polygon.
struct Piece {
  Shape shape;
  Box box;
  int order = 0;  ///< Higher lies on top.
};

/// A scene whose shapes are found by their place in logarithmic time.
class Canvas {
 public:
  /// Ellipses become polygons with sides of `ellipse_side`, if that is given. Polygons are split as far as
  /// `narrowest_part` allows.
  Canvas(Medium medium, const Scene& scene, std::optional<double> ellipse_side, double narrowest_part);

  const Medium& medium() const { return medium_; }
  const std::vector<PillarRow>& rows() const { return rows_; }
  /// The pieces whose boxes meet `x`, from the bottom of the pile.
  std::vector<const Piece*> near(Interval x) const;
  /// Throws InputError unless each row has an even number of edges, finite and never falling.
  void check(const Edges& edges) const;

 private:
  double index(std::size_t begin, std::size_t end);
  void collect(std::size_t begin, std::size_t end, Interval x, std::vector<const Piece*>& found) const;

  Medium medium_;
  std::vector<PillarRow> rows_;
  std::vector<Piece> pieces_;  ///< By their left ends: a search tree, with each range's root at its middle.
  std::vector<double> furthest_;  ///< The rightmost end in each subtree.
};

/// A bump is never smoothed. The material at a point is a weighted sum of sharp geometries: one for each
/// bump, in which it is opaque and without end, and one (a null `bump`) without any.
struct Blend {
  explicit Blend(std::span<const Piece* const> pieces) {
    for (const Piece* piece : pieces) {
      if (std::holds_alternative<GaussianBump>(piece->shape.outline)) bumps.push_back(piece);
    }
  }

  double weight(const Piece* bump, Point point) const;

  std::vector<const Piece*> bumps{nullptr};
};

/// Where a line crosses the outline of a shape.
struct Wall {
  double x = 0;
  double slope = 0;  ///< dx / dy.
};

/// One material, from its wall to the next run's.
struct Run {
  Wall start;
  Permittivity permittivity;
};

/// The part `x` of the line at height `y`.
class Scanline {
 public:
  Scanline(const Canvas& canvas, std::span<const Piece* const> pieces, const Piece* bump, const Edges& edges,
           Interval x, double y);

  const Permittivity& background() const { return background_; }
  /// A point on a wall belongs to its right.
  Permittivity at(double x) const { return at(x, -1, false); }
  /// The same, as if `row` had a pillar there, or had none.
  Permittivity at(double x, int row, bool pillar) const;
  /// From left to right. The last one only marks the end. Neighbours differ, so there are no seams.
  std::vector<Run> runs() const;

 private:
  /// What one piece or row paints: the inside of walls_[begin, end) by the even-odd rule, or pixels.
  struct Stroke {
    const Permittivity* permittivity = nullptr;
    std::size_t begin = 0, end = 0;
    int row = -1;
    const Pixels* pixels = nullptr;
    const double* fills = nullptr;  ///< Of the pixel to the right of the first wall.
  };
  void cross(const Rectangle& rectangle, Stroke&) {
    walls_.insert(walls_.end(), {{rectangle.x.low, 0}, {rectangle.x.high, 0}});
  }
  void cross(const Polygon& polygon, Stroke& stroke);
  void cross(const Ellipse& ellipse, Stroke& stroke);
  void cross(const GaussianBump&, Stroke&) { walls_.push_back({-HUGE_VAL, 0}); }
  void cross(const Pixels& pixels, Stroke& stroke);

  Interval x_;
  double y_;
  Polarization polarization_;
  Permittivity background_;
  std::vector<Wall> walls_;
  std::vector<Stroke> strokes_;
};

/// From `a` at a share of 0 to `b` at 1, linearly.
Permittivity mix(const Permittivity& a, const Permittivity& b, double share);

/// How far the row's walls have leant at height `y`.
double lean(const PillarRow& row, double y);

/// The edges [begin, end) of whole pillars that include all those that meet `x`.
std::pair<std::size_t, std::size_t> edges_near(const std::vector<double>& edges, Interval x);

}  // namespace colonnade::scanline
