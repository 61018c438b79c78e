// A row's surroundings as a start sees them: as layers without end, which light crosses along rays.
#pragma once

#include "design/starts/designed_start.hpp"
#include "parametrizations/edges/spacing.hpp"

namespace colonnade {

Spacing spacing_of(const Problem& problem, const StartRegion& row);

/// The length that two ranges have in common. It is negative if they lie apart.
inline double shared_length(Interval a, Interval b) {
  return std::min(a.high, b.high) - std::max(a.low, b.low);
}

/// The background, with those of the shapes that are rectangles and span most of x.
Medium layers_over(Interval x, const Medium& medium, std::vector<Shape> shapes);

double wavenumber_in(const Medium& medium, int layer);
/// In the half-space on that side.
double wavenumber_beyond(const Medium& medium, Side side);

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

}  // namespace colonnade
