// Fields in an outer half-space, as integrals over kappa. The path runs under the branch points and the poles
// of guided modes, by as much as Bessel functions of the largest radius allow without growing.
#pragma once

#include "solver/interface/solved_round.hpp"
#include "solver/round/stack_waves.hpp"

namespace colonnade::round {

/// A node of a quadrature of kappa dkappa.
struct PathNode {
  Complex kappa, weight;
};

/// For waves that are spread over `width`, in all, and that travel distances within `travel`. Those may be
/// negative. The path stops at `end`, or before that where nothing is left.
std::vector<PathNode> path_of(const Stack& stack, Side side, double end, double width, Interval travel);

/// The kappa beyond which waves have died out over a distance.
double last_kappa(const Stack& stack, Side side, double distance);

/// Of the field of one order, at the azimuth of a point.
SpaceFields cartesian(int order, const SpacePoint& point, const Cylindrical& field);

/// Waves that travel one way in a half-space.
struct Bundle {
  Side side;
  double way;  ///< 1 is up, and -1 is down.
  std::vector<Ray> rays;
};

void add_fields(const Stack& stack, int order, const Bundle& bundle, std::span<const SpacePoint> points,
                std::span<SpaceFields> out);

/// The largest radius of some points, and the range of their distances beyond a face.
struct Extent {
  double radius = 0;
  Interval distance{HUGE_VAL, -HUGE_VAL};
};
Extent extent_of(const Stack& stack, Side side, std::span<const SpacePoint> points);

}  // namespace colonnade::round
