#include "solver/periodic/diffraction.hpp"

#include <algorithm>
#include <cmath>

#include "core/polarization.hpp"

namespace colonnade::periodic {
namespace {

/// An order is left out of a sum once it has decayed by exp(-this).
constexpr double order_extinction = 16;
/// On a face itself the series never ends. At a richness of 1 it is cut at this many vacuum wavenumbers, or
/// this many orders if that is more, which is past the detail that the basis resolves.
constexpr double resolved_orders = 40;
/// The fade is exp(-order_extinction r^this) at the share r of that cut, and leaves the first half alone.
constexpr int fade_power = 16;

}  // namespace

Diffraction::Diffraction(const walls::BasisPlan& basis, double period, double richness, const PlaneWave& wave)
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

std::optional<Side> Diffraction::side_of(double y) const {
  if (y < span_.low) return Side::Below;
  return y >= span_.high ? std::optional(Side::Above) : std::nullopt;
}

Complex Diffraction::ky(Side side, int order) const {
  const Complex root = std::sqrt(wavenumber * wavenumber * permittivity(side) - kx(order) * kx(order));
  return crystals_.stretch(permittivity(side)) * (root.real() + root.imag() < 0 ? -root : root);
}

bool Diffraction::travels(Side side, int order) const {
  return wavenumber * wavenumber * permittivity(side).real() > kx(order) * kx(order);
}

OrderRange Diffraction::orders_within(double index) const {
  const double middle = -kx_ * period_ / (2 * pi), reach = index * period_;
  return {std::min(0, static_cast<int>(std::ceil(middle - reach))),
          std::max(0, static_cast<int>(std::floor(middle + reach)))};
}

Complex Diffraction::admittance(Side side, int order) const {
  return ky(side, order) / slope_divisor(polarization_, crystals_.across(permittivity(side)));
}

double Diffraction::share(Side side, int order) const {
  return admittance(side, order).real() / wavenumber / incident_power_;
}

Complex Diffraction::to_origin(Side side, int order) const {
  return std::exp(-imaginary_unit * ky(side, order) * outward(side) * face(side));
}

Fields Diffraction::wave(Side side, int order, double way, Complex value) const {
  const Complex turned = imaginary_unit * value;
  return fields_from(permittivity(side), value, kx(order) * turned, way * ky(side, order) * turned);
}

Fields Diffraction::incoming(double y) const {
  return wave(from_, 0, -outward(from_), std::exp(-imaginary_unit * ky(from_, 0) * outward(from_) * y));
}

Complex Diffraction::load() const {
  return -2.0 * imaginary_unit * admittance(from_, 0) * incoming(from_, 0);
}

OrderRange Diffraction::orders_at(double distance) const {
  const double reaching = std::hypot(wavenumber * densest_, order_extinction / distance);
  return orders_within(std::min(reaching, highest_kx_) / wavenumber);
}

Fields Diffraction::outgoing(Side side, int order, double distance) const {
  const double fade = order_extinction * std::pow(kx(order) / highest_kx_, fade_power);
  return wave(side, order, outward(side), std::exp(imaginary_unit * ky(side, order) * distance - fade));
}

Fields Diffraction::fields_from(Complex permittivity, Complex value, Complex along, Complex across) const {
  const Complex scale = imaginary_unit / wavenumber * -duality_sign(polarization_);
  return {value, scale * across / slope_divisor(polarization_, crystals_.across(permittivity)),
          -scale * along / slope_divisor(polarization_, permittivity)};
}

}  // namespace colonnade::periodic
