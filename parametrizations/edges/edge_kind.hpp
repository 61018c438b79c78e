// The kind of region whose values are the edges of a row of pillars, or of rings. Any Parametrization, built
// in or a plugin's, gives the map from its variables. An exception, a NaN or infeasible edges from that map
// become an error that names it.
#pragma once

#include "parametrizations/region.hpp"

namespace colonnade {

struct EdgeSettings {
  double grid_snap = 0;  ///< The written edges are multiples of this, unless it is 0.
  bool frozen = false;   ///< Known never to create or destroy a pillar.
};

/// `type` is the parametrization's name.
std::shared_ptr<const RegionKind> edge_kind(std::unique_ptr<Parametrization> parametrization,
                                            const std::string& type, const Region& region,
                                            EdgeSettings settings = {});

/// `slant` is in radians.
std::shared_ptr<const RegionPlacement> row_placement(double slant = 0, const Profile& profile = {},
                                                     const Material& coat = {});

}  // namespace colonnade
