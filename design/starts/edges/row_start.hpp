// The starts of rows of pillars or rings, and a row's surroundings as they see them: as layers without end,
// which light crosses along rays. The starts that need no solver are in parametrizations/edges/starts.cpp.
//
//   lens_start      turns a problem into what lens_design needs. That lays out unit_cells, and where the
//                   zones are narrow the gratings of deflector_search.
//   coupler_start   apodizes a grating, whose periods grating_cells has measured.
#pragma once

#include "design/starts/starts.hpp"
#include "parametrizations/edges/spacing.hpp"

namespace colonnade {

/// The `lens` here is for straight ridges.
extern const DesignedStart coupler_start, lens_start;

/// What the parametrization of regions[index] is told about its place. All else in the problem must be filled
/// in, but for the regions' kinds.
Region describe_region(const Problem& problem, std::size_t index);

/// From that region's keys. A plugin's type gives its own start.
RegionStart read_row_start(const Options& keys, const Region& region, std::size_t index,
                           const Problem& problem);

Spacing spacing_of(const Problem& problem, const StartRegion& row);

/// The background, with those of the shapes that are rectangles and span most of x.
Medium layers_over(Interval x, const Medium& medium, std::vector<Shape> shapes);

inline double wavenumber_in(const Medium& medium, int layer) {
  return medium.wavenumber() * std::sqrt(medium.permittivity[layer]).real();
}
/// In the half-space on that side.
inline double wavenumber_beyond(const Medium& medium, Side side) {
  return wavenumber_in(medium, side == Side::Below ? 0 : static_cast<int>(medium.faces.size()));
}

/// In radians, as a function of x.
using PhaseProfile = std::function<double(double)>;

/// The phase of the ray from (x, height) to a point. The heights of `cell` are those that a periodic solve
/// covers. Its amplitudes continue the waves of the medium beyond them, so the ray starts in that medium, and
/// is refracted by the faces from there on.
PhaseProfile ray_phase(const Medium& layers, Interval cell, double height, Point point);

struct IncomingLight {
  Side from = Side::Below;
  PhaseProfile phase = [](double) { return 0.0; };
};
/// Along the line at this height. Light of no simple form counts as flat.
IncomingLight incoming_light(const SourceSpec& source, const Medium& layers, Interval cell, double height);

struct LensLight;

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
