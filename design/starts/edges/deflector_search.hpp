// The deflectors of one side of a lens, by continuation. They are optimized at a few stations, from the
// narrowest zone inwards. A branch is one deflector, followed from station to station, so that the zones
// between can be interpolated. Each station also tries new guesses, the best of which starts a new branch,
// and the best path through the branches is kept.
#pragma once

#include "design/starts/edges/deflector.hpp"

namespace colonnade {

/// One branch's edges. They reach a zone past each end of `x`.
struct LensPiece {
  Interval x;
  Values edges;
};

struct SidePlan {
  double end = 0;          ///< The end of the lens from which the search goes inwards.
  double widest_zone = 0;  ///< It stops where the zones grow wider.
  double effort = 0;       ///< About how many walls each light may be solved on, to try guesses.
  bool good_cells = true;  ///< Otherwise most guesses are random, and a coarse pitch costs nothing.
  int seed = 0;
};

/// Pieces that adjoin, by rising x.
std::vector<LensPiece> search_deflectors(const LensSpec& lens, const UnitCells& cells,
                                         const LensFactors& factors, const SidePlan& plan);

/// About how many walls that solves, for each light.
double search_walls(const LensSpec& lens, const SidePlan& plan);

}  // namespace colonnade
