#include "solver/round/stack_waves.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade::round {
namespace {

/// Of ky / k. The loads of a TM wave grow as its inverse, and so does what their interpolation misses.
constexpr double least_ky = 1e-3;
/// A half-space with a smaller loss tangent passes its light on, as catalogue glass does.
constexpr double open_side_loss = 1e-4;

Medium in_wavelengths(const Medium& medium, Polarization polarization) {
  Medium scaled = without_idle_faces(medium);
  for (double& face : scaled.faces) face /= medium.wavelength;
  scaled.wavelength = 1;
  scaled.polarization = polarization;
  return scaled;
}

}  // namespace

Stack::Stack(const Medium& medium, Interval span)
    : media{in_wavelengths(medium, Polarization::TE), in_wavelengths(medium, Polarization::TM)}, span(span) {}

double Stack::opening(Side side) const {
  const Complex value = permittivity(side);
  return std::abs(value.imag()) < open_side_loss * value.real() ? wavenumber * std::sqrt(value.real()) : 0;
}

Complex Stack::ky(Side side, Complex kappa) const {
  return outgoing_root(wavenumber * std::sqrt(permittivity(side)), kappa);
}

Polarized Stack::admittances(Side side, Complex kappa) const {
  const Complex across = ky(side, kappa);
  return {across, wavenumber * wavenumber * permittivity(side) / across};
}

Complex Stack::clear_of_grazing(Complex kappa) const {
  for (const Side side : both_sides) {
    const Complex square = permittivity(side) - kappa * kappa / (wavenumber * wavenumber);
    if (std::norm(square) < std::pow(least_ky, 4))
      return wavenumber * std::sqrt(permittivity(side).real() - least_ky * least_ky);
  }
  return kappa;
}

StackWaves::StackWaves(const Stack& stack)
    : stack_(stack), spectra_{StackSpectrum(stack.media[te], 0), StackSpectrum(stack.media[tm], 0)} {}

void StackWaves::tune(Complex kappa) {
  for (StackSpectrum& spectrum : spectra_) spectrum.tune(kappa);
}

StackWaves::Tangential StackWaves::on_face(int family, Side from, Side face) const {
  const double y = stack_.face(face);
  const Wave wave = spectra_[family].plane_wave(from, y, stack_.face(from));
  if (family == te) return {wave.value, wave.slope};
  // That wave is H, whose slope gives E.
  const Medium& medium = stack_.media[tm];
  const Complex scale = stack_.permittivity(from) /
                        (-outward(from) * imaginary_unit * spectra_[tm].ky(medium.outer_layer(from)));
  return {scale * wave.slope / medium.permittivity[medium.layer_at(y)],
          -wavenumber * wavenumber * scale * wave.value};
}

Polarized StackWaves::leaving(Side from, Side face) const {
  const double incoming = from == face ? 1 : 0;
  return {on_face(te, from, face).value - incoming, on_face(tm, from, face).value - incoming};
}

BesselFactors bessel_factors(Complex kappa, Complex ky, Complex permittivity, double way,
                             const Polarized& amplitudes) {
  const auto [e, h] = amplitudes;
  // V / (i k).
  const Complex flux_e = way * ky / wavenumber * e, flux_h = way * wavenumber * permittivity / ky * h;
  const Complex index = imaginary_unit * kappa / wavenumber;
  return {(e + h) / 2.0, -(flux_e + flux_h) / 2.0, -index * flux_h / permittivity, index * e,
          (e - h) / 2.0, (flux_e - flux_h) / 2.0};
}

Cylindrical assembled(const BesselFactors& terms) {
  return {terms[0] + terms[4], terms[2], terms[4] - terms[0],
          terms[1] + terms[5], terms[3], terms[1] - terms[5]};
}

}  // namespace colonnade::round
