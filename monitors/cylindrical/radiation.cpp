#include "monitors/cylindrical/radiation.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade {

double travelling_kx(const HalfSpace& out) {
  return out.k.real() > out.k.imag() ? out.k.real() : 0;
}

Complex far_factor(const HalfSpace& out, double kx, double y) {
  const Complex ky = out.ky(kx);
  return ky * std::exp(-imaginary_unit * ky * out.outward * y) /
         std::sqrt(2 * pi * imaginary_unit * out.vacuum_k * out.divisor * out.stretch);
}

std::optional<SpecularWave> specular_wave(const Medium& medium, const PlaneWave& wave, const HalfSpace& out,
                                          double y) {
  const HalfSpace in(medium, wave.from);
  const double kx = in.k.real() * std::sin(wave.angle);
  if (std::abs(kx) >= travelling_kx(out) || (medium.uniform() && out.side == wave.from)) return {};
  return SpecularWave{kx, outgoing_wave(StackSpectrum(medium, kx), in, {}, out, {0, y})};
}

double leaking_share(const Mode& mode, const HalfSpace& out) {
  const Complex kx = out.vacuum_k * mode.effective_index;
  if (kx.real() >= travelling_kx(out)) return 0;
  return std::min(1.0, out.flux(kx.real()) * std::norm(mode.profile(out.face).value) / (2 * kx.imag()));
}

Complex source_leak(const Mode& mode, End from, Interval device, const HalfSpace& out, double kx) {
  if (out.vacuum_k * mode.effective_index.real() >= travelling_kx(out)) return 0;
  const double way = from == End::Left ? 1 : -1, entry = from == End::Left ? device.low : device.high;
  const Complex rate = imaginary_unit * (way * out.vacuum_k * mode.effective_index - kx);
  return -way * mode.profile(out.face).value * std::exp(rate * entry) / rate;
}

Complex Radiation::leaving(const Outgoing& scattered, double kx, Side side) const {
  const Complex wave = side == Side::Above ? scattered.above : scattered.below;
  if (solved_.includes_source()) return wave;
  const double tilt = std::asin(kx / travelling_kx(space(side)));
  const Complex bare =
      solved_.source.leaving(FarField{(side == Side::Above ? tilt : pi - tilt) / radians(1)});
  return bare == 0.0 ? wave : wave + bare / far_factor(space(side), kx, level(side));
}

Complex Radiation::far_field(double angle) {
  // The cosine at which grazing directions are taken. Closer in, rounding swamps ky.
  constexpr double least_cosine = 1e-5;
  const Side side = std::cos(angle) >= 0 ? Side::Above : Side::Below;
  const double k = travelling_kx(space(side)), most = 1 - least_cosine * least_cosine / 2;
  if (k == 0) return 0;
  const double kx = k * std::clamp(std::sin(angle), -most, most);
  return leaving(scattered(kx), kx, side) * far_factor(space(side), kx, level(side));
}

}  // namespace colonnade
