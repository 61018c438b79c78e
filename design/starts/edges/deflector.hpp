// A narrow zone of a lens is one period of a grating that sends the light into its first order. Moving that
// grating by a share u of its period turns the order's phase by 2 pi u, so a good one gives every phase.
#pragma once

#include <algorithm>
#include <cmath>

#include "design/optimizers/bfgs.hpp"
#include "design/starts/edges/unit_cells.hpp"
#include "solver/interface/store.hpp"

namespace colonnade {

struct Deflector {
  /// In zones. In the lens they lie where order * lens_turns is that, and a multiple of `zones`.
  Values edges;
  int zones = 1;     ///< It repeats after so many. Steep rays are deflected far better by zones that differ.
  double merit = 0;  ///< Its amplitude, as a mean over the lights, less the cost of a coarse pitch.
  std::vector<Secant> secants{};  ///< What its search has learnt.
};

/// The grating at one place of a lens. Any thread may use it.
class Grating {
 public:
  /// The lens must outlive it. With `penalizes_pitch`, a coarse pitch costs merit.
  Grating(const LensSpec& lens, const LensFactors& factors, double x, bool penalizes_pitch)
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

  double x() const { return x_; }
  double period() const { return period_; }

  /// Unit cells at a random offset. They may be too many to fit, or none.
  Values guess(const UnitCells& cells, int zones, double pitch_penalty, Draws& draws) const {
    const double offset = draws.next() / 2;
    const auto wanted = [&](double x) {
      std::vector<Complex> local = factors_;
      for (Complex& factor : local) factor *= std::polar(1.0, -2 * pi * (order_ * x / period_ + offset));
      return local;
    };
    const UnitCells::Layout layout = cells.lay_out(wanted, {0, zones * period_}, pitch_penalty);
    return scaled(layout.edges, zones / layout.end);
  }

  /// Optimizes for so many solves, and moves the result to the phase that the lens wants.
  Deflector improved(const Deflector& start, int solves) const {
    const Values first = allowed_edges(start);
    const double length = start.zones * period_;
    const std::size_t count = first.size();
    const double slack = length - lens_.least.up_to(count), typical = slack / static_cast<double>(count);
    // Feature i has its least size and the share z_i^2 / |z|^2 of the slack, so that every z is allowed.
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

  /// Its merit where it lies: only the part of its amplitude that has that phase counts.
  double merit_of(const Deflector& deflector) const {
    const std::vector<Complex> amplitudes =
        CellSolver(lens_, x_, deflector.zones * period_, deflector.zones * order_, store_)
            .amplitudes(allowed_edges(deflector));
    double merit = -pitch_loss(deflector);
    for (std::size_t c = 0; c < amplitudes.size(); ++c) merit += (factors_[c] * amplitudes[c]).real();
    return merit;
  }

 private:
  /// In inner wavelengths: about the most that a feature grows in one step.
  static constexpr double longest_move = 0.15;
  /// A feature's slack is what it has over its least size. None starts with under this share of the mean
  /// slack, since at 0 its gradient vanishes.
  static constexpr double least_share = 0.003;
  /// More pillars leave the optimizer more to gain. A mean pitch costs this much merit for each inner
  /// wavelength by which its slack is more than ample.
  static constexpr double pitch_cost = 0.04, ample_slack = 0.4;

  /// What a coarse pitch takes from its merit.
  double pitch_loss(const Deflector& deflector) const {
    if (!penalizes_pitch_) return 0;
    const double pitch = 2 * deflector.zones * period_ / static_cast<double>(deflector.edges.size());
    return pitch_cost * std::max(0.0, (pitch - lens_.least.pitch()) / inner_wavelength(lens_) - ample_slack);
  }

  Values allowed_edges(const Deflector& deflector) const {
    Values edges = scaled(deflector.edges, period_);
    const double middle = (edges.front() + edges.back()) / 2,
                 half = (deflector.zones * period_ - lens_.least.gap) / 2;
    return Spacing({middle - half, middle + half}, lens_.least).project(std::move(edges));
  }

  const LensSpec& lens_;
  double x_, period_;
  int order_;
  bool penalizes_pitch_;
  std::vector<Complex> factors_;  ///< For each light's amplitude. Their sizes add up to 1.
  mutable Store store_;
};

/// One branch's edges. They reach a zone past each end of `x`.
struct LensPiece {
  Interval x;
  Values edges;
};

struct SidePlan {
  double end = 0;          ///< The end of the lens from which the search goes inwards.
  double widest_zone = 0;  ///< It stops where the zones grow wider.
  double effort = 0;       ///< About how many walls each light may be solved on, to try guesses.
  bool good_cells = true;  ///< Otherwise most guesses are random, and a coarse pitch costs nothing.
  int seed = 0;
};

/// Pieces that adjoin, by rising x. deflector_search.cpp says how they are found.
std::vector<LensPiece> search_deflectors(const LensSpec& lens, const UnitCells& cells,
                                         const LensFactors& factors, const SidePlan& plan);

/// About how many walls that solves, for each light.
double search_walls(const LensSpec& lens, const SidePlan& plan);

}  // namespace colonnade
