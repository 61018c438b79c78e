// What the faces of a stack add to the Green's function, as a sum over a contour in kx:
//   field(x) = sum over nodes of weight exp(i kx x) L L' scattered(kx; y, y') / (2 pi).
#pragma once

#include <memory>
#include <span>

#include "solver/background/green/terminals.hpp"

namespace colonnade {

class ScatteredField {
 public:
  virtual ~ScatteredField() = default;
  /// Adds the field at each target, x >= 0 to the right of the source. Safe to call from many threads.
  virtual void add(double x, int source, std::span<Complex> out) const = 0;
};

/// Sums the contour for each x. Every octave of x has a contour of its own, made when it is first needed.
/// The terminals must outlive the result.
std::unique_ptr<const ScatteredField> make_octave_sums(const Terminals& terminals);

/// Tabulates the sum at evenly spaced x by a non-uniform FFT. It suits sources far from the faces, whose
/// spectra are band-limited but turn too fast for a short contour.
std::unique_ptr<const ScatteredField> make_distant_table(const Terminals& terminals, double reach);

}  // namespace colonnade
