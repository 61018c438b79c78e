// The `lens` start. It turns a problem into the LensSpec of lens_design.hpp.
#pragma once

#include "design/starts/designed_start.hpp"
#include "design/starts/edges/lens_design.hpp"

namespace colonnade {

/// For straight ridges.
extern const DesignedStart lens_start;

/// How a geometry's lens forms its focus.
struct LensOptics {
  /// The lights that a case sends through the region, as a part of a lens over x. They add up at one focus.
  std::vector<LensLight> (*lights)(const Problem& problem, const Case& which, std::size_t region, Interval x);
  /// The share of the focus that comes from x, whose ray has this cosine to the axis.
  double (*weight)(double x, double cosine);
};

/// The case's light as straight ridges meet it. The case must have a focus.
LensLight lens_light(const Problem& problem, const Case& which, std::size_t region, Interval x);

/// These are as in DesignedStart. Rows side by side are parts of one lens. A row over or under an earlier one
/// starts as a fine grating, which leaves the phase alone.
Edges design_lens_rows(const LensOptics& optics, const Problem& problem, StartRegions rows, int attempt,
                       const StartProgress& progress);
double lens_rows_seconds(const LensOptics& optics, const Problem& problem, StartRegions rows);

}  // namespace colonnade
