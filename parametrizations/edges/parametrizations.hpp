// The built-in parametrizations. Each is one file, and one line of the registry.
#pragma once

#include <memory>

#include "colonnade/options.hpp"
#include "colonnade/parametrization.hpp"

namespace colonnade {

std::unique_ptr<Parametrization> make_pillars(const Options& options, const Region& region);
std::unique_ptr<Parametrization> make_lattice(const Options& options, const Region& region);

/// Whether a region with these keys is of a built-in type that never creates or destroys a pillar.
bool has_frozen_topology(const Options& options, const Region& region = {});

}  // namespace colonnade
