// The plane waves of the scattered field W. A wave of the bare stack, chi(y) exp(-i kx x), is a load like any
// other (see loads.hpp), so it measures W's spectrum from four Fourier transforms and the two end walls.
#pragma once

#include "solver/interface/face_waves.hpp"
#include "solver/walls/loads.hpp"

namespace colonnade::walls {

/// Its arguments and results are in the job's unit.
class OuterSpectrum {
 public:
  /// The arguments must outlive this.
  OuterSpectrum(const Medium& medium, const Frame& frame, const Sections& sections,
                const BoxValues& scattered);

  /// For waves that travel, or nearly do, at any height that is not near the box.
  std::unique_ptr<Waves> far_waves(const WaveRule& rule) const;
  Radiator radiator(double limit) const;

 private:
  class Faces;
  /// The channels' transforms for each kx, with x measured from `origin`.
  std::vector<Complex> transforms(const Progression& kx, double origin) const;
  /// The waves exp(-i kx (x - origin)) on the two end walls.
  std::array<Complex, 2> end_phases(Complex rate, double origin) const {
    const double start = origin / frame_.wavelength;
    return {std::exp(rate * (start - frame_.box.x.low)), std::exp(rate * (start - frame_.box.x.high))};
  }
  /// The end walls' share of the load of chi(y) exp(-i kx (x - origin)) on W, for chi = 1 at one node. `rate`
  /// is i kx times the wavelength.
  Complex on_ends(std::size_t node, Complex rate, const std::array<Complex, 2>& phases) const {
    return phases[0] * (by_value_[0][node] + rate * by_slope_[0][node]) +
           phases[1] * (by_value_[1][node] - rate * by_slope_[1][node]);
  }
  /// One face's share of that load, given chi there.
  Complex on_face(Side side, Complex rate, const Wave& chi, const Complex* transforms) const;
  /// W's transform at a height between the faces.
  Wave between(const StackSpectrum& stack, double y, double origin, const Complex* transforms) const;

  const Medium& medium_;
  const Frame& frame_;
  const Basis& basis_;
  const BoxValues& scattered_;
  std::vector<double> heights_;
  /// For each end and each node between the faces: what the wave's value takes there, and its outward slope.
  std::array<Vector, 2> by_value_, by_slope_;
};

}  // namespace colonnade::walls
