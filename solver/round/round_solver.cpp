#include "solver/round/round_solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/accuracy.hpp"
#include "solver/chain/elimination.hpp"
#include "solver/interface/slicing_solver.hpp"
#include "solver/round/solution.hpp"
#include "solver/thickness/basis_plan.hpp"
#include "solver/thickness/doubts.hpp"
#include "solver/thickness/traits.hpp"
#include "solver/walls/discretization.hpp"

namespace colonnade::round {
namespace {

/// Each wall then takes about a second.
constexpr int most_modes = 700;
/// On one core: the rate of the factorization in single precision, and the seconds for each mode cubed that a
/// cross-section's modes of both kinds take.
constexpr double flops_per_second = 3.5e10, modes_seconds = 1.5e-7;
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

class RoundSolver final : public Solver {
 public:
  RoundSolver() : Solver(walls::wall_traits()) {}

  std::optional<std::string> objection(const Setting& setting, double level) const override {
    if (auto reason = walls::foreign_shape(setting.scene))
      return "an axisymmetric job is solved on walls, and " + *reason;
    if (auto reason = beyond_maxwell(setting.medium, setting.scene)) return reason;
    const Setting plane = framed(setting);
    const double reach = setting.medium.wavelength *
                         furthest_radius(device_box(setting.scene).x.high / setting.medium.wavelength);
    for (const Light& light : plane.lights) {
      for (const Measurement& each : light.measurements) {
        if (const double radius = std::get<PointField>(each).at.x; radius > reach)
          return fmt::format(
              "the objective measures the field {:g} from the axis, and the limit for this device is {:g}. "
              "Use far_field",
              radius, reach);
      }
    }
    const walls::Frame frame(plane);
    if (const std::size_t slabs = frame.painting.faces().size() - 1; slabs > walls::most_slabs)
      return fmt::format("the shapes and layers have {} different heights, and walls take {} at most",
                         slabs + 1, walls::most_slabs + 1);
    if (sections(setting, frame) > walls::most_sections) {
      return fmt::format(
          "the shapes and design regions have more than {} different cross-sections, which is the most that "
          "walls take",
          walls::most_sections);
    }
    const Plan plan(plane, level);
    if (plan.basis.size() > most_modes) {
      return fmt::format(
          "the shapes and layers are {:.3g} wavelengths thick in all, and need a basis of {} functions, "
          "where an axisymmetric job "
          "takes {} at most",
          frame.box.y.length(), plan.basis.size(), most_modes);
    }
    for (const Light& light : setting.lights) {
      if (const double orders = order_count(setting, light, plan.radius()); orders > most_orders) {
        return fmt::format(
            "source.angle = {:g}: over a radius of {:.4g} wavelengths that wave is a sum of {:.0f} azimuthal "
            "orders, each a solve of "
            "its own, and the limit is {}. Use a smaller angle or a smaller device",
            std::get<PlaneWave>(light.spec).angle / radians(1), plan.radius(), orders, most_orders);
      }
    }
    return {};
  }

  std::vector<std::string> doubts(const Setting& setting, double /*level*/) const override {
    return walls::doubts_about(framed(setting));
  }
  double default_level(const Setting& setting) const override { return walls::level_for(setting); }

  double resolution(const Setting& setting, double level) const override {
    const Plan plan(framed(setting), level);
    return std::round(10 * plan.basis.size() / plan.frame.box.y.length()) / 10;
  }

  Cost predict(const Setting& setting, double level, bool gradient, int designs) const override {
    const Plan plan(framed(setting), level);
    const double size = plan.unknowns(), points = static_cast<double>(plan.lattice.count);
    const std::vector<double> densest = plan.frame.painting.densest();
    const double longest =
        std::min(plan.frame.longest, 0.45 / std::sqrt(*std::max_element(densest.begin(), densest.end())));
    const double walls = setting.value_count + static_cast<double>(plan.frame.painting.changes().size()),
                 uncut = plan.radius() / longest;
    const double segments = std::max(std::hypot(walls, 0.7 * uncut), uncut);

    // Lights of one order share their factors. Those of several factor each again for the adjoint.
    double most = 1, fields = 0, factorizations = designs, rays = 0, waves = 0;
    bool has_dipole = false;
    for (const Light& light : setting.lights) {
      const double orders = order_count(setting, light, plan.radius());
      most = std::max(most, orders), fields += orders;
      if (orders > 1) factorizations += (gradient ? 2 : 1) * orders - 1;
      has_dipole = has_dipole || std::holds_alternative<Dipole>(light.spec);
      (std::holds_alternative<PlaneWave>(light.spec) ? rays : waves) += orders;
      for (const Measurement& each : light.measurements) {
        const bool is_cone = std::holds_alternative<ConeWave>(each);
        (is_cone || std::holds_alternative<FarField>(each) ? rays : waves) += is_cone ? 1 : orders;
      }
    }
    const walls::Packing<float> single(walls::chosen_path(), plan.unknowns());
    const walls::Packing<double> twice(walls::chosen_path(), plan.unknowns());
    const auto bytes = [&]<class Real>(const walls::Packing<Real>& packing) {
      return sizeof(Real) * (static_cast<double>(packing.factor()) +
                             (1 + walls::part_count * (most + 1)) * static_cast<double>(packing.vector()));
    };
    const bool final_single = !has_dipole && walls::final_solve_is_single(setting, segments, plan.unknowns());
    const double solving = segments * (final_single ? bytes(single) : bytes(twice)) / setting.team->size();
    const double count = std::min(sections(setting, plan.frame), walls + 1);
    const double kept = (rays + waves + fields) * points * sizeof(Channels) +
                        count * most * size * size * 10 * sizeof(Complex);
    const double factoring = walls::Factors<float>::factor_flops(single) / flops_per_second *
                             ((gradient && !has_dipole) || final_single ? 1 : 2);
    const double passing = size * pass_seconds;
    return {
        segments * size * most,
        kept + (most + 2) * points * sizeof(Channels) + solving + view_bytes + view_bytes_per_point * points,
        kept,
        count * modes_seconds * std::pow(size / 2, 3) + most * order_seconds +
            points * (rays * ray_seconds + waves * wave_seconds) +
            fields * plan.radius() / plan.frame.longest * (factoring + passing),
        segments * (factorizations * factoring + fields * (gradient ? 2 : 1) * passing),
        measuring_seconds * static_cast<double>(setting.lights.size()) +
            fields * measuring_seconds_per_point * points};
  }

  std::unique_ptr<Discretization> discretize(Setting setting, double level) const override {
    return std::make_unique<RoundDiscretization>(std::move(setting), level);
  }

 private:
  /// One design has no more than it has walls, but a run meets others as the edges pass one another.
  static double sections(const Setting& setting, const walls::Frame& frame) {
    return std::min(frame.painting.section_count(),
                    static_cast<double>(frame.painting.backdrops().size()) + 4 * setting.value_count);
  }
};

}  // namespace
}  // namespace colonnade::round

const colonnade::Solver& colonnade::round_solver() {
  static const round::RoundSolver plain;
  static const SlicingSolver solver(plain, Trapezoids::Sliced);
  return solver;
}
