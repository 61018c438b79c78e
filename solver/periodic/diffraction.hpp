// The orders of one plane wave. Beyond an outer face of the slabs, at a distance d from it, the field is
//     u = incoming wave + sum over m of c_m exp(i kx_m x + i ky_m d),      kx_m = kx_0 + 2 pi m / period,
// and c_m is the Fourier coefficient of u along that face, less the incoming wave's.
#pragma once

#include "solver/interface/solver.hpp"
#include "solver/thickness/basis.hpp"

namespace colonnade::periodic {

using walls::both_sides;
using walls::index_of;
using walls::outward;
using walls::wavenumber;

/// The orders from `first` to `last`, both included.
struct OrderRange {
  int first = 0, last = 0;
};

class Diffraction {
 public:
  Diffraction(const walls::BasisPlan& basis, double period, double richness, const PlaneWave& wave);

  Side from() const { return from_; }
  double period() const { return period_; }
  double face(Side side) const { return side == Side::Below ? span_.low : span_.high; }
  /// The larger of the half-spaces' indices.
  double densest() const { return densest_; }
  /// The half-space that holds the height, unless the slabs do. A face belongs to what lies above it.
  std::optional<Side> side_of(double y) const;
  Complex permittivity(Side side) const { return outer_[index_of(side)]; }

  double kx(int order) const { return kx_ + 2 * pi * order / period_; }
  /// The root that leaves or decays.
  Complex ky(Side side, int order) const;
  /// Whether it oscillates faster than it decays.
  bool travels(Side side, int order) const;
  /// Those with |kx| up to so many vacuum wavenumbers, and order 0 at least.
  OrderRange orders_within(double index) const;
  /// The power that c = 1 carries away, over the incident power.
  double share(Side side, int order) const;
  /// Takes c to the order's amplitude at the origin.
  Complex to_origin(Side side, int order) const;

  /// The incoming wave at x = 0, on its own side.
  Fields incoming(double y) const;
  /// Its share in a Fourier coefficient.
  Complex incoming(Side side, int order) const {
    return side == from_ && order == 0 ? incoming(face(side)).z : 0;
  }
  /// For each unit of width.
  double incident_power() const { return incident_power_; }
  /// The load f on its face's node that brings it in, at x = 0.
  Complex load() const;

  /// ky / p, where p is 1 in TE and the permittivity in TM.
  Complex admittance(Side side, int order) const;

  /// The orders that make up the field at this distance from a face.
  OrderRange orders_at(double distance) const;
  /// What c = 1 adds at x = 0 and that distance. The series is faded out where it has to end.
  Fields outgoing(Side side, int order, double distance) const;

  /// The three components, from u, du/dx and du/dy in a material.
  Fields fields_from(Complex permittivity, Complex value, Complex along, Complex across) const;

 private:
  /// `way` is 1 for a wave that rises, and -1 for one that falls.
  Fields wave(Side side, int order, double way, Complex value) const;

  Polarization polarization_;
  Side from_;
  double period_;
  Interval span_;
  std::array<Complex, 2> outer_;
  walls::Crystals crystals_;
  double kx_, densest_, highest_kx_, incident_power_;
};

}  // namespace colonnade::periodic
