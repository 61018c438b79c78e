#include "monitors/radiation.hpp"

#include <array>
#include <cmath>

#include "monitors/sheet_spectra.hpp"

namespace colonnade {
namespace {

/// Twelve points at three times the Nyquist rate interpolate the ends of the device to 6e-5.
constexpr int stencil = 12;
constexpr double oversampling = 3;
/// The cosine at which grazing directions are taken. Closer in, rounding swamps ky.
constexpr double least_cosine = 1e-5;

/// Lagrange's weights at t, for the nodes 0, 1, 2, ...
std::array<double, stencil> lagrange_weights(double t) {
  std::array<double, stencil> weights;
  double left = 1, right = 1;
  for (int i = 0; i < stencil; ++i) {
    weights[i] = left;
    left *= (t - i) / (i + 1);
  }
  for (int i = stencil - 1; i >= 0; --i) {
    weights[i] *= right;
    right *= (i - t) / (stencil - i);
  }
  return weights;
}

}  // namespace

double spectrum_step(const Medium& medium, const Grid& grid) {
  return 2 * pi / (oversampling * (static_cast<double>(grid.columns) * grid.spacing + medium.wavelength));
}

Radiation::Radiation(const SolvedCase& solved, const Sheets& sheets, double limit)
    : solved_(solved),
      sheets_(sheets),
      below_(solved.medium, Side::Below),
      above_(solved.medium, Side::Above),
      origin_(solved.grid.x(solved.grid.columns / 2)) {
  const double step = spectrum_step(solved.medium, solved.grid);
  const Index half = static_cast<Index>(limit / step) + stencil;
  kx_ = {-static_cast<double>(half) * step, step, 2 * half + 1};
  spectra_ = sheet_spectra(solved.grid, solved.polarization, 0, solved.grid.columns, origin_, kx_);
}

void Radiation::solve(double kx, Sample& sample) const {
  const double place = (kx - kx_.first.real()) / kx_.step;
  const Index first = static_cast<Index>(place) + 1 - stencil / 2;
  const auto weights = lagrange_weights(place - static_cast<double>(first));
  sample.kx = kx;
  const Index slots = solved_.grid.slot_count();
  sample.strengths.assign(slots, 0);
  auto* sums = reinterpret_cast<double*>(sample.strengths.data());
  for (int i = 0; i < stencil; ++i) {
    const auto* row = reinterpret_cast<const double*>(spectra_.data() + (first + i) * slots);
    const double weight = weights[i];
#pragma omp simd
    for (Index j = 0; j < 2 * slots; ++j) sums[j] += weight * row[j];
  }
  sheets_.solve(kx, sample.strengths, sample.waves);
}

double Radiation::level(Side side) const {
  return side == Side::Above ? sheets_.levels().back() : sheets_.levels().front();
}

double Radiation::opening(Side side) const {
  const Complex k = space(side).k;
  return k.real() > k.imag() ? k.real() : 0;
}

Complex Radiation::scattered(const Sample& sample, Side side) const {
  const Complex wave = side == Side::Above ? sample.waves.rising.back() : sample.waves.falling.front();
  return wave * std::polar(1.0, -sample.kx * origin_);
}

Complex Radiation::far_factor(const Sample& sample, Side side) const {
  const HalfSpace& out = space(side);
  const Complex ky = side == Side::Above ? sample.waves.ky.back() : sample.waves.ky.front();
  return ky * std::exp(-imaginary_unit * ky * out.outward * level(side)) /
         std::sqrt(2 * pi * imaginary_unit * out.vacuum_k * out.divisor);
}

Complex Radiation::leaving(const Sample& sample, Side side) const {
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
