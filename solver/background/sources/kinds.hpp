// One factory for each kind of source, and the way from a measurement to the source that it reverses.
#pragma once

#include "solver/background/green/stack.hpp"
#include "solver/background/sources/source.hpp"

namespace colonnade {

using SourcePointer = std::shared_ptr<const Source>;

/// `device` is the range of x that the shapes and design regions cover.
SourcePointer make_wave(const PlaneWave& spec, const Medium& medium, Interval device);
SourcePointer make_wave(const GaussianBeam& spec, const Medium& medium, Interval device);
SourcePointer make_wave(const Dipole& spec, const Medium& medium, Interval device);
SourcePointer make_wave(const GuidedMode& spec, const Medium& medium, Interval device);
SourcePointer make_wave(const Samples& spec, const Medium& medium, Interval device);

/// A dipole's polarization P = d / k0^2: the components that it has, and the strength of each.
struct DipoleMoment {
  DipoleMoment(const Dipole& dipole, const Medium& medium);

  std::vector<Component> components;
  std::vector<Complex> strengths;
};

/// A polarization P adds scale * integral of E_wave . P to the measurement. For a wave of unit power the
/// scale is i k / 2 in TE and -i k / 2 in TM, where u is magnetic and changes sign when time is reversed.
struct Reversed {
  SourcePointer wave;
  Complex scale;
};

/// Not for a PointField. A mode's amplitude is that at x = 0.
Reversed reversed(const Measurement& measurement, const Medium& medium);

/// The size, at x, of a mode that travels towards one end and has size 1 at x = 0.
double mode_decay(const Medium& medium, const ModeAmplitude& mode, double x);

}  // namespace colonnade
