// A body of revolution: x is the radius, and the light has the whole vector field.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "core/special/airy.hpp"
#include "core/special/legendre.hpp"
#include "design/starts/edges/row_start.hpp"
#include "geometries/round/starts.hpp"
#include "geometries/section_context.hpp"
#include "geometries/table.hpp"
#include "solver/interface/emitters.hpp"
#include "solver/interface/solved_round.hpp"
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

/// What an objective is told about a case. Powers are whole powers.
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
    return round::free_dipole_power(material_at(dipole.at, medium_, scene_of(problem_, case_), edges).zz);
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

  /// A half-space's index, or 0 if it absorbs. The supply cannot say: a dipole's has only the medium round
  /// it.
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

constexpr const char* polarization_rule =
    "an axisymmetric job has the full vector field, and no polarization to choose. Its light has E along x, "
    "and any other direction only turns the picture. Take it out";

void check_light(const JsonOptions& keys) {
  if (keys.has("polarization")) keys.refuse("polarization", polarization_rule);
  if (keys.has("objective")) {
    const JsonOptions& objective = keys.object("objective");
    const std::string type = objective.text("type");
    objective.require(
        type != "mode_overlap", "type",
        "an axisymmetric device has no end for a guided mode to leave by. For a fibre, use gaussian_overlap");
  }
  if (!keys.has("source")) return;
  const JsonOptions& source = keys.object("source");
  const std::string type = source.text("type");
  source.require(type == "plane_wave" || type == "gaussian_beam" || type == "dipole", "type",
                 "an axisymmetric job takes a plane_wave, a gaussian_beam or a dipole");
  if (type == "gaussian_beam") {
    source.require(source.point("center").x == 0, "center",
                   "in an axisymmetric job a beam lies on the axis, at x = 0");
    source.require(source.number("angle") == 0, "angle",
                   "in an axisymmetric job a beam runs along the axis. Only a plane_wave may be oblique");
  } else if (type == "dipole") {
    source.require(source.point("at").x == 0, "at",
                   "in an axisymmetric job a dipole lies on the axis, at x = 0. Beside it, it would excite "
                   "every azimuthal order");
    source.require(source.number("angle") == 0 || source.number("angle") == 90, "angle",
                   "in an axisymmetric job it is 0, along the axis, or 90, across it. The two add in power, "
                   "so give a case to each");
    if (source.has("guided_order"))
      source.refuse("guided_order", "it is for cylindrical jobs, where guided light has one direction");
  }
}

void check_scene(const JsonOptions& job, const Problem& problem) {
  for (const Case& which : problem.cases) {
    for (std::size_t i = 0; i < problem.layers.size(); ++i) {
      const Permittivity layer = problem.layers[i].at(which.wavelength * problem.micrometres_per_unit);
      job.require(layer == Permittivity::isotropic(layer.zz), "background",
                  fmt::format("layer {} is a crystal, and an axisymmetric job takes isotropic materials", i));
    }
  }
  const auto is_beyond = [](const FixedShape& shape) { return bounds(shape.outline).x.low < 0; };
  const auto found = std::find_if(problem.shapes.begin(), problem.shapes.end(), is_beyond);
  if (found == problem.shapes.end()) return;
  const std::string rule =
      "in an axisymmetric job x is the radius, and cannot be negative. A disc starts at x = 0";
  job.for_each("shapes", [&](const JsonOptions& shape) {
    if (shape.has("x")) shape.require(shape.range("x").low >= 0, "x", rule);
  });
  job.refuse("shapes", fmt::format("one reaches x = {:g}: {}", bounds(found->outline).x.low, rule));
}

void require_within(const JsonOptions& monitor, double reach) {
  const std::string rule = fmt::format(
      "in this axisymmetric job it must lie within {:g} of the axis. Further out, use a far_field monitor",
      reach);
  for (const char* key : {"at", "from", "to"}) {
    if (!monitor.has(key)) continue;
    for (const auto& point : monitor.space_points(key))
      monitor.require(std::hypot(point.x, point.z) <= reach, key, rule);
  }
  if (monitor.has("x"))
    monitor.require(std::max(-monitor.range("x").low, monitor.range("x").high) <= reach, "x", rule);
}

/// In wavelengths.
double radius_of(const Problem& problem, const Case& which) {
  return bounds(scene_of(problem, which)).x.high / which.wavelength;
}

class RoundGeometry final : public JobGeometry {
 public:
  std::string_view name() const override { return "round"; }
  std::string_view title() const override { return "an axisymmetric job"; }
  Ends ends() const override { return {.axis = true}; }
  StartChoices starts() const override {
    return {{&coupler_start, &round_lens_start}, {&round_lens_start, &bullseye_start}};
  }
  bool is_finite() const override { return true; }
  std::unique_ptr<CaseContext> context(const Problem& problem, const Case& which) const override {
    return std::make_unique<RoundContext>(problem, which);
  }

  void check_structure(const JsonOptions& job, const Problem& problem) const override {
    check_scene(job, problem);
    for (const auto& group : cases_by_medium(problem)) {
      const Case& which = problem.cases[group.front()];
      const double reach = which.wavelength * furthest_radius(radius_of(problem, which));
      for_each_monitor(job, [&](const JsonOptions& monitor) { require_within(monitor, reach); });
    }
  }

  std::string remarks(const Problem& problem) const override {
    Index most = 0;
    for (const Case& which : problem.cases) {
      most = std::max(most, round::orders_of(which.source, medium_of(problem, which),
                                             radius_of(problem, which), problem.solver.accuracy)
                                .size());
    }
    if (most <= 1) return "";
    return fmt::format(
        "Oblique light: about {} azimuthal orders, each a solve of its own. The limit is {}.\n", most,
        round::most_orders);
  }
};

/// Those of these types' keys that are points.
constexpr std::pair<const char*, const char*> flat_points[] = {{"dipole", "at"},
                                                               {"gaussian_beam", "center"},
                                                               {"strehl", "focus"},
                                                               {"gaussian_overlap", "center"},
                                                               {"flux", "from"},
                                                               {"flux", "to"},
                                                               {"intensity_profile", "from"},
                                                               {"intensity_profile", "to"}};

void flatten_points(Json& value, const Place& place) {
  for (std::size_t i = 0; value.is_array() && i < value.size(); ++i)
    if (value[i].is_object()) flatten_points(value[i], place.item(i));
  if (!value.is_object()) return;
  for (const auto& [type, key] : flat_points) {
    if (!value.contains("type") || value["type"] != type || !value.contains(key) || value[key].size() != 3)
      continue;
    if (value[key][2] != 0) place.key(key).refuse(value[key], "it must lie in the plane z = 0");
    value[key].erase(2);
  }
  for (auto item = value.begin(); item != value.end(); ++item) flatten_points(*item, place.key(item.key()));
}

void conform_to_round(Json& job, const Place& place, bool chose_polarization) {
  if (!chose_polarization) job.erase("polarization");
  flatten_points(job, place);
}

std::shared_ptr<const JobGeometry> read_round(const JsonOptions& job, const Problem& /*problem*/) {
  if (job.has("period"))
    job.refuse("period", "an axisymmetric device does not repeat along its radius. Take out one of the two");
  job.require(job.text("symmetry") == "none", "symmetry",
              "an axisymmetric device is even already, and x is its radius. Take it out");
  for_each_light(job, check_light);
  job.for_each("design", [](const JsonOptions& region) {
    region.require(region.range("x").low >= 0, "x",
                   "in an axisymmetric job x is the radius, and cannot be negative");
    if (region.has("slant") && region.number("slant") != 0)
      region.refuse("slant", "an axisymmetric job is solved on walls, which take upright and tapered rings");
  });
  for_each_monitor(job, [](const JsonOptions& monitor) {
    for (const char* end : {"from", "to"}) {
      if (monitor.text("type") == "flux")
        monitor.require(monitor.point(end).x >= 0, end,
                        "in an axisymmetric job a flux is turned round the axis, so x is a radius and cannot "
                        "be negative");
    }
  });
  return std::make_shared<RoundGeometry>();
}

}  // namespace

const GeometryKind round_kind{[](const Json& job) { return job.value("geometry", "") == "axisymmetric"; },
                              conform_to_round, read_round};

}  // namespace colonnade
