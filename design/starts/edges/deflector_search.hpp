// The deflectors of one side of a lens. They are optimized at a few stations, from the narrowest zone
// inwards. A family is one deflector, followed from station to station, so that the zones between can be
// interpolated. Each station also tries new guesses, which may found new families, and the best path through
// them is kept.
#pragma once

#include "design/starts/edges/deflector.hpp"

namespace colonnade {

/// One family's edges. They reach a zone past each end of `x`.
struct LensPiece {
  Interval x;
  std::vector<double> edges;
};

struct FlankPlan {
  double end = 0;          ///< Of the brief's x. The flank starts there.
  double widest_zone = 0;  ///< It stops where the zones grow wider.
  double effort = 0;       ///< About how many walls each light may be solved on, to try guesses.
  bool good_cells = true;  ///< Otherwise most guesses are random, and a coarse pitch costs nothing.
  int seed = 0;
};

/// Pieces that adjoin, by rising x.
std::vector<LensPiece> design_flank(const LensBrief& brief, const UnitCells& cells,
                                    const LensFactors& factors, const FlankPlan& plan);

/// About how many walls that solves, for each light.
double flank_walls(const LensBrief& brief, const FlankPlan& plan);

}  // namespace colonnade
