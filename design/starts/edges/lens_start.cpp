#include "design/starts/edges/lens_start.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/polarization.hpp"
#include "design/starts/edges/lens_design.hpp"
#include "design/starts/edges/surroundings.hpp"
#include "geometries/round/ring_search.hpp"
#include "parametrizations/edges/lens_sketch.hpp"

namespace colonnade {
namespace {

using Values = std::vector<double>;
using Profile = std::function<double(double)>;

/// In wavelengths. A face that is further from the row only refracts, and is left out of its cells.
constexpr double cell_reach = 3;
/// Of more cases than this, an even selection stands for all.
constexpr std::size_t most_cases = 16;
/// Of a least size: the most that a taper or a coat takes from each side, so that the cells keep every
/// feature.
constexpr double most_inset = 0.45;
/// In wavelengths. A wider lens has so many zones that the luck of each averages out. With a finer least
/// pitch the optimizer can reshape any start, and needs all its iterations for that.
constexpr double widest_raced = 200, finest_raced = 0.06;
constexpr int most_rivals = 4;

std::optional<Point> focus_of(const Case& which) {
  return which.objective ? which.objective->focus() : std::nullopt;
}

double wavenumber_in(const Medium& medium, std::size_t layer) {
  return medium.wavenumber() * std::sqrt(medium.permittivity[layer]).real();
}

/// The phase of the ray from (x, height) to a point. It starts in the medium beyond the `kept` heights, since
/// a cell's amplitudes continue that medium's waves, and is refracted by the faces from there on.
Profile ray_phase(const Medium& layers, Interval kept, double height, Point point) {
  struct Leg {
    double wavenumber, length;
  };
  std::vector<Leg> legs;
  const int way = point.y > height ? 1 : -1, last = layers.layer_at(point.y);
  int layer = layers.layer_at(std::clamp(point.y, kept.low, kept.high));
  for (double y = height;; layer += way) {
    const double next = layer == last ? point.y : layers.faces[way > 0 ? layer : layer - 1];
    legs.push_back({wavenumber_in(layers, layer), std::abs(next - std::exchange(y, next))});
    if (layer == last) break;
  }
  return [legs, point](double x) {
    const double across = std::abs(x - point.x);
    if (legs.size() == 1) return legs[0].wavenumber * std::hypot(across, legs[0].length);
    // By Fermat's principle, the ray has the kx that makes this largest.
    Interval kx{0, HUGE_VAL};
    for (const Leg& leg : legs) kx.high = std::min(kx.high, leg.wavenumber);
    double phase = 0;
    for (int halving = 0; halving < 30; ++halving) {
      double reached = 0;
      phase = kx.middle() * across;
      for (const Leg& leg : legs) {
        const double ky = std::sqrt(leg.wavenumber * leg.wavenumber - kx.middle() * kx.middle());
        reached += leg.length * kx.middle() / ky;
        phase += leg.length * ky;
      }
      (reached < across ? kx.low : kx.high) = kx.middle();
    }
    return phase;
  };
}

struct Incoming {
  Side from = Side::Below;
  Profile phase = [](double) { return 0.0; };
};

/// Along the line at this height. Light of no simple form counts as flat.
Incoming incoming(const SourceSpec& source, const Medium& layers, Interval kept, double height) {
  const auto wavenumber = [&](Side from) {
    return wavenumber_in(layers, from == Side::Below ? 0 : layers.faces.size());
  };
  if (const auto* wave = std::get_if<PlaneWave>(&source))
    return {wave->from, [kx = wavenumber(wave->from) * std::sin(wave->angle)](double x) { return kx * x; }};
  if (const auto* beam = std::get_if<GaussianBeam>(&source)) {
    const double k = wavenumber(beam->from), cosine = std::cos(beam->angle), sine = std::sin(beam->angle);
    const double past = (beam->from == Side::Below ? 1 : -1) * (height - beam->center.y) / cosine;
    const double rayleigh = k * std::pow(beam->waist * cosine, 2) / 2;
    const double bend = k * cosine * cosine * past / (past * past + rayleigh * rayleigh) / 2;
    return {beam->from, [=, axis = beam->center.x + past * sine](double x) {
              return k * sine * x + bend * (x - axis) * (x - axis);
            }};
  }
  if (const auto* dipole = std::get_if<Dipole>(&source))
    return {dipole->at.y > height ? Side::Above : Side::Below, ray_phase(layers, kept, height, dipole->at)};
  if (const auto* samples = std::get_if<Samples>(&source)) return {samples->from};
  return {};
}

LensLight light_of(const Problem& problem, const Case& which, std::size_t region, Interval x) {
  const Point focus = focus_of(which).value();
  const Interval y = problem.regions[region].y;
  const Medium layers = layers_at(problem, which, x);
  const Side towards = focus.y > y.middle() ? Side::Above : Side::Below;
  const double height = towards == Side::Above ? y.high : y.low;
  const Interval kept{y.low - cell_reach * which.wavelength, y.high + cell_reach * which.wavelength};
  const Incoming source = incoming(which.source, layers, kept, height);

  LensLight light;
  light.medium = {
      which.wavelength, which.section_polarization(), {layers.permittivity[layers.layer_at(kept.low)]}, {}};
  for (int face = layers.layer_at(kept.low); face < layers.layer_at(kept.high); ++face) {
    light.medium.faces.push_back(layers.faces[face] - height);
    light.medium.permittivity.push_back(layers.permittivity[face + 1]);
  }
  light.y = {y.low - height, y.high - height};
  light.permittivity =
      seen_along_y(scene_of(problem, which).rows[region].permittivity, which.section_polarization());
  light.from = source.from;
  light.towards = towards;
  light.delay = [out = ray_phase(layers, kept, height, focus), in = source.phase](double at) {
    return -out(at) - in(at);
  };
  light.incoming_kx = [in = source.phase, step = which.wavelength](double at) {
    return (in(at + step) - in(at - step)) / (2 * step);
  };
  light.weight = problem.combine == Combine::Worst ? 1 : which.weight;
  return light;
}

/// The cases that the lens is designed for. Those that differ only by a bias count once.
std::vector<Case> chosen_cases(const Problem& problem) {
  std::vector<Case> all, chosen;
  for (const Case& each : problem.cases) {
    if (!focus_of(each) || each.weight == 0) continue;
    const auto same = std::find_if(all.begin(), all.end(), [&](const Case& known) {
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

LensLight mirrored(LensLight light) {
  light.delay = [delay = light.delay](double x) { return delay(-x); };
  light.incoming_kx = [kx = light.incoming_kx](double x) { return -kx(-x); };
  return light;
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

/// A ring meets half of the light in TE and half in TM, and both must reach the focus in one phase.
std::vector<LensLight> ring_lights(const Problem& problem, Case which, std::size_t region, Interval x) {
  if (auto* wave = std::get_if<PlaneWave>(&which.source)) wave->angle = 0;
  which.polarization = Polarization::TE;
  LensLight along = light_of(problem, which, region, x);
  which.polarization = Polarization::TM;
  LensLight across = light_of(problem, which, region, x);
  // TM amplitudes are those of H, which changes its sign against E where light turns back.
  if (across.from == across.towards)
    across.delay = [delay = across.delay](double at) { return delay(at) + pi; };
  // Only the part of TM's electric field that lies across the axis adds to the focus.
  const double distance = std::abs(focus_of(which).value().y - problem.regions[region].y.middle());
  across.weight *= distance / std::hypot(distance, x.high / std::sqrt(2));
  return {along, across};
}

/// What to design for a row, and how to make its edges of that.
struct RowPlan {
  LensBrief brief;
  double inset = 0;
  bool halved = false;  ///< An even lens is designed on x > 0.
};

/// The half then also has to serve the image of each light.
void halve(LensBrief& brief) {
  for (std::size_t i = 0, count = brief.lights.size(); i < count; ++i) {
    if (is_even(brief.lights[i], brief.x.high)) continue;
    brief.lights[i].weight /= 2;
    brief.lights.push_back(mirrored(brief.lights[i]));
  }
  brief.x.low = 0;
}

/// For a lens over x, of the row's kind.
std::optional<RowPlan> plan_over(const Problem& problem, const StartRow& row, Interval x) {
  const std::vector<Case> cases = chosen_cases(problem);
  if (cases.empty()) return {};
  const bool round = problem.geometry->ends().axis;
  LensBrief brief{x, row.rules.spacing.padded(), {}, {}, problem.combine == Combine::Worst, row.pitch};
  if (const std::optional<Cells>& cells = row.rules.lattice)
    brief.x = {cells->first, cells->first + cells->pitch * static_cast<double>(cells->count)};
  for (std::size_t group = 0; group < cases.size(); ++group) {
    for (LensLight& light : round ? ring_lights(problem, cases[group], row.region, x)
                                  : std::vector{light_of(problem, cases[group], row.region, x)}) {
      light.group = group;
      brief.lights.push_back(std::move(light));
    }
  }
  // A ray's share of the focus falls with the cosine of its angle, and a ring's grows with its length.
  const Point focus = focus_of(cases.front()).value();
  const double distance =
      std::max(std::abs(focus.y - problem.regions[row.region].y.middle()), cases.front().wavelength);
  brief.weight = [=](double at) {
    const double cosine = distance / std::hypot(distance, at - focus.x);
    return round ? at * cosine * cosine : cosine;
  };
  const double inset = std::clamp(inset_of(problem, cases.front(), row.region, brief.lights.front()),
                                  -most_inset * brief.least.gap, most_inset * brief.least.width);
  brief.least = {brief.least.width - 2 * inset, brief.least.gap + 2 * inset};

  const auto even = [&](const LensLight& light) { return is_even(light, x.high); };
  const bool halved =
      x.low == -x.high && !row.rules.lattice && (problem.mirror || std::ranges::all_of(brief.lights, even));
  if (halved) halve(brief);
  return RowPlan{std::move(brief), inset, halved};
}

std::optional<Values> lens_of(RowPlan plan, int attempt, const StartWatch& watch) {
  plan.brief.watch = &watch;
  std::optional<Values> edges = design_lens(plan.brief, attempt);
  if (edges && plan.halved) edges = mirror_right_half(cut_to(*edges, plan.brief.x));
  for (std::size_t i = 0; edges && i < edges->size(); ++i) {
    double& edge = (*edges)[i];
    edge += i % 2 == 0 ? -plan.inset : plan.inset;
    if (i > 0) edge = std::max(edge, (*edges)[i - 1]);
  }
  return edges;
}

/// The width of the lens that the row is a part of. Nothing if an earlier row lies over it.
std::optional<Interval> lens_width(const Problem& problem, std::span<const StartRow> rows,
                                   const StartRow& row) {
  const Interval own = problem.regions[row.region].x;
  Interval whole = own;
  for (const StartRow& other : rows) {
    const Interval x = problem.regions[other.region].x;
    const double shared = std::min(own.high, x.high) - std::max(own.low, x.low);
    if (other.region < row.region && shared > own.length() / 2) return {};
    if (shared <= 0) whole = hull(whole, x);
  }
  return whole;
}

Values fine_grating(const Region& region, const StartRow& row) {
  const LeastSizes least = row.rules.spacing.least();
  const Cells cells = row.rules.lattice.value_or(
      cells_within(region.x, row.pitch.value_or(std::max(lens_pitch(region), 1.5 * least.pitch()))));
  const double width = (cells.pitch + least.width - least.gap) / 2;
  Values edges;
  for (std::size_t cell = 0; cell < cells.count; ++cell)
    edges.insert(edges.end(), {cells.centre(cell) - width / 2, cells.centre(cell) + width / 2});
  return edges;
}

}  // namespace

bool suits_lens(const Problem& problem) {
  return std::any_of(problem.cases.begin(), problem.cases.end(),
                     [](const Case& each) { return focus_of(each).has_value(); });
}

int lens_rivals(const Problem& problem, const StartRow& row) {
  const double wavelength = shortest_wavelength(problem);
  const bool narrow = aperture_of(problem).x.length() <= widest_raced * wavelength;
  const bool coarse = row.rules.spacing.least().pitch() >= finest_raced * wavelength;
  return narrow && coarse && !suits_ring_search(problem, row) ? most_rivals : 1;
}

Edges lens_start(const Problem& problem, std::span<const StartRow> rows, int attempt,
                 const StartWatch& watch) {
  Edges all;
  for (const StartRow& row : rows) {
    const std::optional<Interval> whole = lens_width(problem, rows, row);
    if (!whole) {
      all.push_back(fine_grating(describe_region(problem, row.region), row));
      continue;
    }
    const std::optional<RowPlan> plan = plan_over(problem, row, *whole);
    const std::optional<Values> edges = plan ? lens_of(*plan, attempt, watch) : std::nullopt;
    if (!edges) return {};
    all.push_back(cut_to(*edges, problem.regions[row.region].x));
    if (suits_ring_search(problem, row)) all.back() = search_rings(problem, row, all.back(), attempt, watch);
  }
  return all;
}

double lens_seconds(const Problem& problem, std::span<const StartRow> rows) {
  double sum = 0;
  for (const StartRow& row : rows) {
    const std::optional<Interval> whole = lens_width(problem, rows, row);
    if (const auto plan = whole ? plan_over(problem, row, *whole) : std::nullopt)
      sum += design_seconds(plan->brief);
    if (suits_ring_search(problem, row)) sum += ring_search_seconds(problem, row);
  }
  return sum;
}

}  // namespace colonnade
