#include "monitors/band.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"
#include "monitors/sheet_spectra.hpp"
#include "solver/green/stack.hpp"

namespace colonnade {
namespace {

/// A wave is dropped once it has decayed by exp(-this).
constexpr double extinction = 30;

/// Keys' kernel at t cells, and what it adds to a unit step and to a unit ramp at 0.
struct Rounding {
  double kernel, step, ramp;
};

Rounding rounding(double t, bool above) {
  const double a = std::abs(t), b = 2 - a;
  const Rounding right =
      a < 1
          ? Rounding{1 + a * a * (1.5 * a - 2.5), -0.5 + a + a * a * a * (0.375 * a - 5.0 / 6),
                     7.0 / 60 + a * (a - 1) / 2 + a * a * a * a * (0.075 * a - 5.0 / 24)}
          : Rounding{b * b * (b - 1) / 2, b * b * b * (1.0 / 6 - b / 8), b * b * b * b * (b / 40 - 1.0 / 24)};
  return {right.kernel, above ? right.step : -right.step, right.ramp};
}

}  // namespace

Band::Band(const Sheets& sheets, const Field& polarization, Index first, Index count, double origin,
           const Progression& wavenumbers, const std::function<Complex(Complex)>& window)
    : sheets_(sheets),
      origin_(origin),
      kx_(wavenumbers),
      strengths_(sheet_spectra(sheets.grid(), polarization, first, count, origin, wavenumbers)),
      ky_(sheets.medium().permittivity.size() * kx_.count),
      rising_(sheets.strips() * kx_.count),
      falling_(rising_.size()) {
  parallel_for(kx_.count, 512, [&](Index begin, Index end) {
    StripWaves waves;
    const Index slots = sheets.grid().slot_count();
    for (Index m = begin; m < end; ++m) {
      const Complex weight = window(kx_[m]) * (std::abs(kx_.step) / (2 * pi));
      const auto strengths = std::span(strengths_).subspan(m * slots, slots);
      for (Complex& strength : strengths) strength *= weight;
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

Index Band::alive(double y) const {
  const double beyond = std::max(y - sheets_.levels().back(), sheets_.levels().front() - y);
  if (beyond <= 0) return kx_.count;
  const Medium& medium = sheets_.medium();
  const double limit = std::hypot(layer_wavenumber(medium, medium.layer_at(y)).real(), extinction / beyond);
  const double count = (std::copysign(limit, kx_.step) - kx_.first.real()) / kx_.step + 2;
  return static_cast<Index>(std::clamp(count, 0.0, static_cast<double>(kx_.count)));
}

void Band::spectra_at(double y, Index count, Spectra& out) const {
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
    const Rounding shape = rounding(sheet.offset / h, sheet.offset >= 0);
    const bool across = sheets_.grid().slots[sheet.slot].component == Component::Ey;
    const Complex u_ramp = ikp * (shape.ramp * h), v_ramp = imaginary_unit * inverse_p * (shape.ramp * h / k);
    for (Index m = 0; m < count; ++m) {
      const Complex strength = sheet.weight * strengths_[m * sheets_.grid().slot_count() + sheet.slot];
      const Jump jump = sheets_.jump(sheet.slot, kx_[m], strength);
      u[m] += jump.u * shape.step + jump.v * u_ramp;
      v[m] += jump.v * shape.step + jump.u * v_ramp * ky[m] * ky[m];
      if (across) normal[m] += strength * (shape.kernel / h);
    }
  }

  // TE: Hx = v and Hy = -kx u / k0. TM: Ex = -v and Ey = (kx u / k0 - Py) / permittivity.
  const double sign = medium.polarization == Polarization::TE ? 1 : -1;
  for (Index m = 0; m < count; ++m) {
    v[m] *= sign;
    normal[m] = (normal[m] - kx_[m] * u[m] / k) * inverse_p * sign;
  }
}

void Band::add_rows(const Progression& x, std::span<const double> heights, std::span<Fields* const> rows,
                    int components) const {
  Index count = 0;
  for (double y : heights) count = std::max(count, alive(y));
  if (count == 0) return;
  const ChirpSum sum(kx_.part(0, count), {x.first - origin_, x.step, x.count});
  parallel_for(std::ssize(heights), 4, [&](Index begin, Index end) {
    Buffer work = sum.work_space();
    Spectra spectra;
    std::vector<Complex> values(x.count);
    for (Index row = begin; row < end; ++row) {
      spectra_at(heights[row], count, spectra);
      for (int c = 0; c < components; ++c) {
        sum.apply(spectra[c], values, work);
        for (Index i = 0; i < x.count; ++i) rows[row][i].*field_members[c] += values[i];
      }
    }
  });
}

void Band::add_segment(const Segment& segment, std::span<Fields> out) const {
  // Each wave is stepped away from the device, the way in which it decays.
  const bool above = segment.first.y >= sheets_.levels().back();
  const bool reversed = above == (segment.step.y < 0);
  const Point start = segment[reversed ? segment.count - 1 : 0];
  const double step_x = reversed ? -segment.step.x : segment.step.x;
  const Complex* ky = ky_.data() + sheets_.medium().layer_at(start.y) * kx_.count;
  const Index count = alive(start.y);
  Spectra spectra;
  spectra_at(start.y, count, spectra);
  for (Index m = 0; m < count; ++m) {
    Complex wave = std::exp(imaginary_unit * kx_[m] * (start.x - origin_));
    const Complex phase = kx_[m] * step_x + ky[m] * std::abs(segment.step.y);
    const Complex ratio = segment.count > 1 ? std::exp(imaginary_unit * phase) : 1;
    const auto all = static_cast<double>(segment.count);
    const double lasts = phase.imag() * all > extinction ? 1 + extinction / phase.imag() : all;
    const Fields amplitude{spectra[0][m], spectra[1][m], spectra[2][m]};
    for (Index i = 0; i < static_cast<Index>(lasts); ++i, wave *= ratio) {
      Fields& sum = out[reversed ? segment.count - 1 - i : i];
      sum.z += amplitude.z * wave;
      sum.x += amplitude.x * wave;
      sum.y += amplitude.y * wave;
    }
  }
}

}  // namespace colonnade
