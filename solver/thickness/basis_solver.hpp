// To users, the solvers that share the basis across the thickness are all "walls", and their levels mean the
// same.
#pragma once

#include <cmath>

#include "solver/thickness/basis_plan.hpp"

namespace colonnade::walls {

class BasisSolver : public Solver {
 public:
  explicit BasisSolver(Absorption absorption = Absorption::LikeTheRest)
      : Solver({"walls", "walls", "basis functions per wavelength of thickness",
                "A lower solver.accuracy starts from a richer basis", absorption}) {}

  double default_level(const Setting& setting) const final { return level_for(setting.accuracy); }
  double resolution(const Setting& setting, double level) const final {
    const BasisPlan basis = basis_for(setting, level);
    return std::round(10 * basis.size() / basis.span().length()) / 10;
  }

 private:
  virtual BasisPlan basis_for(const Setting& setting, double level) const = 0;
};

}  // namespace colonnade::walls
