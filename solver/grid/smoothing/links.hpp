// On the staggered grid, eps_xy is taken at each Ey, and joins it with the four Ex around it, a quarter each.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>

#include "solver/grid/contrast.hpp"
#include "solver/grid/grid.hpp"

namespace colonnade::smoothing {

inline bool has_slanted_faces(const Outline& outline) {
  const auto* polygon = std::get_if<Polygon>(&outline);
  if (!polygon) return std::holds_alternative<Ellipse>(outline);
  const std::vector<Point>& vertices = polygon->vertices;
  for (std::size_t i = 0; i < vertices.size(); ++i) {
    const Point from = vertices[i], to = vertices[(i + 1) % vertices.size()];
    if (from.x != to.x && from.y != to.y) return true;
  }
  return false;
}

/// There are none in TE, or where every face is upright or level and every tensor diagonal.
inline bool needs_links(const Medium& medium, const Scene& scene) {
  if (medium.polarization == Polarization::TE) return false;
  const auto in_shape = [](const Shape& shape) {
    return shape.permittivity.xy != 0.0 || has_slanted_faces(shape.outline);
  };
  const auto in_row = [](const PillarRow& row) { return row.permittivity.xy != 0.0 || row.slant != 0; };
  return std::ranges::any_of(scene.shapes, in_shape) || std::ranges::any_of(scene.rows, in_row);
}

class Links {
 public:
  Links(const Medium& medium, const Scene& scene, const Grid& grid) : slots_(grid.slot_count()) {
    if (!needs_links(medium, scene)) return;
    const auto first_ey = std::ranges::find(grid.slots, Component::Ey, &Slot::component);
    for (int ey = static_cast<int>(first_ey - grid.slots.begin()); ey < grid.slot_count(); ++ey) {
      const double y = grid.slots[ey].y;
      const auto above =
          std::partition_point(grid.slots.begin(), first_ey, [&](const Slot& slot) { return slot.y < y; });
      for (int ex = static_cast<int>(above - grid.slots.begin()) - 1, end = ex + 2; ex < end; ++ex) {
        if (ex < 0 || grid.slots[ex].component != Component::Ex) continue;
        if (std::abs(grid.slots[ex].y - y) > grid.spacing) continue;
        list_.insert(list_.end(), {{ex, ey, 0}, {ex, ey, 1}});
      }
    }
    // In runs, for the vector unit.
    std::ranges::stable_sort(list_, {}, [](const Link& link) {
      return std::pair{link.step, link.to - link.from};
    });
  }

  const std::vector<Link>& list() const { return list_; }

  /// The links' values for `columns` columns, from eps_xy in every slot of those and of the next.
  std::vector<Complex> values(Index columns, std::span<const Complex> xy) const {
    std::vector<Complex> values;
    values.reserve(columns * list_.size());
    for (Index column = 0; column < columns; ++column) {
      for (const Link& link : list_) values.push_back(xy[(column + link.step) * slots_ + link.to] / 4.0);
    }
    return values;
  }

  /// Adds the derivatives, by eps_xy, of those links' part of dot(adjoint, chi forward). The fields hold the
  /// next column too, if the grid has one.
  void pull_back(Index columns, std::span<const Complex> forward, std::span<const Complex> adjoint,
                 std::span<Complex> by_xy) const {
    for (Index column = 0; column < columns; ++column) {
      for (const Link& link : list_) {
        const Index from = column * slots_ + link.from, to = (column + link.step) * slots_ + link.to;
        if (to >= std::ssize(forward)) continue;
        by_xy[to] += (adjoint[from] * forward[to] + adjoint[to] * forward[from]) / 4.0;
      }
    }
  }

 private:
  Index slots_;
  std::vector<Link> list_;  ///< From Ex to Ey.
};

}  // namespace colonnade::smoothing
