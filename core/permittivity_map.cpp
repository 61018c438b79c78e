#include "core/permittivity_map.hpp"

#include "core/canvas.hpp"

namespace colonnade {

struct PermittivityMap::State {
  smoothing::Canvas canvas;
  Edges edges;
};

PermittivityMap::PermittivityMap(const Medium& medium, const Scene& scene, const Edges& edges)
    : state_(std::make_shared<const State>(State{{medium, scene, std::nullopt, 0}, edges})) {
  state_->canvas.check(edges);
}

Permittivity PermittivityMap::at(Point point) const {
  const Interval x{point.x, point.x};
  const std::vector<const smoothing::Piece*> pieces = state_->canvas.near(x);
  const smoothing::Blend blend(pieces);
  Permittivity sum;
  double total = 0;
  for (const smoothing::Piece* bump : blend.bumps) {
    const double weight = blend.weight(bump, point);
    if (weight == 0) continue;
    total += weight;
    const smoothing::Line line(state_->canvas, pieces, bump, state_->edges, x, point.y);
    sum = smoothing::mix(sum, line.at(point.x), weight / total);
  }
  return sum;
}

}  // namespace colonnade
