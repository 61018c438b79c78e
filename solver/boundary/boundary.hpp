// A scene as regions, and the arcs between them. A region is the background that shows between the shapes,
// with all its layers, or else all that shows of one permittivity.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "core/medium.hpp"
#include "solver/boundary/curve.hpp"

namespace colonnade::boundary {

inline constexpr int background = 0;

/// A part of a curve that nothing crosses.
struct Arc {
  Curve curve;
  Interval t;
  /// Those that the curve's normal points into, and away from.
  std::array<int, 2> regions{};
  int layer = 0;  ///< In which the background meets it, if it does.

  /// 1 or -1 for the first or the second of `regions`, and 0 for any other.
  int side_of(int region) const { return (regions[0] == region) - (regions[1] == region); }
};

/// Why a scene has no such description, if so. The words name the shape or the region.
std::optional<std::string> foreign_part(const Medium& medium, const Scene& scene);

class Boundary {
 public:
  /// The scene must have no foreign part, and must outlive this.
  Boundary(const Medium& medium, const Scene& scene);

  const std::vector<Arc>& arcs() const { return arcs_; }
  int region_at(Point point) const { return region_of(shape_at(point)); }
  /// The stack, or a uniform medium.
  const Medium& medium_of(int region) const { return media_[region]; }
  int region_count() const { return static_cast<int>(media_.size()); }

 private:
  /// The topmost, or -1.
  int shape_at(Point point) const;
  int region_of(int shape) const { return shape < 0 ? background : regions_[shape]; }
  void add_arcs(int shape, const Curve& curve, const std::vector<Curve>& all);

  const Scene& scene_;
  std::vector<Medium> media_;
  std::vector<int> regions_;  ///< Of each shape.
  std::vector<Arc> arcs_;
};

}  // namespace colonnade::boundary
