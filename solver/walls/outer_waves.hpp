// The plane waves of the scattered field W. A wave of the bare stack, chi(y) exp(-i kx x), is a load like any
// other (see loads.hpp), so it measures W's spectrum from four Fourier transforms and the two end walls.
#pragma once

#include "solver/background/green/stack.hpp"
#include "solver/interface/solved_case.hpp"
#include "solver/walls/loads.hpp"

namespace colonnade::walls {

/// Its arguments and results are in the job's unit.
class OuterSpectrum {
 public:
  /// `scattered` has one patch that covers the lattice. The arguments must outlive this.
  OuterSpectrum(const Medium& medium, const Frame& frame, const Sections& sections, const Traces& scattered);

  /// For waves that travel, or nearly do, at any height that is not near the box.
  std::unique_ptr<Waves> far_waves(const WaveRule& rule) const;
  Radiator radiator(double limit) const;

 private:
  class Faces;
  class FarWaves;
  /// The channels' transforms for each kx, with x measured from `origin`.
  std::vector<Complex> transforms(const Progression& kx, double origin) const;
  /// The load of chi(y) exp(-i kx (x - origin)) on W.
  template <class Profile>
  Complex measured(Complex kx, double origin, const Complex* transforms, const Profile& chi) const;
  /// One face's share of that load, given chi there. `rate` is i kx times the wavelength.
  Complex on_face(Side side, Complex rate, const Wave& chi, const Complex* transforms) const;

  const Medium& medium_;
  const Frame& frame_;
  const Basis& basis_;
  const Traces& scattered_;
  std::vector<double> heights_;
  /// For each end and each node between the faces: what the wave's value takes there, and its outward slope.
  std::array<Vector, 2> by_value_, by_slope_;
};

/// The waves of a field that is given on the two outer faces, at `x`. They are zero between the faces.
std::unique_ptr<Waves> waves_from_faces(const Medium& medium, Interval faces, const WaveRule& rule,
                                        const Progression& x, const std::array<Vector, 2>& values);

}  // namespace colonnade::walls
