// The power through a rectangle or a disc of a level plane.
//
// The solver is quick only on even grids, whose points miss the outline. So the outline is cut into chords
// along x, at the nodes y_j of Gauss's rule. With F(x, y) the integral of the flux along a row up to x,
//     power = sum over j of w_j [F(right_j, y_j) - F(left_j, y_j)],
// and F is interpolated between the grid's points.
#pragma once

#include "monitors/observer.hpp"

namespace colonnade {

struct LevelArea {
  Box box;
  double z = 0;
  bool is_disc = false;  ///< The one that fills the box.
};

/// Upwards, in a case of posts.
double flux_through(const Observer& observer, const LevelArea& area);
/// What that asks for, of the setting's first light.
Sampling sampling_of(const Setting& setting, const LevelArea& area);

}  // namespace colonnade
