// What a case of a job in three dimensions aims at.
#pragma once

#include "colonnade/objective.hpp"

namespace colonnade {

struct SpaceAim {
  SpacePoint focus;
  /// Its intensity is 0 for a point among the posts, or where no light falls on the aperture.
  PerfectLens lens;
  std::vector<Jones> counted;  ///< SpaceContext::counted_at, for each coherent part of the light.
};

}  // namespace colonnade
