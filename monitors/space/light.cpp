#include "monitors/space/light.hpp"

#include <algorithm>
#include <cmath>

#include "monitors/airy_spot.hpp"
#include "monitors/power.hpp"

namespace colonnade {
namespace {

/// In wavelengths. Further from a rim, its own field has faded.
constexpr double rim_reach = 0.1;

double lobes_of(const Extent3d& extent, const Medium& medium) {
  return std::sqrt(std::max(medium.permittivity.front().real(), medium.permittivity.back().real())) *
         std::max(extent.plan.x.length(), extent.plan.y.length());
}

}  // namespace

Conventions posts_conventions(double lobes_per_radian, std::size_t parts) {
  using enum Component;
  // A point by itself costs a sum over the device, so monitors get few samples unless they ask.
  Conventions conventions{.attribute = "geometry",
                          .label = name_of(Geometry::Space),
                          .components = {},
                          .lobes_per_radian = lobes_per_radian,
                          .most_on_row = 2'000,
                          .most_on_slant = 2'000,
                          .most_on_side = 400,
                          .most_angles = 20'000,
                          .compared = 1024,
                          .z_is_up = true};
  for (std::size_t part = 0; part < parts; ++part)
    conventions.components.insert(conventions.components.end(), {Ex, Ey, Ez, Hx, Hy, Hz});
  return conventions;
}

PostsLight::PostsLight(const SolvedCase& solved)
    : wavelength(solved.medium.wavelength), source(std::get<SpaceSource>(solved.source_spec)) {
  std::visit(
      [&](const auto* kind) {
        if constexpr (requires { kind->parts; }) {
          parts_.assign(kind->parts.begin(), kind->parts.end());
          posts = kind->extent.posts;
          const auto [x, y] = kind->extent.plan;
          plan = {{x.low * wavelength, x.high * wavelength}, {y.low * wavelength, y.high * wavelength}};
        }
      },
      solved.kind());
  heights = heights_of(solved.scene.posts);
}

FieldSamples PostsLight::of_each_part(
    const std::function<std::vector<SpaceFields>(const SpaceLight&)>& read) const {
  FieldSamples samples;
  for (const SpaceLight* part : parts_) {
    const std::vector<SpaceFields> fields = read(*part);
    for (std::size_t c = 0; c < 6; ++c) {
      std::ranges::transform(fields, samples.emplace_back(fields.size()).begin(),
                             [c](const SpaceFields& field) { return field[c]; });
    }
  }
  return samples;
}

LevelPlane PostsLight::in_wavelengths(LevelPlane plane) const {
  for (double* length : {&plane.x.first, &plane.x.step, &plane.y.first, &plane.y.step, &plane.z})
    *length /= wavelength;
  return plane;
}

FieldSamples PostsLight::at(std::span<const SpacePoint> points) const {
  std::vector<SpacePoint> scaled;
  for (const auto& [x, y, z] : points) scaled.push_back({x / wavelength, y / wavelength, z / wavelength});
  return of_each_part([&](const SpaceLight& part) { return part.at(scaled); });
}

FieldSamples PostsLight::on(const LevelPlane& plane) const {
  return of_each_part([&](const SpaceLight& part) { return part.on(in_wavelengths(plane)); });
}

PlaneMeans PostsLight::means_on(const LevelPlane& plane) const {
  const Index count = plane.x.count * plane.y.count;
  PlaneMeans means{plane, std::vector<double>(count), std::vector<double>(count)};
  const double share = 1 / static_cast<double>(parts_.size());
  for (const SpaceLight* part : parts_) {
    const std::vector<SpaceFields> fields = part->on(in_wavelengths(plane));
    for (Index i = 0; i < count; ++i) {
      const SpaceFields& f = fields[i];
      means.intensity[i] += share * intensity_of(f);
      means.upward_flux[i] += share * (f[0] * std::conj(f[4]) - f[1] * std::conj(f[3])).real();
    }
  }
  return means;
}

Ticks ticks_over(Interval range, Index count) {
  const Progression values = evenly_spaced(range, count);
  return {values.first.real(), values.step, count};
}

std::vector<double> values_of(const Ticks& ticks) {
  return real_values({ticks.first, ticks.step, ticks.count});
}

Sampling sampling_of(const AxisPlane& plane) {
  const auto& [x, y, z] = plane.ticks;
  const auto range = [](const Ticks& ticks) { return Interval{ticks.first, ticks[ticks.count - 1]}; };
  const Index places = x.count * y.count, together = values_together / std::tuple_size_v<SpaceFields>;
  return {{range(x), range(y)},
          range(z),
          static_cast<double>(places),
          static_cast<double>(z.count),
          static_cast<double>(std::min(places * z.count, together))};
}

MonitorResult record_plane(Observer& observer, const Recorder& group, const AxisPlane& plane) {
  const std::size_t along = plane.normal == 0 ? 1 : 0, up = plane.normal == 2 ? 1 : 2;
  const Ticks columns = plane.ticks[along], rows = plane.ticks[up];
  const std::array<std::string, 3> names{"x", "y", "z"};
  for (const std::size_t axis : {along, up}) group.lengths(names[axis], values_of(plane.ticks[axis]));
  group.attribute(names[plane.normal], plane.ticks[plane.normal].first);
  const auto place = [&](Index i) {
    std::array<Index, 3> steps{};
    steps[along] = i % columns.count;
    steps[up] = i / columns.count;
    return SpacePoint{plane.ticks[0][steps[0]], plane.ticks[1][steps[1]], plane.ticks[2][steps[2]]};
  };
  const PostsLight light(observer.solved);
  return group.fields(observer, {rows.count, columns.count}, place, [&](Index first, Index count) {
    if (const SpacePoint corner = place(first); plane.normal == 2) {
      return light.on({{corner.x, columns.step, std::min(count, columns.count)},
                       {corner.y, rows.step, ceil_div(count, columns.count)},
                       corner.z});
    }
    std::vector<SpacePoint> points;
    for (Index i = 0; i < count; ++i) points.push_back(place(first + i));
    return light.at(points);
  });
}

PostsObserver::PostsObserver(const SolvedCase& solved, const Extent3d& extent, std::size_t parts,
                             std::function<void()> poll)
    : Observer(solved, posts_conventions(lobes_of(extent, solved.medium), parts), std::move(poll)),
      light_(solved),
      absorbs_(extent.absorbs) {}

FieldSamples PostsObserver::along(const Segment& segment) {
  const auto& [first, step, count] = segment;
  if (step.z == 0 && step.y == 0 && step.x > 0)
    return light_.on({{first.x, step.x, count}, {first.y}, first.z});
  if (step.z == 0 && step.x == 0 && step.y > 0)
    return light_.on({{first.x}, {first.y, step.y, count}, first.z});
  return Observer::along(segment);
}

double PostsObserver::usual_intensity(SpacePoint at) const {
  const auto wavelengths_from = [&](SpacePoint other) {
    return std::hypot(at.x - other.x, at.y - other.y, at.z - other.z) / light_.wavelength;
  };
  if (const auto* dipole = std::get_if<SpaceDipole>(&light_.source))
    return std::pow(4 * pi * std::max(1.0, wavelengths_from(dipole->at)), -2);
  const auto* beam = std::get_if<SpaceBeam>(&light_.source);
  if (beam == nullptr) return 1;
  const double rayleigh_range = pi * std::pow(beam->waist / light_.wavelength, 2);
  return 1 / (1 + std::pow(wavelengths_from(beam->center) / rayleigh_range, 2));
}

bool PostsObserver::may_be_singular(SpacePoint at) const {
  return distance_from(light_.heights, at.z) < rim_reach * light_.wavelength;
}

PowerBalance PostsObserver::balance(double incident, double down, double up, double guided) const {
  PowerBalance power;
  power.incident = incident;
  power.down = down;
  power.up = up;
  power.guided_outwards = guided;
  power.absorption_is_rest = absorbs_;
  power.absorption = absorbs_ ? 1 - (up + down + power.guided()) : 0;
  return completed(power, solved.source_spec);
}

double PostsObserver::incident_index(const SpaceWave& wave) const {
  return std::sqrt(solved.medium.permittivity[solved.medium.outer_layer(wave.from)]).real();
}

}  // namespace colonnade
