// What an objective is told about a case of a round job. Powers are whole powers.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "core/special/airy.hpp"
#include "core/special/legendre.hpp"
#include "geometries/round/round.hpp"
#include "geometries/section_context.hpp"
#include "solver/interface/emitters.hpp"
#include "solver/interface/table.hpp"
#include "solver/round/supply.hpp"

namespace colonnade {
namespace {

/// The nodes of Gauss's rule: for a smooth lobe, and for each radian that the power's fastest fringe turns.
constexpr double least_nodes = 10, nodes_per_radian = 0.45;
constexpr int panel_nodes = 64;
/// The solver stores each wave of a cone along the whole radius.
constexpr double most_waves = 20'000;

/// The angles from +y, between 0 and 180 degrees, that a range covers when it is turned round the axis.
Interval polar_range(Interval angles) {
  const auto folded = [](double angle) { return std::abs(std::remainder(angle, 360)); };
  Interval range = hull({folded(angles.low), folded(angles.low)}, {folded(angles.high), folded(angles.high)});
  for (const double pole : {-360, -180, 0, 180, 360})
    if (contains(angles, pole)) range = hull(range, {folded(pole), folded(pole)});
  return {radians(range.low), radians(range.high)};
}

class RoundContext final : public SectionContext {
 public:
  using SectionContext::SectionContext;

  Geometry geometry() const override { return Geometry::Axisymmetric; }
  bool beam_counts_emission() const override { return counts_emission(); }
  /// Near the axis, the piece is a disc of half a step.
  double depth(double x, double step) const override { return 2 * pi * std::max(std::abs(x), step / 4); }

  PerfectFocus perfect_focus(Point focus) const override {
    const double half_angle = std::atan2(aperture().high, distance_from(heights(), focus.y));
    return {{focus, Component::Ex},
            airy_peak(aperture_power(), half_angle, std::abs(index(focus)), wavelength()),
            2 * aperture().length()};
  }

 private:
  std::optional<double> whole_power() const override {
    const auto* dipole = std::get_if<Dipole>(&case_.source);
    return dipole != nullptr ? bare_emission(*dipole) : supply_.power();
  }
  double power_on_aperture() const override {
    return supply_.power_on({0, aperture().high}, heights().middle());
  }
  double power_on_device() const override { return supply_.power_on({0, device_.x.high}, 0); }

  double power_in_uniform_medium(const Dipole& dipole) const override {
    Edges edges;
    for (const DesignRegion& region : problem_.regions)
      edges.push_back(region.kind->values(region.kind->start()));
    return uniform_dipole_power(material_at(dipole.at, medium_, scene_of(problem_, case_), edges).zz);
  }

  /// The angles are turned round the axis, so a range and its mirror image are one cone.
  PowerForm power_between(Interval angles) const override {
    const Interval range = polar_range(angles);
    const double below = open_index(Side::Below), above = open_index(Side::Above);
    std::vector<double> cuts{0, pi / 2, pi};
    if (below > 0 && below < above) cuts.push_back(std::asin(below / above));
    if (above > 0 && above < below) cuts.push_back(pi - std::asin(above / below));
    std::sort(cuts.begin(), cuts.end());
    PowerForm form;
    for (std::size_t i = 1; i < cuts.size(); ++i) add_cone(intersection({cuts[i - 1], cuts[i]}, range), form);
    if (const auto* wave = std::get_if<PlaneWave>(&case_.source)) {
      for (const Side side : {Side::Below, Side::Above}) {
        const std::optional<round::Specular> beam = supply_.specular(*wave, side);
        if (!beam || !contains(range, std::abs(beam->angle))) continue;
        form.constant += beam->intensity * pi * std::pow(device_.x.high, 2);
        form.terms.push_back({FarField{beam->angle / radians(1)}, 0, beam->cross});
      }
    }
    if (form.terms.empty()) {
      throw InputError(
          fmt::format("the far_field objective's angles, [{:g}, {:g}], point only into a metal or another "
                      "absorber, where no light leaves",
                      angles.low, angles.high));
    }
    return form;
  }

  void check(const std::vector<Measurement>& measurements) const override {
    for (const Measurement& each : measurements) {
      if (std::holds_alternative<ModeAmplitude>(each) || std::holds_alternative<OrderAmplitude>(each)) {
        throw InputError(
            "the objective measures a guided mode at an end or a diffraction order, and an axisymmetric "
            "device has neither");
      }
      if (const auto* beam = std::get_if<BeamOverlap>(&each)) check_beam(*beam);
    }
  }

  /// A half-space's index, or 0 if it absorbs. A dipole's supply knows only the medium round the dipole.
  double open_index(Side side) const { return round::Stack(medium_, {}).opening(side) / round::wavenumber; }

  void add_cone(Interval angles, PowerForm& form) const {
    const Side side = angles.middle() < pi / 2 ? Side::Above : Side::Below;
    if (angles.length() <= 0 || open_index(side) == 0) return;
    Box box = device_;
    for (const double face : medium_.faces) box.y = hull(box.y, {face, face});
    if (const auto* dipole = std::get_if<Dipole>(&case_.source))
      box.y = hull(box.y, {dipole->at.y, dipole->at.y});
    if (const auto* beam = std::get_if<GaussianBeam>(&case_.source))
      box.x.high = std::max(box.x.high, 2 * beam->waist);
    const double turn = 2 * open_index(side) * medium_.wavenumber() *
                        (box.x.high * std::abs(std::sin(angles.high) - std::sin(angles.low)) +
                         box.y.length() * std::abs(std::cos(angles.high) - std::cos(angles.low)));
    const double wanted = least_nodes + nodes_per_radian * turn, panels = std::ceil(wanted / panel_nodes);
    const walls::Range orders =
        round::orders_of(case_.source, medium_, box.x.high / medium_.wavelength, problem_.solver.accuracy);
    if (const double waves = 2 * wanted * static_cast<double>(orders.size()); waves > most_waves) {
      throw InputError(
          fmt::format("objective.angles: that cone needs {:.0f} waves for a device of this size, and the "
                      "limit is {:.0f}. Narrow it",
                      waves, most_waves));
    }
    const std::vector<Node> rule = legendre_rule(static_cast<int>(std::ceil(wanted / panels)));
    for (int panel = 0; panel < panels; ++panel) {
      for (const Node node : rule) {
        // The nodes crowd towards the ends, where a critical angle may lie.
        const double phase = pi * (panel + (1 + node.at) / 2) / panels;
        const double angle = angles.middle() - angles.length() / 2 * std::cos(phase);
        const double weight = node.weight * pi / (2 * panels) * angles.length() / 2 * std::sin(phase);
        for (auto order = static_cast<int>(orders.begin); order < orders.end; ++order) {
          form.terms.push_back({ConeWave{angle / radians(1), order, Polarization::TM}, weight});
          if (order > 0)
            form.terms.push_back({ConeWave{angle / radians(1), order, Polarization::TE}, weight});
        }
      }
    }
  }

  void check_beam(const BeamOverlap& beam) const {
    if (beam.center.x != 0 || beam.angle != 0) {
      throw InputError(
          fmt::format("the objective's beam has its center at x = {:g} and an angle of {:g}: in an "
                      "axisymmetric job it must lie along the axis, with both 0",
                      beam.center.x, beam.angle));
    }
    if (std::holds_alternative<PlaneWave>(case_.source))
      throw InputError(
          "the objective measures a beam, and a plane_wave brings no finite power; use a gaussian_beam "
          "source");
    if (open_index(beam.towards) == 0)
      throw InputError("the objective's beam leaves through a half-space that absorbs");
  }

  /// What a dipole emits in the bare background.
  double bare_emission(const Dipole& dipole) const {
    Setting bare;
    bare.medium = medium_;
    bare.lights = {{dipole, nullptr, {DipolePower{dipole.at, dipole.angle / radians(1)}}}};
    bare.accuracy = problem_.solver.accuracy / 10;
    const Edges none;
    const std::size_t only = 0;
    Task task{none, {&only, 1}};
    double power = 0;
    task.score = [&](std::size_t, const std::vector<Complex>& amplitudes) {
      power = amplitudes.front().real();
      return std::optional<std::vector<Complex>>();
    };
    task.deliver = [](std::size_t, const Answer&) {};
    std::int64_t hint = 0;
    const Solver& solver = usual_solver(problem_.geometry->name());
    solver.discretize(bare, solver.default_level(bare))->solve(task, hint);
    return power;
  }

  round::Supply supply_{case_.source, medium_};
};

}  // namespace

std::unique_ptr<CaseContext> round_context(const Problem& problem, const Case& which) {
  return std::make_unique<RoundContext>(problem, which);
}

}  // namespace colonnade
