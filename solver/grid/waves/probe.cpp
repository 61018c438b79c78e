#include "solver/grid/waves/probe.hpp"

#include <map>

#include "core/machine/parallel.hpp"
#include "solver/background/sources/kinds.hpp"
#include "solver/grid/waves/lattice_core.hpp"
#include "solver/grid/waves/line_source.hpp"

namespace colonnade {
namespace {

constexpr Index columns_for_one_thread = 1 << 13;  // On a narrower grid, threads share the points instead.

/// E_meas is a factor times the wave of a sampler.
class TiledProbe final : public Probe {
 public:
  TiledProbe(std::function<Complex(const Source&)> direct, std::function<ColumnSampler(const Grid&)> sampler,
             Complex factor)
      : direct_(std::move(direct)), sampler_(std::move(sampler)), factor_(factor) {}

  Complex direct(const Source& source) const override { return direct_(source); }
  Complex scattered(const Grid& window, const Field& polarization) const override {
    return factor_ == 0.0 ? 0 : factor_ * wave(window)->dot(polarization);
  }
  void add_to(const Grid& window, Complex weight, Field& field) const override {
    if (factor_ != 0.0) wave(window)->add_to(factor_ * weight, field);
  }

 private:
  std::shared_ptr<const TiledField> wave(const Grid& window) const {
    return tiles_.on(window, [&] { return sampler_(window); });
  }

  std::function<Complex(const Source&)> direct_;
  std::function<ColumnSampler(const Grid&)> sampler_;
  Complex factor_;
  TileCache tiles_;
};

/// E_meas of one component at a point. `sources` holds that component as number `which`.
ColumnSampler measuring_wave(const LineSources& sources, std::size_t which, PointField spec,
                             const Medium& medium, const Grid& grid, const ColumnKernel& kernel) {
  const bool magnetic = spec.component >= Component::Hx;
  std::vector<Complex> strengths(which + 1);
  strengths[which] = (magnetic ? -1 : 1) * grid.spacing * grid.spacing;
  return with_lattice_core(sources.sampler(spec.at.x, strengths), spec.at, spec.component, medium, grid,
                           kernel);
}

std::shared_ptr<const Probe> point_probe(PointField spec, const Medium& medium, const Grid& grid,
                                         const std::shared_ptr<const ColumnKernel>& kernel) {
  const auto present = components_of(medium.polarization);
  const bool absent = std::find(present.begin(), present.end(), spec.component) == present.end();
  const auto direct = [spec, polarization = medium.polarization](const Source& source) {
    return source.at(spec.at).component(spec.component, polarization);
  };
  const auto sampler = [spec, medium, grid, kernel](const Grid& window) {
    const LineSources source(medium, {spec.component}, {spec.at.x, spec.at.x}, spec.at.y, window);
    return measuring_wave(source, 0, spec, medium, grid, *kernel);
  };
  return std::make_shared<TiledProbe>(direct, sampler, absent ? 0 : 1);
}

}  // namespace

std::shared_ptr<const Probe> make_probe(const ProbeSpec& spec, const Medium& medium, const Grid& grid,
                                        const std::shared_ptr<const ColumnKernel>& kernel) {
  if (const auto* point = std::get_if<PointField>(&spec)) return point_probe(*point, medium, grid, kernel);
  // A mode that decays is counted where it leaves the grid.
  double decay = 1;
  if (const auto* mode = std::get_if<ModeAmplitude>(&spec)) {
    decay = mode_decay(medium, *mode, grid.x(mode->towards == End::Left ? 0 : grid.columns - 1));
  }
  const Reversed back = reversed(spec, medium);
  return std::make_shared<TiledProbe>(
      [spec, decay](const Source& source) { return decay * source.leaving(spec); },
      [back](const Grid& window) { return back.wave->sampler(window); },
      decay * back.scale * grid.spacing * grid.spacing);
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
    for (const std::size_t i : members) x = {std::min(x.low, points[i].x), std::max(x.high, points[i].x)};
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
