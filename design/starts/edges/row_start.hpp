// The starts of rows of pillars or rings. Those that need no solver are in parametrizations/edges/starts.hpp.
//
//   lens_start      turns a problem into what lens_design needs, which lays out unit_cells, and where the
//   zones
//                   are narrow the gratings of deflector_search. cell_solver solves the periods of both.
//   coupler_start   apodizes a grating, whose periods grating_cells has measured.
#pragma once

#include "design/starts/starts.hpp"

namespace colonnade {

/// What the parametrization of regions[index] is told about its place. All else in the problem must be filled
/// in, but for the regions' kinds.
Region describe_region(const Problem& problem, std::size_t index);

/// From that region's keys. A plugin's type gives its own start.
RegionStart read_row_start(const Options& keys, const Region& region, std::size_t index,
                           const Problem& problem);

}  // namespace colonnade
