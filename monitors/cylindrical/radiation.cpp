#include "monitors/cylindrical/radiation.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade {
namespace {

/// The cosine at which grazing directions are taken. Closer in, rounding swamps ky.
constexpr double least_cosine = 1e-5;

}  // namespace

Radiation::Radiation(const SolvedCase& solved, double limit)
    : solved_(solved),
      below_(solved.medium, Side::Below),
      above_(solved.medium, Side::Above),
      radiator_(solved.radiator(limit)) {}

void Radiation::solve(double kx, Sample& sample) const {
  if (!sample.radiator) sample.radiator = radiator_;
  sample.kx = kx;
  sample.waves = sample.radiator(kx);
}

double Radiation::level(Side side) const {
  const Interval levels = solved_.footprint().box.y;
  return side == Side::Above ? levels.high : levels.low;
}

double Radiation::opening(Side side) const {
  const Complex k = space(side).k;
  return k.real() > k.imag() ? k.real() : 0;
}

Complex Radiation::scattered(const Sample& sample, Side side) {
  return side == Side::Above ? sample.waves.above : sample.waves.below;
}

Complex Radiation::far_factor(const Sample& sample, Side side) const {
  const HalfSpace& out = space(side);
  const Complex ky = out.ky(sample.kx);
  return ky * std::exp(-imaginary_unit * ky * out.outward * level(side)) /
         std::sqrt(2 * pi * imaginary_unit * out.vacuum_k * out.divisor * out.stretch);
}

Complex Radiation::leaving(const Sample& sample, Side side) const {
  if (solved_.includes_source()) return scattered(sample, side);
  const double slope = std::asin(sample.kx / opening(side));
  const FarField direction{(side == Side::Above ? slope : pi - slope) / radians(1)};
  const Complex bare = solved_.source.leaving(direction);
  return scattered(sample, side) + (bare == 0.0 ? bare : bare / far_factor(sample, side));
}

Complex Radiation::far_field(double angle, Sample& sample) const {
  const Side side = std::cos(angle) >= 0 ? Side::Above : Side::Below;
  if (opening(side) == 0) return 0;
  const double most = 1 - least_cosine * least_cosine / 2;
  solve(opening(side) * std::clamp(std::sin(angle), -most, most), sample);
  return leaving(sample, side) * far_factor(sample, side);
}

}  // namespace colonnade
