// To users, the solvers that share the basis across the thickness are all "walls", and their levels mean the
// same.
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade::walls {

inline SolverTraits wall_traits(Absorption absorption = Absorption::LikeTheRest) {
  return {"walls", "walls", "basis functions per wavelength of thickness",
          "A lower solver.accuracy starts from a richer basis", absorption};
}

}  // namespace colonnade::walls
