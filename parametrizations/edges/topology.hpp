// Creates and destroys pillars and gaps. To first order, flipping the material over [a, b] gains
//     +-integral of the sensitivity from a to b,
// so a least feature opens where that is large, and a least feature closes where it is positive.
#pragma once

#include "colonnade/parametrization.hpp"
#include "parametrizations/edges/spacing.hpp"

namespace colonnade {

/// Allowed edges, or nothing if no change pays. They stay even if the region asks for that.
std::optional<Reshaped> change_topology(const std::vector<double>& edges, const Sensitivity& sensitivity,
                                        const Region& region, const Spacing& spacing);

}  // namespace colonnade
