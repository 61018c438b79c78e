// Where the poles of g lie in the plane of kx. By the argument principle, the number inside a closed path is
// the number of turns that the dispersion function makes along it.
#pragma once

#include <optional>

#include "solver/background/green/stack.hpp"

namespace colonnade {

/// Whether surface plasmons can exist: TM with a layer of negative permittivity.
bool has_plasmons(const Medium& medium);

/// No pole or branch point has a real part beyond this.
double spectrum_limit(const Medium& medium);

class PoleFinder {
 public:
  /// The medium must outlive this.
  explicit PoleFinder(const Medium& medium) : medium_(&medium), spectrum_(medium, 0) {}

  /// The poles inside a polygon, given anticlockwise. It must not cross the cut of an outer layer.
  int count(std::span<const Complex> corners);

  /// Every pole in a rectangle, to rounding error.
  std::vector<Complex> locate(Complex lower_left, Complex upper_right);

  /// The pole that the secant method reaches from `start` without going further than `radius`.
  std::optional<Complex> polish(Complex start, double radius);

 private:
  struct Sample {
    Complex kx, logarithm;
    double thickness_phase;  ///< The sum of |Re ky| thickness, which sets how fast the function can turn.
  };
  Sample sample(Complex kx);
  double turning(const Sample& from, const Sample& to, int depth);

  const Medium* medium_;
  StackSpectrum spectrum_;
};

}  // namespace colonnade
