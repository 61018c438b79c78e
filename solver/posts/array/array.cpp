#include "solver/posts/array/array.hpp"

#include "solver/posts/cluster/cost.hpp"
#include "solver/posts/near/near_dipole.hpp"
#include "solver/posts/near/zones.hpp"

namespace colonnade::posts {
namespace {

class LightOfArray final : public SolvedArrayLight {
 public:
  LightOfArray(const PostArray& array, std::shared_ptr<const Route> route, const SpaceSource& source)
      : route_(std::move(route)),
        illumination_(Illumination::of(route_->device.medium, source, route_->plan.tolerance)),
        excitation_(route_->solve(*illumination_)),
        radiation_(route_->device, route_->light, excitation_->emission, *illumination_,
                   route_->plan.tolerance, route_->poll),
        zones_(route_->device, radiation_, [this, &array, source](const NearFrame& frame) {
          const std::shared_ptr<const Route> taller = array.route_for(source, frame);
          const std::shared_ptr<const Excitation> again = taller->solve(*illumination_);
          return [taller, again](std::span<const SpacePoint> points) { return again->field(points); };
        }) {
    extent = route_->device.extent;
    residual = excitation_->residual;
    steps = excitation_->steps;
  }

  std::vector<SpaceFields> at(std::span<const SpacePoint> points) const override { return zones_.at(points); }
  std::vector<SpaceFields> on(const LevelPlane& plane) const override { return zones_.on(plane); }
  std::vector<Jones> leaving(std::span<const SpaceDirection> directions) const override {
    return radiation_.leaving(directions);
  }
  ArrayPower power() const override {
    if (!excitation_->emitted_and_purcell) return radiation_.power();
    ArrayPower power = radiation_.leaving_power();
    std::tie(power.incident, power.purcell) = *excitation_->emitted_and_purcell;
    return power;
  }

 private:
  std::shared_ptr<const Route> route_;
  std::unique_ptr<const Illumination> illumination_;
  std::unique_ptr<const Excitation> excitation_;
  Radiation radiation_;
  Zones zones_;
};

/// The routes of one design are made one after another.
void add_cost(Cost& sum, const Cost& part) {
  sum.unknowns = std::max(sum.unknowns, part.unknowns);
  sum.peak_bytes = std::max(sum.peak_bytes, part.peak_bytes);
  sum.setup_seconds += part.setup_seconds;
  sum.evaluation_seconds += part.evaluation_seconds;
  sum.measuring_seconds += part.measuring_seconds;
}

Cost cluster_route_cost(const Device& device, const Plan& plan, int solves, bool whole) {
  Cost cost = cluster_cost(device, plan, {light_wave_count(device, plan), solves, whole});
  const auto patterns = static_cast<int>(cost.unknowns / static_cast<double>(device.posts.size()));
  const RadiationCost radiation = radiation_cost(device, patterns, false, plan.tolerance);
  cost.peak_bytes += radiation.bytes;
  cost.measuring_seconds += solves * radiation.seconds;
  return cost;
}

}  // namespace

Device PostArray::device_for(const std::optional<NearFrame>& frame) const {
  return make_device(setting_, groups_, walls::richness_of(level_), frame.value_or(NearFrame{}).heights);
}

Plan PostArray::plan_for(const Device& device, const std::optional<NearFrame>& frame) const {
  Plan plan = frame ? make_near_plan(device, level_, *frame) : make_plan(device, level_);
  plan.residual = residual_.value_or(plan.residual);
  return plan;
}

std::optional<SpaceDipole> PostArray::near_dipole(const SpaceSource& source) const {
  const auto* dipole = std::get_if<SpaceDipole>(&source);
  if (dipole == nullptr) return {};
  Interval heights = groups_.front().z;
  for (const PostGroup& group : groups_) heights = hull(heights, group.z);
  const double unit = setting_.medium.wavelength;
  return is_distant({heights.low / unit, heights.high / unit}, dipole->at.z) ? std::nullopt
                                                                             : std::optional(*dipole);
}

std::shared_ptr<const Route> PostArray::route_for(const SpaceSource& source,
                                                  std::optional<NearFrame> frame) const {
  const std::optional<SpaceDipole> dipole = near_dipole(source);
  if (dipole) frame = holding(frame.value_or(NearFrame{}), device_for({}), dipole->at);
  Device device = device_for(frame);
  Plan plan = plan_for(device, frame);
  return make_route(std::move(device), std::move(plan), dipole, setting_);
}

std::unique_ptr<SolvedArrayLight> PostArray::solve(const SpaceSource& source) {
  if (near_dipole(source)) return std::make_unique<LightOfArray>(*this, route_for(source, {}), source);
  if (!shared_) shared_ = route_for(source, {});
  return std::make_unique<LightOfArray>(*this, shared_, source);
}

Cost PostArray::cost(std::span<const SpaceSource> sources) const {
  const Device device = device_for({});
  std::vector<SpaceSource> sharing;
  Cost sum;
  for (const SpaceSource& source : sources) {
    if (const std::optional<SpaceDipole> dipole = near_dipole(source)) {
      const NearFrame frame = holding({}, device, dipole->at);
      const Device taller = device_for(frame);
      add_cost(sum, cluster_route_cost(taller, plan_for(taller, frame), 1, true));
    } else {
      sharing.push_back(source);
    }
  }
  if (sharing.empty()) return sum;
  const Plan plan = plan_for(device, {});
  const std::optional<Sites> sites = useful_sites(device);
  add_cost(sum, sites ? lattice_route_cost(device, plan, *sites, sharing, setting_)
                      : cluster_route_cost(device, plan, static_cast<int>(sharing.size()), false));
  return sum;
}

std::optional<std::string> PostArray::objection(std::span<const SpaceSource> sources) const {
  const Device device = device_for({});
  if (device.posts.empty()) return "a 3d job without a period needs a post";
  const Plan plan = plan_for(device, {});
  if (auto reason = too_large(device, plan)) return reason;
  bool whole = false;
  for (const SpaceSource& source : sources) {
    const std::optional<SpaceDipole> dipole = near_dipole(source);
    if (auto reason = dipole ? dipole_objection(device, *dipole) : std::nullopt) return reason;
    whole = whole || dipole;
  }
  if (!whole && useful_sites(device)) return {};
  return cluster_objection(device, plan, {light_wave_count(device, plan), 1, whole});
}

}  // namespace colonnade::posts
