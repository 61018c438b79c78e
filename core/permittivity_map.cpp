#include "core/permittivity_map.hpp"

namespace colonnade {

Permittivity PermittivityMap::at(Point point) const {
  const Interval x{point.x, point.x};
  const std::vector<const scanline::Piece*> pieces = canvas_.near(x);
  const scanline::Blend blend(pieces);
  Permittivity sum;
  double total = 0;
  for (const scanline::Piece* bump : blend.bumps) {
    const double weight = blend.weight(bump, point);
    if (weight == 0) continue;
    total += weight;
    const scanline::Scanline line(canvas_, pieces, bump, edges_, x, point.y);
    sum = scanline::mix(sum, line.at(point.x), weight / total);
  }
  return sum;
}

}  // namespace colonnade
