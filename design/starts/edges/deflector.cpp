#include "design/starts/edges/deflector.hpp"

#include <algorithm>
#include <cmath>

#include "design/starts/edges/cell_solver.hpp"

namespace colonnade {
namespace {

/// In inner wavelengths: about the most that a feature grows in one step.
constexpr double longest_move = 0.15;
/// A feature's slack is what it has over its least size. None starts with under this share of the mean slack,
/// since at 0 its gradient vanishes.
constexpr double least_share = 0.003;
/// More pillars leave the optimizer more to gain. A mean pitch costs this much merit for each inner
/// wavelength by which its slack is more than ample.
constexpr double pitch_cost = 0.04, ample_slack = 0.4;

}  // namespace

double lens_turns(const LensSpec& lens, double x) {
  double sum = 0, weight = 0;
  for (const LensLight& light : lens.lights) {
    sum += light.weight * light.delay(x);
    weight += light.weight;
  }
  return sum / weight / (2 * pi);
}

double turns_slope(const LensSpec& lens, double x) {
  const double step = lens.lights.front().medium.wavelength / 8;
  return (lens_turns(lens, x + step) - lens_turns(lens, x - step)) / (2 * step);
}

Grating::Grating(const LensSpec& lens, const LensFactors& factors, double x, bool penalizes_pitch)
    : lens_(lens),
      x_(x),
      period_(1 / std::abs(turns_slope(lens, x))),
      order_(turns_slope(lens, x) > 0 ? 1 : -1),
      penalizes_pitch_(penalizes_pitch),
      factors_(factors_at(lens, factors, x)),
      store_(cell_store_bytes) {
  double total = 0;
  for (const Complex factor : factors_) total += std::abs(factor);
  for (Complex& factor : factors_) factor *= std::polar(1 / total, 2 * pi * lens_turns(lens, x));
}

Values Grating::allowed_edges(const Deflector& deflector) const {
  Values edges = scaled(deflector.edges, period_);
  const double middle = (edges.front() + edges.back()) / 2,
               half = (deflector.zones * period_ - lens_.least.gap) / 2;
  return Spacing({middle - half, middle + half}, lens_.least).project(std::move(edges));
}

Values Grating::guess(const UnitCells& cells, int zones, double pitch_penalty, Draws& draws) const {
  const double offset = draws.next() / 2;
  const auto wanted = [&](double x) {
    std::vector<Complex> local = factors_;
    for (Complex& factor : local) factor *= std::polar(1.0, -2 * pi * (order_ * x / period_ + offset));
    return local;
  };
  const UnitCells::Layout layout = cells.lay_out(wanted, {0, zones * period_}, pitch_penalty);
  return scaled(layout.edges, zones / layout.end);
}

// Feature i has its least size and the share z_i^2 / |z|^2 of the slack, so that every z is allowed.
Deflector Grating::improved(const Deflector& start, int solves) const {
  const Values first = allowed_edges(start);
  const double length = start.zones * period_;
  const std::size_t count = first.size();
  const double slack = length - lens_.least.up_to(count), typical = slack / static_cast<double>(count);
  Values from(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double size = (i + 1 < count ? first[i + 1] : first.front() + length) - first[i];
    from[i] = std::sqrt(std::max((size - lens_.least.after(i)) / typical, least_share));
  }

  CellSolver solver(lens_, x_, length, start.zones * order_, store_);
  Deflector best{scaled(first, 1 / period_), start.zones};
  const auto evaluate = [&](const Values& z) {
    const double norm = dot(z, z);
    Values edges{first.front()};
    for (std::size_t i = 0; i + 1 < count; ++i)
      edges.push_back(edges.back() + lens_.least.after(i) + slack * z[i] * z[i] / norm);
    const CellSolver::Sum sum = solver.sum(edges, factors_);
    const double merit = std::abs(sum.value);
    Values gradient(count);
    double mean = 0;
    for (std::size_t i = count - 1; i > 0; --i) {
      gradient[i - 1] = gradient[i] + sum.gradient[i];
      mean += gradient[i - 1] * z[i - 1] * z[i - 1] / norm;
    }
    for (std::size_t i = 0; i < count; ++i) gradient[i] = 2 * slack * z[i] / norm * (gradient[i] - mean);
    if (merit > best.merit) {
      best = {scaled(std::move(edges), 1 / period_), start.zones, merit};
      for (double& edge : best.edges) edge += order_ * std::arg(sum.value) / (2 * pi);
    }
    return std::pair{merit, gradient};
  };
  const double longest = std::min(1.0, longest_move * inner_wavelength(lens_) / (2 * typical));
  best.secants = maximize(evaluate, std::move(from), start.secants, solves, longest);
  best.merit -= pitch_loss(best);
  return best;
}

double Grating::pitch_loss(const Deflector& deflector) const {
  if (!penalizes_pitch_) return 0;
  const double pitch = 2 * deflector.zones * period_ / static_cast<double>(deflector.edges.size());
  return pitch_cost * std::max(0.0, (pitch - lens_.least.pitch()) / inner_wavelength(lens_) - ample_slack);
}

double Grating::merit_of(const Deflector& deflector) const {
  const std::vector<Complex> amplitudes =
      CellSolver(lens_, x_, deflector.zones * period_, deflector.zones * order_, store_)
          .amplitudes(allowed_edges(deflector));
  double merit = -pitch_loss(deflector);
  for (std::size_t c = 0; c < amplitudes.size(); ++c) merit += (factors_[c] * amplitudes[c]).real();
  return merit;
}

}  // namespace colonnade
