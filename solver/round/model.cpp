#include "solver/round/model.hpp"

#include <algorithm>
#include <cmath>

#include "solver/thickness/basis_plan.hpp"

namespace colonnade::round {
namespace {

/// In wavelengths. A thinner slab would only add fast modes.
constexpr double least_room = 0.05;
/// In wavelengths: the slab next to the device in the lean basis. Each further one ends this many times as
/// far from the device.
constexpr double first_slab = 0.04, slab_growth = 4;

}  // namespace

walls::Frame frame_of(const Setting& setting) {
  walls::Frame frame(setting);
  // The outer chains are made for the distances across the whole device.
  frame.box.x.low = -frame.box.x.high;
  return frame;
}

std::optional<SpaceField> space_field(const Measurement& measurement) {
  if (const auto* flat = std::get_if<PointField>(&measurement))
    return SpaceField{flat->at, 0, flat->component};
  if (const auto* probe = std::get_if<SpaceField>(&measurement)) return *probe;
  return {};
}

Setting framed(Setting setting) {
  // Both polarizations meet every edge, and TM asks more of the basis.
  setting.medium.polarization = Polarization::TM;
  // The frame must reach the axis, to take in a dipole there. A rectangle without an area does that.
  if (const Box device = bounds(setting.scene); device.x.low > 0)
    setting.scene.shapes.push_back({Rectangle{{0, 0}, {device.y.low, device.y.low}}, {}});
  std::vector<Point> probes;
  for (Light& light : setting.lights) {
    std::vector<Measurement> points;
    for (const Measurement& each : light.measurements) {
      const std::optional<SpaceField> probe = space_field(each);
      if (probe)
        points.emplace_back(
            PointField{probes.emplace_back(Point{std::hypot(probe->at.x, probe->z), probe->at.y})});
    }
    light.measurements = std::move(points);
  }
  // Waves from a face cannot reach a probe that lies beside the frame, so the frame grows to take it in.
  for (bool grown = true; grown;) {
    const walls::Frame frame(setting);
    const Interval near{frame.box.y.low - far_distance, frame.box.y.high + far_distance};
    Box box = frame.box;
    for (const Point probe : probes)
      if (contains(near, probe.y / frame.wavelength))
        box.x.high = std::max(box.x.high, probe.x / frame.wavelength);
    grown = box.x.high > frame.box.x.high;
    if (grown) setting = widened(std::move(setting), box);
  }
  return setting;
}

Setting widened(Setting setting, const Box& box, double richness) {
  const Interval span = walls::Frame(setting).box.y;
  const double unit = setting.medium.wavelength;
  const auto add = [&](double face, double way, double depth, Complex permittivity) {
    depth = std::max(depth, least_room);
    for (double near = 0, far = richness > 0 ? first_slab / (richness * richness) : depth; near < depth;
         far *= slab_growth) {
      if (2 * far > depth) far = depth;
      const auto [low, high] = std::minmax({unit * (face + way * near), unit * (face + way * far)});
      setting.scene.shapes.push_back(
          {Rectangle{{0, unit * box.x.high}, {low, high}}, Permittivity::isotropic(permittivity)});
      near = far;
    }
  };
  const bool below = box.y.low < span.low;
  if (below) add(span.low, -1, span.low - box.y.low, setting.medium.permittivity.front());
  if (!below || box.y.high > span.high)
    add(span.high, 1, box.y.high - span.high, setting.medium.permittivity.back());
  return setting;
}

Plan::Plan(const Setting& setting, double level)
    : frame(frame_of(setting)),
      basis(walls::plan_basis(setting, frame, level)),
      stack(setting.medium, frame.box.y),
      lattice(Axis::covering(radius(), std::min(frame.lattice.step, 1 / finest_kappa))) {
  basis.polarization = Polarization::TE;
}

Harmonic& Model::harmonic(int order) {
  if (const auto known = harmonics_.find(order); known != harmonics_.end()) return known->second;
  const auto link = [this, order](const walls::Section& from, const walls::Section& next) {
    return add(from).link(add(next), order);
  };
  Harmonic made{order, {packings_, link}, RadialTables(order), bare().endless(order, radius())};
  return harmonics_.emplace(order, std::move(made)).first->second;
}

}  // namespace colonnade::round
