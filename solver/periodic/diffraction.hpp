// The orders of one plane wave. Beyond an outer face of the slabs, at a distance d from it, the field is
//     u = incoming wave + sum over m of c_m exp(i kx_m x + i ky_m d),      kx_m = kx_0 + 2 pi m / period,
// and c_m is the Fourier coefficient of u along that face, less the incoming wave's.
#pragma once

#include <algorithm>
#include <cmath>

#include "core/polarization.hpp"
#include "solver/interface/solver.hpp"
#include "solver/thickness/basis.hpp"

namespace colonnade::periodic {

using walls::both_sides;
using walls::index_of;
using walls::outward;
using walls::wavenumber;

/// An order is left out of a sum once it has decayed by exp(-this).
inline constexpr double order_extinction = 16;
/// On a face itself the series never ends. At a richness of 1 it is cut at this many vacuum wavenumbers, or
/// this many orders if that is more, which is past the detail that the basis resolves.
inline constexpr double resolved_orders = 40;
/// The fade is exp(-order_extinction r^this) at the share r of that cut, and leaves the first half alone.
inline constexpr int fade_power = 16;

/// The orders from `first` to `last`, both included.
struct OrderRange {
  int first = 0, last = 0;
};

class Diffraction {
 public:
  Diffraction(const walls::BasisPlan& basis, double period, double richness, const PlaneWave& wave)
      : polarization_(basis.polarization),
        from_(wave.from),
        period_(period),
        span_(basis.span()),
        outer_{basis.chains[0].permittivity, basis.chains[1].permittivity},
        crystals_(basis.crystals),
        kx_(wavenumber * std::sqrt(permittivity(from_)).real() * std::sin(wave.angle)),
        densest_(std::max(std::sqrt(outer_[0]).real(), std::sqrt(outer_[1]).real())),
        highest_kx_(wavenumber * (2 * densest_ + resolved_orders * richness * std::max(1.0, 1 / period_))),
        incident_power_(std::norm(incoming(from_, 0)) * admittance(from_, 0).real() / wavenumber) {}

  Side from() const { return from_; }
  double period() const { return period_; }
  double face(Side side) const { return side == Side::Below ? span_.low : span_.high; }
  /// The larger of the half-spaces' indices.
  double densest() const { return densest_; }
  /// The half-space that holds the height, unless the slabs do. A face belongs to what lies above it.
  std::optional<Side> side_of(double y) const {
    if (y < span_.low) return Side::Below;
    return y >= span_.high ? std::optional(Side::Above) : std::nullopt;
  }
  Complex permittivity(Side side) const { return outer_[index_of(side)]; }

  double kx(int order) const { return kx_ + 2 * pi * order / period_; }
  /// The root that leaves or decays.
  Complex ky(Side side, int order) const {
    const Complex root = std::sqrt(wavenumber * wavenumber * permittivity(side) - kx(order) * kx(order));
    return crystals_.stretch(permittivity(side)) * (root.real() + root.imag() < 0 ? -root : root);
  }
  /// Whether it oscillates faster than it decays.
  bool travels(Side side, int order) const {
    return wavenumber * wavenumber * permittivity(side).real() > kx(order) * kx(order);
  }
  /// Those with |kx| up to so many vacuum wavenumbers, and order 0 at least.
  OrderRange orders_within(double index) const {
    const double middle = -kx_ * period_ / (2 * pi), reach = index * period_;
    return {std::min(0, static_cast<int>(std::ceil(middle - reach))),
            std::max(0, static_cast<int>(std::floor(middle + reach)))};
  }
  /// The power that c = 1 carries away, over the incident power.
  double share(Side side, int order) const {
    return admittance(side, order).real() / wavenumber / incident_power_;
  }
  /// Takes c to the order's amplitude at the origin.
  Complex to_origin(Side side, int order) const {
    return std::exp(-imaginary_unit * ky(side, order) * outward(side) * face(side));
  }

  /// The incoming wave at x = 0, on its own side.
  Fields incoming(double y) const {
    return wave(from_, 0, -outward(from_), std::exp(-imaginary_unit * ky(from_, 0) * outward(from_) * y));
  }
  /// Its share in a Fourier coefficient.
  Complex incoming(Side side, int order) const {
    return side == from_ && order == 0 ? incoming(face(side)).z : 0;
  }
  /// For each unit of width.
  double incident_power() const { return incident_power_; }
  /// The load f on its face's node that brings it in, at x = 0.
  Complex load() const { return -2.0 * imaginary_unit * admittance(from_, 0) * incoming(from_, 0); }

  /// ky / p, where p is 1 in TE and the permittivity in TM.
  Complex admittance(Side side, int order) const {
    return ky(side, order) / slope_divisor(polarization_, crystals_.across(permittivity(side)));
  }

  /// The orders that make up the field at this distance from a face.
  OrderRange orders_at(double distance) const {
    const double reaching = std::hypot(wavenumber * densest_, order_extinction / distance);
    return orders_within(std::min(reaching, highest_kx_) / wavenumber);
  }
  /// What c = 1 adds at x = 0 and that distance. The series is faded out where it has to end.
  Fields outgoing(Side side, int order, double distance) const {
    const double fade = order_extinction * std::pow(kx(order) / highest_kx_, fade_power);
    return wave(side, order, outward(side), std::exp(imaginary_unit * ky(side, order) * distance - fade));
  }

  /// The three components, from u, du/dx and du/dy in a material.
  Fields fields_from(Complex permittivity, Complex value, Complex along, Complex across) const {
    const Complex scale = imaginary_unit / wavenumber * -duality_sign(polarization_);
    return {value, scale * across / slope_divisor(polarization_, crystals_.across(permittivity)),
            -scale * along / slope_divisor(polarization_, permittivity)};
  }

 private:
  /// `way` is 1 for a wave that rises, and -1 for one that falls.
  Fields wave(Side side, int order, double way, Complex value) const {
    const Complex turned = imaginary_unit * value;
    return fields_from(permittivity(side), value, kx(order) * turned, way * ky(side, order) * turned);
  }

  Polarization polarization_;
  Side from_;
  double period_;
  Interval span_;
  std::array<Complex, 2> outer_;
  walls::Crystals crystals_;
  double kx_, densest_, highest_kx_, incident_power_;
};

}  // namespace colonnade::periodic
