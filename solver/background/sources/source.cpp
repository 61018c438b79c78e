#include "solver/background/sources/source.hpp"

#include "core/outline.hpp"
#include "core/polarization.hpp"
#include "solver/background/green/modes.hpp"
#include "solver/background/sources/half_space.hpp"
#include "solver/background/sources/kinds.hpp"

namespace colonnade {
namespace {

Interval extent_of(const Scene& scene) {
  std::optional<Interval> extent;
  const auto include = [&](Interval x) {
    extent = extent ? Interval{std::min(extent->low, x.low), std::max(extent->high, x.high)} : x;
  };
  for (const Shape& shape : scene.shapes) include(bounds(shape.outline).x);
  for (const PillarRow& row : scene.rows) include(row.x);
  return extent.value_or(Interval{});
}

}  // namespace

Complex Fields::component(Component which, Polarization polarization) const {
  const auto components = components_of(polarization);
  if (which == components[0]) return z;
  if (which == components[1]) return x;
  return which == components[2] ? y : 0;
}

std::vector<Fields> Source::rows(Line line, std::span<const double> heights) const {
  std::vector<Fields> all;
  for (const double height : heights) {
    line.y = height;
    const std::vector<Fields> row = along(line);
    all.insert(all.end(), row.begin(), row.end());
  }
  return all;
}

std::shared_ptr<const Source> make_source(const SourceSpec& spec, const Medium& medium, const Scene& scene) {
  return std::visit([&](const auto& kind) { return make_wave(kind, medium, extent_of(scene)); }, spec);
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
