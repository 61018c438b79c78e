// The keys `taper` and `coat`, of a design region or a fixed row.
#pragma once

#include "core/profile.hpp"
#include "job/keys/materials.hpp"

namespace colonnade {

struct CoatedProfile {
  Profile profile;
  Material coat;
};
CoatedProfile read_profile(const JsonOptions& job, const JsonOptions& row, Materials& materials);

/// Sets what a region's taper takes from its widths and its gaps, at any value of the job's free numbers.
/// A design that is given, and only simulated, is taken as it is.
void read_taper_losses(const JsonOptions& job, const JsonOptions& keys, std::size_t number, Region& region);

}  // namespace colonnade
