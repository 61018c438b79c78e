// Writes a design into a job as plain edges, so that no start, lattice or least feature can change it.
#pragma once

#include <vector>

#include "job/reading/json_text.hpp"

namespace colonnade {

/// Turns an entry of `design` into free pillars that start from these edges.
void freeze_region(Json& region, const std::vector<double>& edges);

/// Lowers each frozen region's `min_feature` where its edges come closer than that.
void admit_narrow_features(Json& job);

}  // namespace colonnade
