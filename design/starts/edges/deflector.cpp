#include "design/starts/edges/deflector.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/starts/climb.hpp"
#include "design/starts/edges/cell_solver.hpp"

namespace colonnade {
namespace {

using Values = std::vector<double>;

/// In wavelengths within the pillars: about the most that a feature grows in one step.
constexpr double longest_move = 0.15;
/// A least feature starts with this share of the mean play, since it could never leave none.
constexpr double least_share = 0.003;
/// More pillars leave the optimizer more to gain. A mean pitch costs this much merit for each inner
/// wavelength by which its play is more than ample.
constexpr double pitch_cost = 0.04, ample_play = 0.4;
constexpr double store_bytes = 1e7;

Values scaled(Values values, double factor) {
  for (double& value : values) value *= factor;
  return values;
}

}  // namespace

double lens_turns(const LensBrief& brief, double x) {
  double sum = 0, weight = 0;
  for (const LensLight& light : brief.lights) {
    sum += light.weight * light.delay(x);
    weight += light.weight;
  }
  return sum / weight / (2 * pi);
}

double turns_slope(const LensBrief& brief, double x) {
  const double step = brief.lights.front().medium.wavelength / 8;
  return (lens_turns(brief, x + step) - lens_turns(brief, x - step)) / (2 * step);
}

Grating::Grating(const LensBrief& brief, const LensFactors& factors, double x, bool thrifty)
    : brief_(brief),
      x_(x),
      period_(1 / std::abs(turns_slope(brief, x))),
      order_(turns_slope(brief, x) > 0 ? 1 : -1),
      thrifty_(thrifty),
      factors_(factors_at(brief, factors, x)),
      store_(store_bytes) {
  double total = 0;
  for (const Complex factor : factors_) total += std::abs(factor);
  for (Complex& factor : factors_) factor *= std::polar(1 / total, 2 * pi * lens_turns(brief, x));
}

Values Grating::allowed_edges(const Deflector& deflector) const {
  Values edges = scaled(deflector.edges, period_);
  const double middle = (edges.front() + edges.back()) / 2,
               half = (deflector.zones * period_ - brief_.least.gap) / 2;
  return Spacing({middle - half, middle + half}, brief_.least).project(std::move(edges));
}

Values Grating::guess(const UnitCells& cells, int zones, double thrift, Draws& draws) const {
  const double offset = draws.next() / 2;
  const auto wanted = [&](double x) {
    std::vector<Complex> local = factors_;
    for (Complex& factor : local) factor *= std::polar(1.0, -2 * pi * (order_ * x / period_ + offset));
    return local;
  };
  const UnitCells::Layout layout = cells.lay_out(wanted, {0, zones * period_}, thrift);
  return scaled(layout.edges, zones / layout.end);
}

// Feature i has its least size and the share z_i^2 / |z|^2 of the play, so that every z is allowed.
Deflector Grating::improved(const Deflector& start, int solves) const {
  const Values first = allowed_edges(start);
  const double length = start.zones * period_;
  const std::size_t count = first.size();
  const double play = length - brief_.least.up_to(count), typical = play / static_cast<double>(count);
  Climb from{Values(count), start.inverse_curvature};
  for (std::size_t i = 0; i < count; ++i) {
    const double size = (i + 1 < count ? first[i + 1] : first.front() + length) - first[i];
    from.at[i] = std::sqrt(std::max((size - brief_.least.after(i)) / typical, least_share));
  }

  CellSolver solver(brief_, x_, length, start.zones * order_, store_);
  Deflector best{scaled(first, 1 / period_), start.zones};
  const auto slope_at = [&](const Values& z) {
    const double norm = std::inner_product(z.begin(), z.end(), z.begin(), 0.0);
    Values edges{first.front()};
    for (std::size_t i = 0; i + 1 < count; ++i)
      edges.push_back(edges.back() + brief_.least.after(i) + play * z[i] * z[i] / norm);
    const CellSolver::Sum sum = solver.sum(edges, factors_);
    Slope slope{std::abs(sum.value), Values(count)};
    double mean = 0;
    for (std::size_t i = count - 1; i > 0; --i) {
      slope.gradient[i - 1] = slope.gradient[i] + sum.gradient[i];
      mean += slope.gradient[i - 1] * z[i - 1] * z[i - 1] / norm;
    }
    for (std::size_t i = 0; i < count; ++i)
      slope.gradient[i] = 2 * play * z[i] / norm * (slope.gradient[i] - mean);
    if (slope.value > best.merit) {
      best = {scaled(std::move(edges), 1 / period_), start.zones, slope.value};
      for (double& edge : best.edges) edge += order_ * std::arg(sum.value) / (2 * pi);
    }
    return slope;
  };
  const double longest = std::min(1.0, longest_move * inner_wavelength(brief_) / (2 * typical));
  best.inverse_curvature = climb(std::move(from), slope_at, solves, longest).inverse_curvature;
  best.merit += promise(best);
  return best;
}

double Grating::promise(const Deflector& deflector) const {
  if (!thrifty_) return 0;
  const double pitch = 2 * deflector.zones * period_ / static_cast<double>(deflector.edges.size());
  return -pitch_cost * std::max(0.0, (pitch - brief_.least.pitch()) / inner_wavelength(brief_) - ample_play);
}

double Grating::merit_of(const Deflector& deflector) const {
  const std::vector<Complex> amplitudes =
      CellSolver(brief_, x_, deflector.zones * period_, deflector.zones * order_, store_)
          .amplitudes(allowed_edges(deflector));
  double merit = promise(deflector);
  for (std::size_t c = 0; c < amplitudes.size(); ++c) merit += (factors_[c] * amplitudes[c]).real();
  return merit;
}

}  // namespace colonnade
