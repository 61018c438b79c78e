// The ways to find the currents of a finite device, and the choice between them.
#pragma once

#include "solver/posts/cluster/cluster.hpp"
#include "solver/posts/near/near_plan.hpp"
#include "solver/posts/radiation/radiation.hpp"

namespace colonnade::posts {

/// What one light does to the posts. It must not be moved, since its functions refer to it.
struct Excitation {
  Emission emission;
  FieldsAt field;  ///< The total field, at heights within the basis's span.
  /// Of a dipole among the posts, which the currents' plane waves cannot give.
  std::optional<std::pair<double, double>> emitted_and_purcell{};
  double residual = 0;
  int steps = 0;
};

/// A finite device at one level, with all that its lights share.
class Route {
 public:
  Route(Device device, Plan plan, std::function<void()> poll);
  Route(const Route&) = delete;
  virtual ~Route() = default;

  /// The illumination and the route must outlive the result.
  virtual std::unique_ptr<Excitation> solve(const Illumination& illumination) const = 0;

  const Device device;
  const Plan plan;
  const std::function<void()> poll;
  const std::shared_ptr<const CrossSections> sections;
  const LightWaves light;
  const Model model;

 protected:
  /// The bare field, and what the posts add.
  static FieldsAt total_field(const Illumination& illumination, FieldsAt added);
};

/// The least distance between two sites.
double pitch_of(const Sites& sites);

/// The lattice that the posts stand on, if it is the quicker way and its series can couple them.
std::optional<Sites> useful_sites(const Device& device);

/// A dipole among the posts is part of its route, and the plan must then be one of `make_near_plan`.
std::unique_ptr<Route> make_route(Device device, Plan plan, const std::optional<SpaceDipole>& near_dipole,
                                  const Setting& setting);
std::unique_ptr<Route> make_lattice_route(Device device, Plan plan, Sites sites, const Setting& setting);

int light_wave_count(const Device& device, const Plan& plan);

/// For all of these lights, none of which is a dipole among the posts.
Cost lattice_route_cost(const Device& device, const Plan& plan, const Sites& sites,
                        std::span<const SpaceSource> sources, const Setting& setting);

}  // namespace colonnade::posts
