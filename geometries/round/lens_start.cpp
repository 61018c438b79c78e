// The `lens` start of a round job. A small lens's few zones are periodic nowhere, and its rings must bring TE
// and TM into one phase, which leaves very many poor optima. But a solve of the whole lens takes a
// millisecond. So it goes on to a search: the edges in a window are redrawn at random and optimized briefly,
// and kept if the lens gains.
#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "design/engine.hpp"
#include "design/optimizers/stepping.hpp"
#include "design/starts/edges/lens_design.hpp"
#include "design/starts/edges/row_start.hpp"
#include "geometries/round/round.hpp"

namespace colonnade {
namespace {

/// In wavelengths. A wider lens has more windows than the search could visit.
constexpr double widest_radius = 20;
/// With R the radius in wavelengths, the search has solves_per_cube R^3 solves. A solve's time grows as R, so
/// the second limit holds the search to some seconds.
constexpr double solves_per_cube = 40, most_solves_times_radius = 1e5;
/// A solve of the search takes this share of the time that is predicted for it, as measured on small lenses.
constexpr double lean_solve_share = 0.5;
/// The designed lens and so many zone plates share this part of the solves. The best of them gets the rest.
constexpr int zone_plates = 4;
constexpr double opening_share = 0.5;
/// In wavelengths: a window's width, and the least mean pitch of the edges that it gets. It holds a few
/// rings, since a random guess at more is seldom good.
constexpr Interval window_width{0.5, 1.9};
constexpr double drawn_pitch = 0.375;
/// Each try gets a few steps, and further ones if it comes within this share of the lens so far.
constexpr int first_steps = 14, further_steps = 25;
constexpr double promising = 0.1;
/// A try that loses a share of about this is kept too, to leave shallow optima.
constexpr double tolerated_loss = 0.015;
/// Adam's first step in wavelengths, and its memories, which are shorter than a try. The step falls to 0, so
/// a try can move an edge by 7.5 times this: about half of `drawn_pitch`, the way to the next edge.
constexpr double first_step = 0.0225, beta1 = 0.7, beta2 = 0.9;
/// The relative error of a solve, far under the losses that the search tells apart.
constexpr double search_tolerance = 1e-3;

/// A ring meets half of the light in TE and half in TM, and both must reach the focus in one phase.
std::vector<LensLight> ring_lights(const Problem& problem, const Case& given, std::size_t region,
                                   Interval x) {
  Case which = given;
  if (auto* wave = std::get_if<PlaneWave>(&which.source)) wave->angle = 0;
  which.polarization = Polarization::TE;
  LensLight along = lens_light(problem, which, region, x);
  which.polarization = Polarization::TM;
  LensLight across = lens_light(problem, which, region, x);
  // TM amplitudes are those of H, which changes its sign against E where light turns back.
  if (across.from == across.towards)
    across.delay = [delay = across.delay](double at) { return delay(at) + pi; };
  // Only the part of TM's electric field that lies across the axis adds to the focus.
  const double distance = std::abs(which.objective->focus().value().y - problem.regions[region].y.middle());
  across.weight *= distance / std::hypot(distance, x.high / std::sqrt(2));
  return {along, across};
}

/// A ring's share of the focus grows with its length, and falls with the square of its ray's cosine.
constexpr LensOptics ring_optics{ring_lights,
                                 [](double radius, double cosine) { return radius * cosine * cosine; }};

struct Rings {
  Values edges;
  double objective = -HUGE_VAL;
};

Problem without_team(Problem problem) {
  problem.team = &lone_process;
  return problem;
}

Fidelity lean_fidelity(const Problem& problem) {
  const Fidelity base = base_fidelity(problem);
  return base.at(base.level / refinement_step);
}

class RingSearch {
 public:
  /// It has so many solves in all.
  RingSearch(const Problem& problem, const Spacing& spacing, int seed, double solves,
             const StartProgress& progress)
      : problem_(without_team(problem)),
        spacing_(spacing),
        wavelength_(shortest_wavelength(problem)),
        engine_(problem_, lean_fidelity(problem_), [&progress] { progress.poll(); }),
        draws_(seed),
        all_solves_(solves),
        progress_(progress),
        spent_before_(progress.spent()) {}

  /// The best lens that it finds from these edges, with about this share of the solves or of the time.
  Rings from(const Values& edges, double part) {
    const double end = solves_ + part * all_solves_;
    parts_ += part;
    Rings best = optimized(spacing_.adopt(edges), first_steps), current = best;
    while (solves_ < end && progress_.spent() < std::lerp(spent_before_, 1.0, parts_)) {
      progress_.report("a search of the rings", solves_ / all_solves_);
      Rings next = optimized(redrawn(current.edges), first_steps);
      const double scale = std::abs(current.objective);
      if (next.objective > current.objective - promising * scale) next = optimized(next.edges, further_steps);
      if (next.objective > best.objective) best = next;
      if (next.objective > current.objective + tolerated_loss * scale * std::log(1 - draw_share(draws_)))
        current = next;
    }
    return best;
  }

 private:
  Rings optimized(Values edges, int steps) {
    const Request request{.gradient = true, .tolerance = search_tolerance};
    solves_ += steps;
    Rings best{edges};
    AdamMoments adam;
    for (int step = 1; step <= steps && !edges.empty() && !progress_.is_out_of_time(); ++step) {
      Evaluation found;
      try {
        found = engine_.evaluate({edges}, request);
      } catch (const RunError&) {
        // A resonance that defeats the solver is of no use to a lens.
        break;
      }
      if (found.objective.value() > best.objective) best = {edges, *found.objective};
      const double length = first_step * wavelength_ * (steps - step + 1) / steps;
      adam.add(found.gradient.front(), beta1, beta2);
      for (std::size_t i = 0; i < edges.size(); ++i) {
        if (adam.size(i) > 0) edges[i] += length * adam.mean(i) / adam.size(i);
      }
      edges = spacing_.project(std::move(edges));
    }
    return best;
  }

  /// Windows are as likely as their rings are long.
  Values redrawn(const Values& edges) {
    const Interval x = spacing_.x();
    const double half = std::lerp(window_width.low, window_width.high, draw_share(draws_)) * wavelength_ / 2;
    const double middle = std::sqrt(std::lerp(x.low * x.low, x.high * x.high, draw_share(draws_)));
    const Interval part{std::max(middle - half, x.low), std::min(middle + half, x.high)};
    Values kept = edges;
    std::erase_if(kept, [&](double edge) { return edge >= part.low && edge <= part.high; });
    const double most =
        std::floor(part.length() / std::max(drawn_pitch * wavelength_, spacing_.least().pitch()));
    const std::size_t count =
        kept.size() + kept.size() % 2 + 2 * static_cast<std::size_t>((most + 1) * draw_share(draws_));
    while (kept.size() < count) kept.push_back(std::lerp(part.low, part.high, draw_share(draws_)));
    std::ranges::sort(kept);
    return spacing_.holds(count) ? spacing_.project(std::move(kept)) : spacing_.adopt(kept);
  }

  Problem problem_;
  Spacing spacing_;
  double wavelength_;
  Engine engine_;
  Draws draws_;
  double all_solves_;
  const StartProgress& progress_;
  double spent_before_;
  double solves_ = 0, parts_ = 0;  ///< The solves and the parts that have been used.
};

/// Rings wherever the wanted phase lies in one half of a turn.
Values zone_plate(const Region& region, double offset) {
  constexpr double samples_per_wavelength = 50;
  const auto samples =
      static_cast<int>(std::ceil(samples_per_wavelength * region.x.length() / region.wavelength));
  Values edges;
  for (int i = 0; i < samples; ++i) {
    const double x = region.x.low + region.x.length() * i / samples;
    if ((std::sin(region.lens_phase(x) + offset) > 0) == (edges.size() % 2 == 0)) edges.push_back(x);
  }
  if (edges.size() % 2 != 0) edges.push_back(region.x.high);
  return edges;
}

double row_radius(const Problem& problem, const StartRegion& row) {
  return row.x.high / shortest_wavelength(problem);
}

double solves_for(const Problem& problem, const StartRegion& row) {
  const double radius = row_radius(problem, row);
  return std::min(solves_per_cube * std::pow(radius, 3), most_solves_times_radius / radius) /
         static_cast<double>(problem.cases.size());
}

bool suits_ring_search(const Problem& problem, const StartRegion& row) {
  return problem.regions.size() == 1 && !row.pitch && has_objective(problem) &&
         row_radius(problem, row) <= widest_radius;
}

double round_lens_seconds(const Problem& problem, StartRegions rows) {
  const StartRegion& row = rows.front();
  const double seconds = lens_rows_seconds(ring_optics, problem, rows);
  if (!suits_ring_search(problem, row)) return seconds;
  // A window is redrawn with half of its most rings, on average.
  Problem searched = problem;
  searched.regions.front().start_size =
      static_cast<std::size_t>(std::ceil(row_radius(problem, row) / drawn_pitch));
  return seconds + lean_solve_share * solves_for(problem, row) *
                       predict_cost(searched, lean_fidelity(problem), true).evaluation_seconds;
}

/// The search starts from the designed lens, and from zone plates.
Edges design_round_lens(const Problem& problem, StartRegions rows, int attempt,
                        const StartProgress& progress) {
  const StartRegion& row = rows.front();
  Edges designed = design_lens_rows(ring_optics, problem, rows, attempt, progress);
  if (designed.empty() || !suits_ring_search(problem, row)) return designed;
  const double opening = opening_share / (zone_plates + 1);
  RingSearch search(problem, spacing_of(problem, row), attempt, solves_for(problem, row), progress);
  Rings best = search.from(designed.front(), opening);
  const Region region = describe_region(problem, row.index);
  for (int plate = 0; region.lens_phase && plate < zone_plates; ++plate) {
    Rings found = search.from(zone_plate(region, 2 * pi * plate / zone_plates), opening);
    if (found.objective > best.objective) best = std::move(found);
  }
  return {search.from(best.edges, 1 - opening_share).edges};
}

/// A search leaves the lens nearly optimized.
bool is_round_lens_raced(const Problem& problem, const StartRegion& row) {
  return lens_start.is_raced(problem, row) && !suits_ring_search(problem, row);
}

}  // namespace

const DesignedStart round_lens_start{lens_start.type,   lens_start.suits,   lens_start.needs,
                                     design_round_lens, round_lens_seconds, is_round_lens_raced};

}  // namespace colonnade
