#include "solver/background/sources/half_space.hpp"

#include <fmt/format.h>

#include <cmath>

#include "colonnade/errors.hpp"
#include "core/special/quadrature.hpp"

namespace colonnade {
namespace {

constexpr double gaussian_reach = 10.5;   // In 1 / waist. The spectrum has fallen to 1e-12 there.
constexpr double nearest_grazing = 1e-7;  // Radians. At 0, rising and falling waves are the same wave.

}  // namespace

HalfSpace::HalfSpace(const Medium& medium, Side side)
    : side(side),
      vacuum_k(medium.wavenumber()),
      k(layer_wavenumber(medium, medium.outer_layer(side))),
      stretch(medium.stretch(medium.outer_layer(side))),
      divisor(slope_divisor(medium, medium.outer_layer(side))),
      face(medium.uniform() ? 0 : (side == Side::Below ? medium.faces.front() : medium.faces.back())),
      outward(side == Side::Below ? -1 : 1) {}

void HalfSpace::require_transparent(const char* user) const {
  if (k.real() > k.imag()) return;
  throw InputError(fmt::format(
      "{} cannot travel {} the stack: the background's outer layer there has the index {:.4g} + {:.4g}i, "
      "and its real part must be the larger",
      user, side == Side::Below ? "below" : "above", k.real() / vacuum_k, k.imag() / vacuum_k));
}

void require_crossing(double angle, const char* user) {
  if (std::abs(angle) < pi / 2) return;
  throw InputError(
      fmt::format("the angle of {} is {:g} degrees: it must lie between -90 and 90", user, angle * 180 / pi));
}

Complex outgoing_wave(const StackSpectrum& stack, const HalfSpace& in, Point origin, const HalfSpace& out,
                      Point at) {
  const Complex kx = stack.kx();
  const Complex phase = kx * (at.x - origin.x) + in.ky(kx) * in.outward * (origin.y - in.face) +
                        out.ky(kx) * out.outward * (at.y - out.face);
  return (in.side == out.side ? stack.reflection(in.side) : stack.transmission(in.side)) *
         std::exp(imaginary_unit * phase);
}

GaussianSpectrum::GaussianSpectrum(const HalfSpace& space, double waist, double angle)
    : space_(space), waist_(waist), middle_(space.k.real() * std::sin(angle)) {
  space.require_transparent("a Gaussian beam");
  require_crossing(angle, "a Gaussian beam");
  if (!(waist > 0) || !std::isfinite(waist)) {
    throw InputError(fmt::format("the waist of a Gaussian beam is {:g}: it must be above 0", waist));
  }
  const double k = space.k.real();
  band_ = {std::max(-k, middle_ - gaussian_reach / waist), std::min(k, middle_ + gaussian_reach / waist)};
  const auto area_to = [&](double kx) {
    return std::sqrt(pi) / waist * std::erf((kx - middle_) * waist / 2);
  };
  height_ = 1 / (area_to(band_.high) - area_to(band_.low));

  const auto turning = [&](double a, double b) { return 2 * half_width() * k * (std::sin(b) - std::sin(a)); };
  for (const Node node : oscillating_rule({{std::asin(band_.low / k), std::asin(band_.high / k)}}, turning)) {
    const double kx = k * std::sin(node.at);
    power_ += 2 * pi * node.weight * k * std::cos(node.at) * space.flux(kx) * std::pow(amplitude(kx), 2);
  }
}

Direction direction_of(const FarField& far) {
  const double sine = std::sin(radians(far.angle)), cosine = std::cos(radians(far.angle));
  return {cosine >= 0 ? Side::Above : Side::Below,
          std::atan2(sine, std::max(std::abs(cosine), nearest_grazing))};
}

}  // namespace colonnade
