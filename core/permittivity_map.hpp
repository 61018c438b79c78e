// The sharp, unsmoothed permittivity at any point.
#pragma once

#include "core/canvas.hpp"

namespace colonnade {

/// Built once in time linear in the scene. A query looks only at nearby shapes, and is safe from any thread.
class PermittivityMap {
 public:
  /// The arguments are copied.
  PermittivityMap(const Medium& medium, const Scene& scene, const Edges& edges)
      : canvas_(medium, scene, std::nullopt, 0), edges_(edges) {
    canvas_.check(edges);
  }

  /// A point on a face belongs to the side above it, or to its right.
  Permittivity at(Point point) const;

 private:
  scanline::Canvas canvas_;
  Edges edges_;
};

}  // namespace colonnade
