#include "solver/round/round_solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/accuracy.hpp"
#include "solver/chain/sizing.hpp"
#include "solver/interface/slicing_solver.hpp"
#include "solver/round/discretization.hpp"
#include "solver/thickness/basis_solver.hpp"

namespace colonnade::round {
namespace {

/// Each wall then takes about a second.
constexpr int most_modes = 700;
/// On one core, and for each mode cubed: finding a cross-section's modes of both kinds.
constexpr double modes_seconds = 1.5e-7;
/// For each unknown of a wall: one field's passes over a segment. For each order: its radial polynomials.
constexpr double pass_seconds = 8e-7, order_seconds = 0.015;
/// For each point of the lattice: one plane wave, a wave that is an integral, and the figures and views of a
/// case.
constexpr double ray_seconds = 3e-7, wave_seconds = 2e-5, measuring_seconds_per_point = 1.5e-4,
                 measuring_seconds = 0.2;
/// What the figures and views hold at a time, in all and for each point of the lattice.
constexpr double view_bytes = 4e7, view_bytes_per_point = 1500;

double order_count(const Setting& setting, const Light& light, double radius) {
  return static_cast<double>(orders_of(light.spec, setting.medium, radius, setting.accuracy).size());
}

class RoundSolver final : public walls::BasisSolver {
 public:
  std::optional<std::string> objection(const Setting& setting, double level) const override {
    if (auto reason = walls::foreign_shape(setting.scene))
      return "an axisymmetric job is solved on walls, and " + *reason;
    if (auto reason = beyond_maxwell(setting.medium, setting.scene)) return reason;
    const Setting plane = framed(setting);
    const double reach =
        setting.medium.wavelength * furthest_radius(bounds(setting.scene).x.high / setting.medium.wavelength);
    for (const Light& light : plane.lights) {
      for (const Measurement& each : light.measurements) {
        if (const double radius = std::get<PointField>(each).at.x; radius > reach)
          return fmt::format(
              "the objective measures the field {:g} from the axis, and the limit for this device is {:g}. "
              "Use far_field",
              radius, reach);
      }
    }
    const walls::Frame frame = frame_of(plane);
    if (auto reason = too_large(plane, frame, level, most_modes, "an axisymmetric job takes")) return reason;
    for (const Light& light : setting.lights) {
      if (const double orders = order_count(setting, light, frame.box.x.high); orders > most_orders) {
        return fmt::format(
            "source.angle = {:g}: over a radius of {:.4g} wavelengths that wave is a sum of {:.0f} azimuthal "
            "orders, each a solve of its own, and the limit is {}. Use a smaller angle or a smaller device",
            std::get<PlaneWave>(light.spec).angle / radians(1), frame.box.x.high, orders, most_orders);
      }
    }
    return {};
  }

  std::vector<std::string> doubts(const Setting& setting, double /*level*/) const override {
    const Setting plane = framed(setting);
    return walls::corner_doubts(plane.medium, plane.scene);
  }

  Cost predict(const Setting& setting, double level, bool gradient, int designs) const override {
    const Plan plan(framed(setting), level);
    const double size = plan.unknowns(), points = static_cast<double>(plan.lattice.count);
    const auto [segments, sections] = walls::ChainSize(setting, plan.frame, plan.radius(), 0.7);

    // Lights of one order share their factors. Those of several factor each again for the adjoint.
    double most = 1, fields = 0, factorizations = designs, rays = 0, waves = 0;
    bool has_dipole = false;
    for (const Light& light : setting.lights) {
      const double orders = order_count(setting, light, plan.radius());
      most = std::max(most, orders);
      fields += orders;
      if (orders > 1) factorizations += (gradient ? 2 : 1) * orders - 1;
      has_dipole = has_dipole || std::holds_alternative<Dipole>(light.spec);
      (std::holds_alternative<PlaneWave>(light.spec) ? rays : waves) += orders;
      for (const Measurement& each : light.measurements) {
        const bool is_cone = std::holds_alternative<ConeWave>(each);
        (is_cone || std::holds_alternative<FarField>(each) ? rays : waves) += is_cone ? 1 : orders;
      }
    }
    const bool final_single = !has_dipole && walls::final_solve_is_single(setting, segments, plan.unknowns());
    const double solving =
        segments / setting.team->size() *
        (walls::factor_bytes(plan.unknowns(), final_single) +
         (1 + walls::part_count * (most + 1)) * walls::vector_bytes(plan.unknowns(), final_single));
    const double kept = (rays + waves + fields) * points * sizeof(Channels) +
                        sections * most * size * size * 10 * sizeof(Complex);
    const double factoring = walls::kernel_seconds(walls::factor_flops(plan.unknowns()),
                                                   (gradient && !has_dipole) || final_single);
    const double passing = size * pass_seconds;
    return {
        segments * size * most,
        kept + (most + 2) * points * sizeof(Channels) + solving + view_bytes + view_bytes_per_point * points,
        kept,
        sections * modes_seconds * std::pow(size / 2, 3) + most * order_seconds +
            points * (rays * ray_seconds + waves * wave_seconds) +
            fields * plan.radius() / plan.frame.longest * (factoring + passing),
        segments * (factorizations * factoring + fields * (gradient ? 2 : 1) * passing),
        measuring_seconds * static_cast<double>(setting.lights.size()) +
            fields * measuring_seconds_per_point * points};
  }

  std::unique_ptr<Discretization> discretize(Setting setting, double level) const override {
    return round::discretize(std::move(setting), level);
  }

 private:
  walls::BasisPlan basis_for(const Setting& setting, double level) const override {
    return Plan(framed(setting), level).basis;
  }
};

}  // namespace
}  // namespace colonnade::round

const colonnade::Solver& colonnade::round_solver() {
  static const auto solver = with_slicing(std::make_unique<round::RoundSolver>(), Trapezoids::Sliced);
  return *solver;
}
