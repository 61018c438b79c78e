// The geometry of pillars that taper or wear a coat. Each pillar is one or two solids with straight sides,
// and a coat adds a flat film. A coat's faces are parallel to those beneath it, and meet in sharp corners.
//
//        on pillars              etched
//        ccccccccc          fffffc     cfffff          p  the pillars' material
//        ccpppppcc              ccpppppcc              c  the coat's solid
//     fffffpppppfffff           ccccccccc              f  the film
#pragma once

#include "core/outline.hpp"

namespace colonnade {

/// A wall's distance to the right of its edge, at each height.
struct WallLine {
  double shift = 0, slope = 0, foot = 0;
  double operator()(double y) const { return shift + slope * (y - foot); }
};

struct Solid {
  Interval y;
  WallLine left, right;
  bool is_coat = false;
};

/// In the order in which they are painted, over the film.
std::vector<Solid> solids_of(Interval y, double slant, const Profile& profile);

/// It reaches one thickness past the row, or across a whole period.
Rectangle film_of(Box row, const Profile& profile, const Ends& ends);

struct MovedEdge {
  double x = 0;
  Index origin = -1;  ///< The edge that it follows, or -1 if it is no wall.
};

/// Moves the left and the right edges, and leaves out each pillar and gap that is closed before or after.
/// With a period, the last pillar may reach into the next cell.
std::vector<MovedEdge> moved_edges(const std::vector<double>& edges, double left, double right,
                                   const Ends& ends);

/// Its ends at a height.
Interval span_at(const Trapezoid& trapezoid, double y);
/// A rectangle if it is one, and nothing if it has no area.
std::optional<Outline> outline_of(const Trapezoid& trapezoid);

}  // namespace colonnade
