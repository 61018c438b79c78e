// Rows of pillars and of rings: the types `pillars` and `lattice`, and those of plugins.
#pragma once

#include "core/profile.hpp"
#include "job/regions/format.hpp"

namespace colonnade {

const RegionFormat& edge_format();

struct CoatedProfile {
  Profile profile;
  Material coat;
};
/// The keys `taper` and `coat`, of a design region or a fixed row.
CoatedProfile read_profile(const JsonOptions& job, const JsonOptions& row, Materials& materials);

}  // namespace colonnade
