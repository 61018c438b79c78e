#include "solver/grid/waves/probe.hpp"

#include <cmath>
#include <map>
#include <optional>

#include "core/machine/parallel.hpp"
#include "core/special/lagrange.hpp"
#include "solver/background/green/stack.hpp"
#include "solver/background/sources/kinds.hpp"
#include "solver/grid/waves/line_source.hpp"

namespace colonnade {
namespace {

constexpr Index columns_for_one_thread = 1 << 13;  // On a narrower grid, threads share the points instead.
constexpr int nodes = 12;                          // Two more than the highest order of the quadrature.
constexpr Index core_columns = 32;  // On each side. From there the polynomial follows G to 1e-13.

std::optional<int> first_row(const Grid& grid, double y) {
  const auto above =
      std::find_if(grid.slots.begin(), grid.slots.end(), [&](const Slot& slot) { return slot.y > y; });
  const int first = static_cast<int>(above - grid.slots.begin()) - nodes / 2;
  if (first < 0 || first + nodes > grid.slot_count()) return std::nullopt;
  const Slot &low = grid.slots[first], &high = grid.slots[first + nodes - 1];
  if (low.layer != high.layer || high.y - low.y > (nodes - 0.5) * grid.spacing) return std::nullopt;
  return first;
}

/// A point well inside the grid, in TE, is read by interpolating the solver's own field, T (chi E), with a
/// polynomial through 12 x 12 nodes. So it keeps the order of the quadrature, however high. By reciprocity
///   E_meas = sum over the nodes of weight * (T's response to that node),
/// which is needed only on the nearest columns: further away it is the Green's function of the point.
/// This replaces those columns of the point's measuring wave, if the nodes lie in one layer of the whole
/// grid.
FieldSampler with_lattice_core(FieldSampler wave, Point at, Component component, const Medium& medium,
                               const Grid& grid, const ColumnKernel& kernel) {
  const auto row = first_row(grid, at.y);
  const double cells = (at.x - grid.first_x) / grid.spacing, left = std::floor(cells) + 1 - nodes / 2.0;
  const bool inside = left >= 0 && left + nodes <= static_cast<double>(grid.columns);
  if (medium.polarization != Polarization::TE || !row || !inside) return wave;

  const auto column = static_cast<Index>(left);
  const LagrangeWeights<nodes> along(cells - left), across((at.y - grid.slots[*row].y) / grid.spacing);
  const ComponentRule own = component_rule(medium, component, grid.slots[*row].layer);
  const ComponentRule rule{own.plain, own.along / grid.spacing, own.across / grid.spacing};  // In cells.
  const Index begin = std::max<Index>(0, column + nodes / 2 - core_columns);
  const Index end = std::min(grid.columns, column + nodes / 2 + core_columns);
  const std::size_t slots = grid.slots.size();
  std::vector<Complex> core((end - begin) * slots), response(slots);
  for (int j = 0; j < nodes; ++j) {
    for (Index distance = begin - column - nodes + 1; distance < end - column; ++distance) {
      kernel.response(distance, *row + j, response);
      for (int i = 0; i < nodes; ++i) {
        const Index target = column + i + distance;
        if (target < begin || target >= end) continue;
        const Complex weight = (rule.plain * along.value[i] + rule.along * along.slope[i]) * across.value[j] +
                               rule.across * along.value[i] * across.slope[j];
        for (std::size_t s = 0; s < slots; ++s) core[(target - begin) * slots + s] += weight * response[s];
      }
    }
  }

  wave.rough = {grid.x(begin - 1), grid.x(end)};
  wave.sample = [outer = std::move(wave.sample), core = std::move(core), first_x = grid.x(begin),
                 spacing = grid.spacing, count = end - begin](double x, std::span<Complex> out) {
    const Index index = std::llround((x - first_x) / spacing);
    if (index < 0 || index >= count) {
      outer(x, out);
    } else {
      std::copy_n(&core[index * out.size()], out.size(), out.begin());
    }
  };
  return wave;
}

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
                                 const ColumnKernel& kernel, const Field& polarization) {
  std::vector<Fields> fields(points.size());
  if (polarization.size() == 0) return fields;
  std::map<double, std::vector<std::size_t>> by_height;
  for (std::size_t i = 0; i < points.size(); ++i) by_height[points[i].y].push_back(i);

  const auto components = components_of(medium.polarization);
  for (const auto& level : by_height) {
    const std::vector<std::size_t>& members = level.second;
    Interval x{points[members[0]].x, points[members[0]].x};
    for (const std::size_t i : members) x = hull(x, {points[i].x, points[i].x});
    const LineSources sources(medium, {components.begin(), components.end()}, x, level.first, grid);
    const auto measure = [&](Point point, int which) {
      const PointField spec{point, components[which]};
      return TiledField(grid, measuring_wave(sources, which, spec, medium, grid, kernel)).dot(polarization);
    };
    const Index count = std::ssize(members);
    parallel_for(count, grid.columns < columns_for_one_thread ? 1 : count, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        const Point point = points[members[i]];
        fields[members[i]] = {measure(point, 0), measure(point, 1), measure(point, 2)};
      }
    });
  }
  return fields;
}

}  // namespace colonnade
