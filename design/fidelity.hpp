// Which solver solves a problem, and at what level.
#pragma once

#include <cmath>

#include "design/problem.hpp"

namespace colonnade {

/// Errors fall at least as the square of the level, so this much more has under half the error.
inline constexpr double refinement_step = 1.5;

struct Fidelity {
  const Solver* solver = nullptr;
  double level = 0;

  Fidelity at(double other) const { return {solver, other}; }
  Fidelity refined() const { return at(std::ceil(refinement_step * level)); }
};

/// The worst of its cases.
Strain strain(const Problem& problem, const Solver& solver);

/// Of the solvers that can serve the problem, the one that is predicted to be fastest. If none can, it is the
/// geometry's usual one, whose objection then says why. Where that one is unreliable, any other comes first,
/// whatever its speed.
const Solver& fastest_solver(const Problem& problem, int iterations);

/// What a simulation can try once a solver has failed it, if the job left the choice open.
std::optional<Fidelity> stronger_fidelity(const Problem& problem, const Solver& tried);

/// The job's resolution, or else the highest default level of its cases.
Fidelity base_fidelity(const Problem& problem);
/// What checks a design that was found at this fidelity.
Fidelity verifying_fidelity(const Problem& problem, Fidelity found);

/// These ask the solver about each wavelength and polarization.
std::optional<std::string> objection(const Problem& problem, Fidelity fidelity);
std::vector<std::string> doubts(const Problem& problem, Fidelity fidelity);
double resolution_of(const Problem& problem, Fidelity fidelity);
/// Such as "36 points per wavelength".
inline std::string describe(const Problem& problem, Fidelity fidelity) {
  return fidelity.solver->describe(resolution_of(problem, fidelity));
}
/// For one evaluation of all cases.
Cost predict_cost(const Problem& problem, Fidelity fidelity, bool gradient);

/// Of some cases with one wavelength and polarization. Its lights have no sources yet.
Setting setting_of(const Problem& problem, const std::vector<std::size_t>& cases);

}  // namespace colonnade
