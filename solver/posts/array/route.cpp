#include "solver/posts/array/route.hpp"

#include "solver/posts/cluster/whole_cluster.hpp"
#include "solver/posts/lattice/sites.hpp"
#include "solver/posts/near/near_dipole.hpp"

namespace colonnade::posts {
namespace {

/// Fewer posts than this are solved whole before a library could be made.
constexpr Index least_on_lattice = 40;
/// In wavelengths. A table that is rounded to a nanometre is this far off its lattice in the visible, and
/// moving a post by so little turns its light's phase by under a hundredth of a radian.
constexpr double site_slack = 1.5e-3;
/// Of the pitch. Every current is made for the circle of the largest post, and two such circles must stay
/// apart.
constexpr double widest_circle = 0.99;

/// Of the least convex outline that holds all posts, from their reach along many directions.
double hull_area(const Device& device) {
  constexpr int directions = 128;
  constexpr double step = 2 * pi / directions;
  std::array<double, directions> reach{};
  for (int i = 0; i < directions; ++i) {
    const Point along{std::cos(i * step), std::sin(i * step)};
    reach[i] = -HUGE_VAL;
    for (Index number = 0; number < std::ssize(device.posts); ++number) {
      const Post& post = device.posts[number];
      const double centre = post.at.x * along.x + post.at.y * along.y, turn = i * step - post.rotation;
      if (centre + device.largest_radius <= reach[i]) continue;
      reach[i] =
          std::max(reach[i], centre + device.outline_of(number).reach({std::cos(turn), std::sin(turn)}));
    }
  }
  // Each side is as long as its two neighbours leave it.
  double area = 0;
  for (int i = 0; i < directions; ++i) {
    const double beside = reach[(i + 1) % directions] + reach[(i + directions - 1) % directions];
    area += reach[i] * (beside - 2 * reach[i] * std::cos(step)) / (2 * std::sin(step));
  }
  return area;
}

class ClusterRoute final : public Route {
 public:
  using Route::Route;

  std::unique_ptr<Excitation> solve(const Illumination& illumination) const override {
    SolvedCluster solved = cluster_->solve(illumination);
    return std::make_unique<Excitation>(Excitation{std::move(solved.emission),
                                                   total_field(illumination, std::move(solved.added)),
                                                   {},
                                                   solved.residual,
                                                   solved.steps});
  }

 private:
  std::unique_ptr<Cluster> cluster_ = make_cluster({device, plan, model, light, poll});
};

class DipoleRoute final : public Route {
 public:
  DipoleRoute(Device given, Plan planned, const SpaceDipole& dipole, const Setting& setting)
      : Route(std::move(given), std::move(planned), setting.poll),
        cluster_({device, plan, model, light, poll}),
        dipole_(device, plan, cluster_.assembly(), dipole),
        amplitudes_(cluster_.amplitudes(dipole_.drive())) {}

  std::unique_ptr<Excitation> solve(const Illumination& /*illumination*/) const override {
    const NearDipole::Power power = dipole_.power(amplitudes_);
    return std::make_unique<Excitation>(
        Excitation{cluster_.emission(amplitudes_), dipole_.total_field(amplitudes_, poll),
                   std::pair(power.emitted, power.purcell), amplitudes_.residual, amplitudes_.steps});
  }

 private:
  WholeCluster cluster_;
  NearDipole dipole_;
  Amplitudes amplitudes_;
};

}  // namespace

Route::Route(Device given, Plan planned, std::function<void()> asked)
    : device(std::move(given)),
      plan(std::move(planned)),
      poll(std::move(asked)),
      sections(std::make_shared<CrossSections>(device, plan.basis)),
      light(sections->thickness, device.post_heights, device.largest_radius,
            highest_kappa(device.medium, plan.tolerance), plan.tolerance),
      model(device, sections, light.waves()) {}

FieldsAt Route::total_field(const Illumination& illumination, FieldsAt added) {
  return [&illumination, added = std::move(added)](std::span<const SpacePoint> points) {
    std::vector<SpaceFields> sum = added(points);
    const std::vector<SpaceFields> bare = illumination.at(points);
    for (std::size_t i = 0; i < sum.size(); ++i)
      for (std::size_t c = 0; c < sum[i].size(); ++c) sum[i][c] += bare[i][c];
    return sum;
  };
}

int light_wave_count(const Device& device, const Plan& plan) {
  return LightWaves::count_for(device.medium, device.post_heights, device.largest_radius,
                               highest_kappa(device.medium, plan.tolerance), plan.tolerance);
}

double pitch_of(const Sites& sites) {
  const double along = sites.columns > 1 ? sites.step.x : HUGE_VAL;
  if (sites.rows == 1) return along;
  return std::min(
      {along, sites.staggered ? std::hypot(sites.step.x / 2, sites.step.y) : sites.step.y, 2 * sites.step.y});
}

std::optional<Sites> useful_sites(const Device& device) {
  if (std::ssize(device.posts) < least_on_lattice) return {};
  std::optional<Sites> sites = sites_of(device.posts, site_slack);
  if (sites && 2 * device.largest_radius > widest_circle * pitch_of(*sites)) return {};
  return sites;
}

std::unique_ptr<Route> make_route(Device device, Plan plan, const std::optional<SpaceDipole>& near_dipole,
                                  const Setting& setting) {
  std::optional<Sites> sites = useful_sites(device);
  if (sites) device.extent.area = static_cast<double>(device.posts.size()) * sites->step.x * sites->step.y;
  if (!sites || sites->rows == 1 || sites->columns == 1) device.extent.area = hull_area(device);
  if (near_dipole)
    return std::make_unique<DipoleRoute>(std::move(device), std::move(plan), *near_dipole, setting);
  if (sites) return make_lattice_route(std::move(device), std::move(plan), std::move(*sites), setting);
  return std::make_unique<ClusterRoute>(std::move(device), std::move(plan), setting.poll);
}

}  // namespace colonnade::posts
