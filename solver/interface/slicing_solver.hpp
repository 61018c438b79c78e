// Gives a solver of plain rows those that taper or wear a coat. The steps of a taper shrink as the level
// rises, so two levels tell the error of the slicing along with the rest.
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade {

/// What becomes of the tapered pillars of fixed rows.
enum class Trapezoids { Kept, Sliced };

/// It changes nothing for a scene without such rows.
std::unique_ptr<const Solver> with_slicing(std::unique_ptr<const Solver> plain, Trapezoids trapezoids);

/// The steps that stand for a wall of this slope, over a height of `phase` / k0. The coarsest that are of any
/// use have the richness 1.
double taper_steps(double phase, double permittivity, double slope, Polarization polarization,
                   double richness);

}  // namespace colonnade
