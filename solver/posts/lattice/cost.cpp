#include "solver/posts/lattice/spectrum.hpp"

namespace colonnade::posts {

LatticeCost lattice_cost(const LatticeDesign& design, int currents, int orders, int classes,
                         const LatticeOptions& options) {
  const Folding folding(design, options.tolerance);
  const auto sites = static_cast<double>(folding.images.size());
  const auto frequencies = static_cast<double>(folding.extent[0] * folding.extent[1]);
  const double copies = (folding.pattern.mirrored[0] ? 1 : 2) * (folding.pattern.mirrored[1] ? 1 : 2);
  const double steps = -9 * std::log(options.residual), vector = 8 * sites * currents;
  const double held = frequencies * (240.0 * orders + 4 * copies * currents) + (2 * classes + 4) * vector;
  return {classes * steps * frequencies * currents * currents * (1 + copies) * 1e-10,
          std::max(held + 4 * vector, std::min(held + steps * vector, options.bytes))};
}

}  // namespace colonnade::posts
