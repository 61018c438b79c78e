// The key `design`.
#pragma once

#include "job/keys/extent.hpp"
#include "job/keys/materials.hpp"

namespace colonnade {

class Registry;

/// The regions' places and materials, without their parametrizations.
std::vector<DesignRegion> read_regions(const JsonOptions& job, Materials& materials, Extent& extent);

/// Gives each region its parametrization, once all else in the problem is known. Returns their types.
std::vector<std::string> read_parametrizations(const JsonOptions& job, const Registry& registry,
                                               InputFiles& files, Problem& problem);

}  // namespace colonnade
