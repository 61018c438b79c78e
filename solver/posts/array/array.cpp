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
  sum.kept_bytes = std::max(sum.kept_bytes, part.kept_bytes);
  sum.setup_seconds += part.setup_seconds;
  sum.evaluation_seconds += part.evaluation_seconds;
}

/// Seconds for each cube of the modes, to find them for one cross-section and match them on its wall.
constexpr double cross_section_rate = 4.4e-9;
/// Of the memory that a cluster's least needs leave. The rest is a margin for their prediction.
constexpr double spare_share = 0.5;

Cost cluster_route_cost(const Device& device, const Plan& plan, int solves, bool whole) {
  Cost cost = cluster_cost(device, plan, {light_wave_count(device, plan), solves, whole});
  const auto patterns = static_cast<int>(cost.unknowns / static_cast<double>(device.posts.size()));
  const RadiationCost radiation = radiation_cost(device, patterns, false, plan.tolerance);
  cost.peak_bytes += radiation.bytes;
  cost.evaluation_seconds += solves * radiation.seconds;
  return cost;
}

Plan within_memory(const Device& device, Plan plan, bool whole, const Setting& setting) {
  if (setting.memory_bytes == 0) return plan;
  plan.spare_bytes = 0;
  const double least = program_bytes + cluster_route_cost(device, plan, 1, whole).peak_bytes;
  plan.spare_bytes = spare_share * std::max(setting.memory_bytes - least, 0.0);
  return plan;
}

/// Of these lights together, which are one dipole among the posts if `whole`.
Cost route_cost(const Device& device, Plan plan, std::span<const SpaceSource> sources, bool whole,
                const Setting& setting) {
  Cost cost;
  if (const std::optional<Sites> sites = whole ? std::nullopt : useful_sites(device)) {
    cost = lattice_route_cost(device, plan, *sites, sources, setting);
  } else {
    plan = within_memory(device, std::move(plan), whole, setting);
    cost = cluster_route_cost(device, plan, static_cast<int>(sources.size()), whole);
    // All but the basis stays while the light is measured.
    cost.kept_bytes = cost.peak_bytes / 2;
  }
  double sections = 1;
  for (const PostKind& kind : device.kinds) sections += static_cast<double>(kind.steps.size());
  cost.setup_seconds += cross_section_rate * sections * std::pow(plan.modes(), 3);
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
  const Interval heights = heights_of(groups_);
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
  if (dipole || !useful_sites(device))
    plan = within_memory(device, std::move(plan), dipole.has_value(), setting_);
  return make_route(std::move(device), std::move(plan), dipole, setting_);
}

std::unique_ptr<SolvedArrayLight> PostArray::solve(const SpaceSource& source) {
  if (near_dipole(source)) return std::make_unique<LightOfArray>(*this, route_for(source, {}), source);
  if (!shared_) shared_ = route_for(source, {});
  return std::make_unique<LightOfArray>(*this, shared_, source);
}

Cost PostArray::cost(const Device& device, std::span<const SpaceSource> sources,
                     const std::optional<NearFrame>& frame) const {
  std::vector<SpaceSource> sharing;
  Cost sum;
  for (const SpaceSource& source : sources) {
    if (const std::optional<SpaceDipole> dipole = near_dipole(source)) {
      const NearFrame own = holding(frame.value_or(NearFrame{}), device, dipole->at);
      const Device taller = device_for(own);
      add_cost(sum, route_cost(taller, plan_for(taller, own), {&source, 1}, true, setting_));
    } else {
      sharing.push_back(source);
    }
  }
  if (sharing.empty()) return sum;
  const std::optional<Device> taller = frame ? std::optional(device_for(frame)) : std::nullopt;
  const Device& own = taller ? *taller : device;
  add_cost(sum, route_cost(own, plan_for(own, frame), sharing, false, setting_));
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
