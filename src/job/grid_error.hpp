// The error of a grid, from the same quantities on two grids. Where the error falls as resolution^-p,
//     error(fine) = |fine - coarse| / (q^p - 1),     error(coarse) = q^p error(fine),
// with q the ratio of the resolutions.
#pragma once

#include "monitors/monitor.hpp"
#include "solver/waves/source.hpp"

namespace colonnade {

/// What is compared of one case.
struct GridSample {
  Polarization polarization = Polarization::TE;
  std::vector<std::vector<Fields>> groups;  ///< The field round the device, and at each `points` monitor.
  std::optional<double> objective;
};

GridSample sample_fields(const SolvedCase& solved, const std::vector<Monitor>& monitors,
                         const std::function<void()>& poll);

/// p, for sharp shapes.
double convergence_rate(Polarization polarization);

/// The largest relative error of any quantity of `fine`. `ratio` is q.
double fine_grid_error(const GridSample& coarse, const GridSample& fine, double ratio);

}  // namespace colonnade
