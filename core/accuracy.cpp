#include "core/accuracy.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/reach.hpp"

namespace colonnade {

std::string broken_rule(Complex permittivity, const std::string& rule) {
  return fmt::format("a shape has, or cuts into, a permittivity of [{:.4g}, {:.4g}], and {}",
                     permittivity.real(), permittivity.imag(), rule);
}

std::optional<std::string> beyond_maxwell(const Medium& medium, const Scene& scene) {
  constexpr double least = 1e-3;  // Harmonic means divide by the permittivity.
  if (medium.polarization == Polarization::TE) return {};
  for (const Complex value : seen_permittivities(medium, reaches(medium, scene))) {
    if (std::abs(value) < least)
      return broken_rule(value, fmt::format("in TM its magnitude must be {:g} at least", least));
    if (value.real() < 0 && value.imag() == 0)
      return broken_rule(value,
                         "in TM a metal must have loss: without it the field at a corner has no limit");
  }
  return {};
}

bool has_tm_metal(const Medium& medium, const Scene& scene) {
  // Light then dies within a third of a wavelength, and cells of the smoothed surface are nearly resonant.
  constexpr double strong_extinction = 0.5;
  return medium.polarization == Polarization::TM &&
         std::ranges::any_of(seen_permittivities(medium, reaches(medium, scene)), [](Complex value) {
           return value.real() < 0 || std::sqrt(value).imag() > strong_extinction;
         });
}

bool has_gain(const Medium& medium, const Scene& scene) {
  const auto amplifies = [&](const Permittivity& eps) {
    if (medium.polarization == Polarization::TE) return eps.zz.imag() < 0;
    return std::min(eps.xx.imag(), eps.yy.imag()) < 0 ||
           eps.xx.imag() * eps.yy.imag() < 0.999 * std::pow(eps.xy.imag(), 2);
  };
  const auto in_coat = [&](const PillarRow& row) {
    return row.profile.coat > 0 && amplifies(row.coat_permittivity);
  };
  const auto is_active = [](Complex eps) { return eps.imag() < 0; };
  return std::ranges::any_of(reaches(medium, scene), amplifies, &Reach::permittivity) ||
         std::ranges::any_of(scene.posts, is_active, &PostGroup::permittivity) ||
         std::ranges::any_of(scene.rows, in_coat) || std::ranges::any_of(medium.permittivity, is_active) ||
         std::ranges::any_of(medium.crystal_xx, is_active);
}

std::optional<std::string> gain_warning(const Medium& medium, const Scene& scene) {
  if (!has_gain(medium, scene)) return {};
  return "A material has gain. The time factor is exp(-iwt), so a lossy index or permittivity has a positive "
         "imaginary part: check its sign.";
}

}  // namespace colonnade
