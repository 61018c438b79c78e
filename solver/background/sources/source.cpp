#include "solver/background/sources/source.hpp"

#include <fmt/format.h>

#include "colonnade/errors.hpp"
#include "core/outline.hpp"
#include "solver/background/green/modes.hpp"
#include "solver/background/sources/half_space.hpp"
#include "solver/background/sources/kinds.hpp"

namespace colonnade {

std::vector<Fields> Source::rows(Line line, std::span<const double> heights) const {
  std::vector<Site> sites;
  sites.reserve(3 * heights.size());
  for (const double y : heights) {
    for (const Component component : components_of(medium.polarization)) sites.push_back({component, y});
  }
  const auto [left, right] = std::minmax({line.x(0), line.x(line.count - 1)});
  const FieldSampler field = sampler(sites, {left, right}, line.count);
  std::vector<Complex> values(sites.size());
  std::vector<Fields> fields(heights.size() * line.count);
  for (Index i = 0; i < line.count; ++i) {
    field.sample(line.x(i), values);
    for (std::size_t row = 0; row < heights.size(); ++row)
      fields[row * line.count + i] = {values[3 * row], values[3 * row + 1], values[3 * row + 2]};
  }
  return fields;
}

Fields Source::at(Point point) const {
  if (const auto* dipole = std::get_if<Dipole>(&spec); dipole != nullptr && point == dipole->at) {
    throw InputError(fmt::format(
        "the field at [{:g}, {:g}] is infinite: the point must not lie on the dipole", point.x, point.y));
  }
  return along({point.x, 0, 1, point.y}).front();
}

std::shared_ptr<const Source> make_source(const SourceSpec& spec, const Medium& medium, const Scene& scene) {
  const auto make = [&]<class Kind>(const Kind& kind) -> SourcePointer {
    if constexpr (std::is_same_v<Kind, SpaceSource>) {
      throw InputError("a source in three dimensions has no field in a plane section");
    } else {
      return make_wave(kind, medium, bounds(scene).x);
    }
  };
  return std::visit(make, spec);
}

Reversed reversed(const Measurement& measurement, const Medium& medium) {
  const double k = medium.wavenumber();
  const Complex unit = imaginary_unit * (duality_sign(medium.polarization) * k) / 2.0;
  if (const auto* beam = std::get_if<BeamOverlap>(&measurement)) {
    const GaussianBeam spec{beam->center, beam->waist, -radians(beam->angle), beam->towards};
    const SourcePointer wave = make_wave(spec, medium, {});
    return {wave, unit / std::sqrt(wave->power().value_or(1))};
  }
  if (const auto* far = std::get_if<FarField>(&measurement)) {
    const Direction direction = direction_of(*far);
    const HalfSpace out(medium, direction.side);
    out.require_transparent("a far field");
    return {make_wave(PlaneWave{-direction.angle, direction.side}, medium, {}),
            unit * std::sqrt(k * out.divisor / out.stretch / (2 * pi * imaginary_unit))};
  }
  if (const auto* dipole = std::get_if<DipolePower>(&measurement))
    return {make_wave(Dipole{dipole->at, radians(dipole->angle), {}}, medium, {}), -imaginary_unit * k};
  const auto& mode = std::get<ModeAmplitude>(measurement);
  return {make_wave(GuidedMode{mode.order, mode.towards}, medium, {}),
          unit / find_mode(medium, mode.order).self_overlap};
}

}  // namespace colonnade
