// The `lens` start. It turns a problem into the LensSpec of lens_design.hpp.
#include <algorithm>
#include <cmath>

#include "core/polarization.hpp"
#include "design/starts/edges/lens_design.hpp"
#include "design/starts/edges/row_start.hpp"
#include "parametrizations/edges/row_rules.hpp"

namespace colonnade {
namespace {

/// In wavelengths. A face that is further from the row only refracts, and is left out of its cells.
constexpr double cell_reach = 3;
/// Where there are more cases than this, an even selection stands for all.
constexpr std::size_t most_cases = 16;
/// The most that a taper or a coat takes from each side of a least feature, as a share of it. That is under
/// a half, so that the cells keep every feature.
constexpr double most_inset = 0.45;
/// In wavelengths. A wider lens has so many zones that the luck of each averages out. With a finer least
/// pitch the optimizer can reshape any start, and needs all its iterations for that.
constexpr double widest_raced = 200, finest_raced = 0.06;

std::optional<Point> focus_of(const Case& which) {
  return which.objective ? which.objective->focus() : std::nullopt;
}

/// The cases that the lens is designed for. Those that differ only by a bias count once.
std::vector<Case> chosen_cases(const Problem& problem) {
  std::vector<Case> all, chosen;
  for (const Case& each : problem.cases) {
    if (!focus_of(each) || each.weight == 0) continue;
    const auto same = std::ranges::find_if(all, [&](const Case& known) {
      return known.wavelength == each.wavelength && known.polarization == each.polarization &&
             known.source == each.source && focus_of(known) == focus_of(each);
    });
    if (same == all.end()) {
      all.push_back(each);
    } else {
      same->weight += each.weight;
    }
  }
  if (all.size() <= most_cases) return all;
  for (std::size_t i = 0; i < most_cases; ++i) chosen.push_back(all[i * (all.size() - 1) / (most_cases - 1)]);
  return chosen;
}

/// Whether the light is the same at x and at -x.
bool is_even(const LensLight& light, double reach) {
  constexpr double slack = 1e-6;
  return std::abs(light.delay(reach) - light.delay(-reach)) < slack &&
         std::abs(light.incoming_kx(reach) + light.incoming_kx(-reach)) * reach < slack;
}

/// The part of the edges within x.
Values cut_to(const Values& edges, Interval x) {
  Values part;
  for (std::size_t i = 0; i + 1 < edges.size(); i += 2) {
    if (edges[i + 1] > x.low && edges[i] < x.high)
      part.insert(part.end(), {std::max(edges[i], x.low), std::min(edges[i + 1], x.high)});
  }
  return part;
}

/// By how much each wall of the upright, bare pillar that acts like the row's lies inside its edge.
double inset_of(const Problem& problem, const Case& which, std::size_t region, const LensLight& light) {
  const PillarRow row = scene_of(problem, which).rows[region];
  const Complex gap = light.medium.permittivity[light.medium.layer_at(light.y.middle())];
  const Complex coat = seen_along_y(row.coat_permittivity, which.section_polarization());
  const double like_pillar = light.permittivity == gap
                                 ? 0
                                 : std::clamp(((coat - gap) / (light.permittivity - gap)).real(), 0.0, 1.0);
  return row.y.length() * std::tan(row.profile.taper) / 2 +
         row.profile.coat * ((row.profile.etched ? 1 : 0) - like_pillar);
}

/// What to design for a row, and how to make its edges of that.
struct RowPlan {
  LensSpec lens;
  double inset = 0;
  bool halved = false;  ///< An even lens is designed on x > 0.
};

/// Keeps the half at x > 0, which then also has to serve the image of each light.
void halve(LensSpec& lens) {
  for (std::size_t i = 0, count = lens.lights.size(); i < count; ++i) {
    if (is_even(lens.lights[i], lens.x.high)) continue;
    lens.lights[i].weight /= 2;
    LensLight image = lens.lights[i];
    image.delay = [delay = image.delay](double x) { return delay(-x); };
    image.incoming_kx = [kx = image.incoming_kx](double x) { return -kx(-x); };
    lens.lights.push_back(std::move(image));
  }
  lens.x.low = 0;
}

/// For a lens over x, of the row's kind.
std::optional<RowPlan> plan_over(const LensOptics& optics, const Problem& problem, const StartRegion& row,
                                 Interval x) {
  const std::vector<Case> cases = chosen_cases(problem);
  if (cases.empty()) return {};
  LensSpec lens{x, spacing_of(problem, row).padded(), {}, {}, problem.combine == Combine::Worst, row.pitch};
  if (row.lattice) {
    const Cells cells = cells_within(row.x, row.pitch.value());
    lens.x = {cells.first, cells.first + cells.pitch * static_cast<double>(cells.count)};
  }
  for (std::size_t group = 0; group < cases.size(); ++group) {
    for (LensLight& light : optics.lights(problem, cases[group], row.index, x)) {
      light.group = group;
      lens.lights.push_back(std::move(light));
    }
  }
  const Point focus = focus_of(cases.front()).value();
  const double distance =
      std::max(std::abs(focus.y - problem.regions[row.index].y.middle()), cases.front().wavelength);
  lens.weight = [=](double at) { return optics.weight(at, distance / std::hypot(distance, at - focus.x)); };
  const double inset = std::clamp(inset_of(problem, cases.front(), row.index, lens.lights.front()),
                                  -most_inset * lens.least.gap, most_inset * lens.least.width);
  lens.least = {lens.least.width - 2 * inset, lens.least.gap + 2 * inset};

  const auto even = [&](const LensLight& light) { return is_even(light, x.high); };
  const bool halved =
      x.low == -x.high && !row.lattice && (problem.mirror || std::ranges::all_of(lens.lights, even));
  if (halved) halve(lens);
  return RowPlan{std::move(lens), inset, halved};
}

std::optional<Values> lens_of(RowPlan plan, int attempt, const StartProgress& progress) {
  plan.lens.progress = &progress;
  std::optional<Values> edges = design_lens(plan.lens, attempt);
  if (edges && plan.halved) edges = mirror_right_half(cut_to(*edges, plan.lens.x));
  for (std::size_t i = 0; edges && i < edges->size(); ++i) {
    double& edge = (*edges)[i];
    edge += i % 2 == 0 ? -plan.inset : plan.inset;
    if (i > 0) edge = std::max(edge, (*edges)[i - 1]);
  }
  return edges;
}

/// The width of the lens that the row is a part of. Nothing if an earlier row lies over it.
std::optional<Interval> lens_width(StartRegions rows, const StartRegion& row) {
  Interval whole = row.x;
  for (const StartRegion& other : rows) {
    const double shared = intersection(row.x, other.x).length();
    if (other.index < row.index && shared > row.x.length() / 2) return {};
    if (shared <= 0) whole = hull(whole, other.x);
  }
  return whole;
}

Values fine_grating(const Region& region, const StartRegion& row) {
  const LeastSizes least{row.min_width, row.min_gap};
  const Cells cells =
      cells_within(row.x, row.pitch.value_or(std::max(lens_pitch(region), least.roomy_pitch())));
  const double fill = (cells.pitch + least.width - least.gap) / 2 / cells.pitch;
  return cells.pillars(Values(cells.count, fill), least);
}

bool has_focus(const Problem& problem) {
  return std::ranges::any_of(problem.cases, [](const Case& each) { return focus_of(each).has_value(); });
}

bool is_lens_raced(const Problem& problem, const StartRegion& row) {
  const double wavelength = shortest_wavelength(problem);
  return aperture_of(problem).x.length() <= widest_raced * wavelength &&
         row.min_width + row.min_gap >= finest_raced * wavelength;
}

std::vector<LensLight> ridge_lights(const Problem& problem, const Case& which, std::size_t region,
                                    Interval x) {
  return {lens_light(problem, which, region, x)};
}

/// A ray's share of the focus falls with the cosine of its angle.
constexpr LensOptics ridge_optics{ridge_lights, [](double /*x*/, double cosine) { return cosine; }};

}  // namespace

const DesignedStart lens_start{
    "lens",
    has_focus,
    "an objective with a focus, such as strehl",
    [](const Problem& problem, StartRegions rows, int attempt, const StartProgress& progress) {
      return design_lens_rows(ridge_optics, problem, rows, attempt, progress);
    },
    [](const Problem& problem, StartRegions rows) { return lens_rows_seconds(ridge_optics, problem, rows); },
    is_lens_raced};

LensLight lens_light(const Problem& problem, const Case& which, std::size_t region, Interval x) {
  const Point focus = focus_of(which).value();
  const Interval y = problem.regions[region].y;
  const Scene scene = scene_of(problem, which);
  const Medium layers = layers_over(x, medium_of(problem, which), scene.shapes);
  const Side towards = focus.y > y.middle() ? Side::Above : Side::Below;
  const double height = towards == Side::Above ? y.high : y.low;
  const Interval cell{y.low - cell_reach * which.wavelength, y.high + cell_reach * which.wavelength};
  const IncomingLight source = incoming_light(which.source, layers, cell, height);

  LensLight light;
  light.medium = layers.part(layers.layer_at(cell.low), layers.layer_at(cell.high));
  for (double& face : light.medium.faces) face -= height;
  light.y = {y.low - height, y.high - height};
  light.permittivity = seen_along_y(scene.rows[region].permittivity, layers.polarization);
  light.from = source.from;
  light.towards = towards;
  light.delay = [out = ray_phase(layers, cell, height, focus), in = source.phase](double at) {
    return -out(at) - in(at);
  };
  light.incoming_kx = [in = source.phase, step = which.wavelength](double at) {
    return (in(at + step) - in(at - step)) / (2 * step);
  };
  light.weight = problem.combine == Combine::Worst ? 1 : which.weight;
  return light;
}

Edges design_lens_rows(const LensOptics& optics, const Problem& problem, StartRegions rows, int attempt,
                       const StartProgress& progress) {
  Edges all;
  for (const StartRegion& row : rows) {
    const std::optional<Interval> whole = lens_width(rows, row);
    if (!whole) {
      all.push_back(fine_grating(describe_region(problem, row.index), row));
      continue;
    }
    const std::optional<RowPlan> plan = plan_over(optics, problem, row, *whole);
    const std::optional<Values> edges = plan ? lens_of(*plan, attempt, progress) : std::nullopt;
    if (!edges) return {};
    all.push_back(cut_to(*edges, row.x));
  }
  return all;
}

double lens_rows_seconds(const LensOptics& optics, const Problem& problem, StartRegions rows) {
  double sum = 0;
  for (const StartRegion& row : rows) {
    const std::optional<Interval> whole = lens_width(rows, row);
    if (const auto plan = whole ? plan_over(optics, problem, row, *whole) : std::nullopt)
      sum += design_seconds(plan->lens);
  }
  return sum;
}

}  // namespace colonnade
