#include "solver/grid/sheet_waves.hpp"

#include <cmath>

#include "core/machine/parallel.hpp"
#include "solver/background/green/stack.hpp"
#include "solver/grid/smoothing/filter.hpp"

namespace colonnade {
namespace {

/// What Keys' kernel adds to a unit ramp that starts t cells away.
double ramp_rounding(double t) {
  const double a = std::abs(t), b = 2 - a;
  return a < 1 ? 7.0 / 60 + a * (a - 1) / 2 + a * a * a * a * (0.075 * a - 5.0 / 24)
               : b * b * b * b * (b / 40 - 1.0 / 24);
}

}  // namespace

SheetWaves::SheetWaves(const Sheets& sheets, const Field& polarization, Index first, Index count,
                       const WaveRule& rule)
    : sheets_(sheets),
      kx_(rule.kx),
      strengths_(sheet_spectra(sheets.grid(), polarization, first, count, rule.origin, kx_)),
      ky_(sheets.medium().permittivity.size() * kx_.count),
      rising_(sheets.strips() * kx_.count),
      falling_(rising_.size()) {
  parallel_for(kx_.count, 512, [&](Index begin, Index end) {
    StripWaves waves;
    const Index slots = sheets.grid().slot_count();
    for (Index m = begin; m < end; ++m) {
      const auto strengths = std::span(strengths_).subspan(m * slots, slots);
      for (Complex& strength : strengths) strength *= rule.weights[m];
      sheets.solve(kx_[m], strengths, waves);
      for (Index layer = 0; layer < std::ssize(waves.ky); ++layer)
        ky_[layer * kx_.count + m] = waves.ky[layer];
      for (Index strip = 0; strip < sheets.strips(); ++strip) {
        rising_[strip * kx_.count + m] = waves.rising[strip];
        falling_[strip * kx_.count + m] = waves.falling[strip];
      }
    }
  });
}

void SheetWaves::spectra_at(double y, Index count, Spectra& out) const {
  const Medium& medium = sheets_.medium();
  const int strip = sheets_.strip_at(y), layer = sheets_.layer_of(strip);
  const double k = medium.wavenumber(), h = sheets_.grid().spacing;
  const Complex ikp = imaginary_unit * k * slope_divisor(medium, layer);
  const Complex inverse_p = 1.0 / slope_divisor(medium, layer);
  const Complex* ky = ky_.data() + layer * kx_.count;
  for (auto& values : out) values.assign(count, 0);
  std::vector<Complex>&u = out[0], &v = out[1], &normal = out[2];

  const auto add_waves = [&](const std::vector<Complex>& amplitudes, double path, double direction) {
    const Complex admittance = inverse_p * (direction / k);
    for (Index m = 0; m < count; ++m) {
      if (ky[m].imag() * path > extinction) continue;
      const Complex wave = amplitudes[strip * kx_.count + m] * std::exp(imaginary_unit * ky[m] * path);
      u[m] += wave;
      v[m] += admittance * ky[m] * wave;
    }
  };
  if (strip > 0) add_waves(rising_, y - sheets_.levels()[strip - 1], 1);
  if (strip < sheets_.strips() - 1) add_waves(falling_, sheets_.levels()[strip] - y, -1);

  for (const NearSheet& sheet : sheets_.near(y)) {
    constexpr smoothing::Filter keys;
    const double t = sheet.offset / h, step = keys.step(t) - (t >= 0 ? 1 : 0), ramp = h * ramp_rounding(t);
    const double density = keys.value(t) / h;
    const bool across = sheets_.grid().slots[sheet.slot].component == Component::Ey;
    const Complex u_ramp = ikp * ramp, v_ramp = imaginary_unit * inverse_p * (ramp / k);
    for (Index m = 0; m < count; ++m) {
      const Complex strength = sheet.weight * strengths_[m * sheets_.grid().slot_count() + sheet.slot];
      const Jump jump = sheets_.jump(sheet.slot, kx_[m], strength);
      u[m] += jump.u * step + jump.v * u_ramp;
      v[m] += jump.v * step + jump.u * v_ramp * ky[m] * ky[m];
      if (across) normal[m] += strength * density;
    }
  }

  // TE: Hx = v and Hy = -kx u / k0. TM: Ex = -v and Ey = (kx u / k0 - Py) / permittivity.
  const double sign = duality_sign(medium.polarization);
  for (Index m = 0; m < count; ++m) {
    v[m] *= sign;
    normal[m] = (normal[m] - kx_[m] * u[m] / k) * inverse_p * sign;
  }
}

}  // namespace colonnade
