// A narrow zone of a lens is one period of a grating that sends the light into its first order. Moving that
// grating by a share u of its period turns the order's phase by 2 pi u, so a good one gives every phase.
#pragma once

#include "design/optimizers/bfgs.hpp"
#include "design/starts/edges/unit_cells.hpp"
#include "solver/interface/store.hpp"

namespace colonnade {

/// The mean of the lights' delays, in turns. A zone is one turn.
double lens_turns(const LensSpec& lens, double x);
/// Its slope: one over the local period, with the sign of the order.
double turns_slope(const LensSpec& lens, double x);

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
  Grating(const LensSpec& lens, const LensFactors& factors, double x, bool penalizes_pitch);

  double x() const { return x_; }
  double period() const { return period_; }

  /// Unit cells at a random offset. They may be too many to fit, or none.
  Values guess(const UnitCells& cells, int zones, double pitch_penalty, Draws& draws) const;
  /// Optimizes for so many solves, and moves the result to the phase that the lens wants.
  Deflector improved(const Deflector& start, int solves) const;
  /// Its merit where it lies: only the part of its amplitude that has that phase counts.
  double merit_of(const Deflector& deflector) const;

 private:
  /// What a coarse pitch takes from its merit.
  double pitch_loss(const Deflector& deflector) const;
  Values allowed_edges(const Deflector& deflector) const;

  const LensSpec& lens_;
  double x_, period_;
  int order_;
  bool penalizes_pitch_;
  std::vector<Complex> factors_;  ///< For each light's amplitude. Their sizes add up to 1.
  mutable Store store_;
};

}  // namespace colonnade
