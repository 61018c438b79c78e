// What finite and periodic devices share, since both have no end along z.
#pragma once

#include "monitors/recorder.hpp"
#include "solver/background/green/modes.hpp"

namespace colonnade {

/// In wavelengths: how far the evanescent field is followed along y.
inline constexpr double near_height = 2.5;

Conventions section_conventions(const SolvedCase& solved);
FieldSamples by_component(const std::vector<Fields>& values);

/// The largest effective index of any wave that travels along the background.
double highest_index(const Medium& medium, const std::vector<Mode>& modes);

/// Observer::flux, from Poynting's vector Re(E x conj(H)). The field travels with an effective index of at
/// most `index`, and has no detail finer than `spacing`. `distance` is from the segment's first end to the
/// device.
double section_flux(Observer& observer, Point from, Point to, double index, double spacing, double distance);

void record_near_field(Observer& observer, const Recorder& views);

}  // namespace colonnade
