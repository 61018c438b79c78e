#include "solver/grid/waves/probe.hpp"

#include <map>

#include "core/machine/parallel.hpp"
#include "solver/background/sources/kinds.hpp"
#include "solver/grid/waves/lattice_core.hpp"
#include "solver/grid/waves/line_source.hpp"

namespace colonnade {
namespace {

constexpr Index columns_for_one_thread = 1 << 13;  // On a narrower grid, threads share the points instead.

/// E_meas of one component at a point. `sources` holds that component as number `which`.
FieldSampler measuring_wave(const LineSources& sources, std::size_t which, PointField spec,
                            const Medium& medium, const Grid& grid, const ColumnKernel& kernel) {
  const bool magnetic = spec.component >= Component::Hx;
  std::vector<Complex> strengths(which + 1);
  strengths[which] = (magnetic ? -1 : 1) * grid.spacing * grid.spacing;
  return with_lattice_core(sources.sampler(spec.at.x, strengths), spec.at, spec.component, medium, grid,
                           kernel);
}

Probe point_probe(PointField spec, const Medium& medium, const Grid& grid,
                  const std::shared_ptr<const ColumnKernel>& kernel) {
  const bool present = std::ranges::count(components_of(medium.polarization), spec.component) > 0;
  const auto direct = [spec, polarization = medium.polarization](const Source& source) {
    return source.at(spec.at).component(spec.component, polarization);
  };
  const auto sampler = [spec, medium, grid, kernel](const Grid& window) {
    const LineSources source(medium, {spec.component}, {spec.at.x, spec.at.x}, spec.at.y, window);
    return measuring_wave(source, 0, spec, medium, grid, *kernel);
  };
  return {direct, TiledWave(sampler, present ? 1 : 0)};
}

}  // namespace

Probe make_probe(const Measurement& spec, const Medium& medium, const Grid& grid,
                 const std::shared_ptr<const ColumnKernel>& kernel) {
  if (const auto* point = std::get_if<PointField>(&spec)) return point_probe(*point, medium, grid, kernel);
  // A mode that decays is counted where it leaves the grid.
  double decay = 1;
  if (const auto* mode = std::get_if<ModeAmplitude>(&spec)) {
    decay = mode_decay(medium, *mode, grid.x(mode->towards == End::Left ? 0 : grid.columns - 1));
  }
  const Reversed back = reversed(spec, medium);
  return {[spec, decay](const Source& source) { return decay * source.leaving(spec); },
          TiledWave(back.wave, decay * back.scale * grid.spacing * grid.spacing)};
}

std::vector<Fields> scattered_at(std::span<const Point> points, const Medium& medium, const Grid& grid,
                                 const std::shared_ptr<const ColumnKernel>& kernel, const Grid& window,
                                 const Field& polarization) {
  std::vector<Fields> fields(points.size());
  if (polarization.size() == 0) return fields;
  std::map<double, std::vector<std::size_t>> by_height;
  for (std::size_t i = 0; i < points.size(); ++i) by_height[points[i].y].push_back(i);

  const auto components = components_of(medium.polarization);
  for (const auto& level : by_height) {
    const std::vector<std::size_t>& members = level.second;
    Interval x{points[members[0]].x, points[members[0]].x};
    for (const std::size_t i : members) x = hull(x, {points[i].x, points[i].x});
    const LineSources sources(medium, {components.begin(), components.end()}, x, level.first, window);
    const auto measure = [&](Point point, int which) {
      const PointField spec{point, components[which]};
      return TiledField(window, measuring_wave(sources, which, spec, medium, grid, *kernel))
          .dot(polarization);
    };
    const Index count = std::ssize(members);
    parallel_for(count, window.columns < columns_for_one_thread ? 1 : count, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        const Point point = points[members[i]];
        fields[members[i]] = {measure(point, 0), measure(point, 1), measure(point, 2)};
      }
    });
  }
  return fields;
}

}  // namespace colonnade
