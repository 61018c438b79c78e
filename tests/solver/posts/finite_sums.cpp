// The sums between posts that stand anywhere, against Graf's theorem for every pair.
#include <doctest/doctest.h>

#include <set>

#include "core/draws.hpp"
#include "core/machine/vector_path.hpp"
#include "solver/posts/cluster/finite_arrangement.hpp"
#include "solver/posts/cluster/tree_plan.hpp"

namespace colonnade::posts {
namespace {

/// Guided in silicon, grazing in air and glass, slightly growing, near cutoff, backward, and dying at once.
const Vector awkward_modes{{21.5, 0},    {6.283, 1e-3}, {9.17, -1e-6}, {0.05, 0.02}, {6.1, 0.4},
                           {-2.5, 0.15}, {0, 3},        {2, 25},       {12, 3000}};

struct Spot {
  Point at;
  double radius;
};

std::vector<Centre> centres_at(const std::vector<Spot>& spots, const Vector& beta, int orders) {
  std::vector<Centre> centres;
  centres.reserve(spots.size());
  for (const Spot& spot : spots)
    centres.push_back({spot.at, std::make_shared<const ModeScales>(beta, orders, spot.radius)});
  return centres;
}

/// No two are nearer than the spacing.
std::vector<Spot> sunflower(int count, double spacing, Interval radii, Point middle = {}) {
  Draws draws(count);
  std::vector<Spot> spots;
  for (int i = 0; i < count; ++i) {
    const Complex at = std::polar(spacing / 1.5 * std::sqrt(i + 0.5), 2.399963 * i);
    spots.push_back(
        {{middle.x + at.real(), middle.y + at.imag()}, radii.low + radii.length() * std::abs(draws.next())});
  }
  return spots;
}

/// For one mode.
Vector direct_sum(const std::vector<Centre>& sources, const Target& target, const Vector& beta, int mode,
                  const Vector& leaving) {
  const ModeScales& own = *target.centre.scales;
  const int orders = sources[0].scales->orders(), top = orders + own.orders();
  Vector steps(2 * top + 1), sent(2 * orders + 1), sum(2 * own.orders() + 1);
  for (Index post = 0; post < std::ssize(sources); ++post) {
    if (std::ranges::count(target.skipped, post, &Neighbour::post) > 0) continue;
    const Centre& source = sources[post];
    translation_steps(beta[mode], {target.centre.at.x - source.at.x, target.centre.at.y - source.at.y},
                      own.radius() + source.scales->radius(), steps);
    for (int m = -orders; m <= orders; ++m) {
      sent[m + orders] = leaving[(post * (2 * orders + 1) + m + orders) * beta.size() + mode] /
                         source.scales->mantissa(m, mode);
    }
    for (int mu = -own.orders(); mu <= own.orders(); ++mu)
      sum[mu + own.orders()] += dot(sent, &steps[top - orders - mu]) / own.mantissa(mu, mode);
  }
  return sum;
}

/// The error of the worst mode at a few targets, over the size of that mode or of the first.
double sum_error(const Arrangement& arrangement, const std::vector<Target>& targets, const Vector& beta) {
  const std::vector<Centre>& sources = arrangement.sources();
  const std::size_t orders = 2 * targets[0].centre.scales->orders() + 1;
  Draws draws(7);
  Vector leaving(sources.size() * (2 * sources[0].scales->orders() + 1) * beta.size());
  Vector falling(targets.size() * orders * beta.size(), NAN);
  for (Complex& value : leaving) value = {draws.next(), draws.next()};
  arrangement.towards(targets)->apply(leaving, falling);
  double worst = 0, first = 0;
  for (int mode = 0; mode < std::ssize(beta); ++mode) {
    double error = 0, size = 0;
    for (std::size_t target = 0; target < targets.size(); target += 1 + targets.size() / 3) {
      const Vector truth = direct_sum(sources, targets[target], beta, mode, leaving);
      for (std::size_t order = 0; order < orders; ++order) {
        error += std::norm(falling[(target * orders + order) * beta.size() + mode] - truth[order]);
        size += std::norm(truth[order]);
      }
    }
    if (mode == 0) first = size;
    worst = std::isfinite(error) ? std::max(worst, std::sqrt(error / std::max(size, first))) : HUGE_VAL;
  }
  return worst;
}

double mutual_error(const std::vector<Spot>& spots, int orders, double tolerance,
                    const Vector& beta = awkward_modes) {
  const auto arrangement = make_finite_arrangement(centres_at(spots, beta, orders), beta, tolerance);
  std::vector<Target> targets;
  for (const Centre& centre : arrangement->sources())
    targets.push_back({centre, {{std::ssize(targets), centre.at}}});
  return sum_error(*arrangement, targets, beta) / tolerance;
}

TreePlan plan_of_first_band(const std::vector<Spot>& spots) {
  const std::vector<Centre> sources = centres_at(spots, awkward_modes, 2);
  std::vector<Target> targets;
  targets.reserve(sources.size());
  for (const Centre& centre : sources) targets.push_back({centre, {}});
  return plan_trees(bands_of(awkward_modes, 1e-3), Boxes(sources, targets)).front();
}

TEST_CASE("the sums of a lens keep any tolerance, on every vector path") {
  const std::vector<Spot> lens = sunflower(600, 0.5, {0.05, 0.22});
  const TreePlan plan = plan_of_first_band(lens);
  CHECK(plan.top > plan.leaf);
  for (const double tolerance : {5e-3, 1e-4, 1e-6}) CHECK(mutual_error(lens, 2, tolerance) < 2);
  for (const VectorPath path : vector_paths) {
    if (!processor_runs(path)) continue;
    setenv("COLONNADE_SIMD", name_of(path), 1);
    CHECK(mutual_error(lens, 1, 1e-3) < 2);
  }
  unsetenv("COLONNADE_SIMD");
}

TEST_CASE("the sums hold for sparse, dense and uneven layouts, and for high orders") {
  CHECK(mutual_error({{{0, 0}, 0.2}, {{1000, 3}, 0.1}}, 3, 1e-4) < 2);
  CHECK(mutual_error(sunflower(60, 0.5, {0.2, 0.245}), 20, 1e-4) < 2);
  CHECK(mutual_error(sunflower(600, 0.02, {0.002, 0.009}), 2, 1e-4) < 2);
  CHECK(mutual_error(sunflower(400, 4, {0.01, 1.5}), 4, 1e-3) < 2);
  std::vector<Spot> line, ring, islands;
  for (int i = 0; i < 500; ++i) {
    line.push_back({{0.5 * i, -2}, 0.2});
    ring.push_back({{40 * std::cos(pi * i / 250), 40 * std::sin(pi * i / 250)}, 0.2});
  }
  for (const Point middle : {Point{0, 0}, Point{3e4, 100}, Point{-500, 2e4}})
    std::ranges::copy(sunflower(200, 0.5, {0.1, 0.2}, middle), std::back_inserter(islands));
  CHECK(plan_of_first_band(islands).couples_all);
  for (const std::vector<Spot>& spots : {line, ring, islands}) CHECK(mutual_error(spots, 2, 1e-3) < 2);
}

TEST_CASE("any targets get what all posts send but those round them") {
  const std::vector<Spot> lens = sunflower(400, 0.5, {0.05, 0.22});
  const auto arrangement = make_finite_arrangement(centres_at(lens, awkward_modes, 3), awkward_modes, 1e-4);
  for (const auto& [radius, orders] : {std::pair(1e-3, 1), std::pair(0.6, 9)}) {
    std::vector<Target> targets;
    for (const Centre& centre :
         centres_at(sunflower(700, 0.6, {radius, radius}, {5, 0.1}), awkward_modes, orders))
      targets.push_back({centre, arrangement->around(centre.at, radius + 0.1)});
    CHECK(sum_error(*arrangement, targets, awkward_modes) < 2e-4);
  }
  Vector none;
  CHECK_NOTHROW(arrangement->towards({})->apply(none, none));
}

TEST_CASE("the posts round a point are those whose circles come within reach") {
  const std::vector<Spot> lens = sunflower(300, 0.5, {0.05, 0.22});
  const auto arrangement = make_finite_arrangement(centres_at(lens, {6.0}, 1), {6.0}, 1e-3);
  Draws draws(3);
  for (int trial = 0; trial < 60; ++trial) {
    const Point at{8 * draws.next(), 8 * draws.next()};
    const double reach = trial == 0 ? 1e9 : 3 * std::pow(std::abs(draws.next()), 3);
    std::set<Index> found, truth;
    for (const Neighbour& post : arrangement->around(at, reach)) CHECK(found.insert(post.post).second);
    for (Index i = 0; i < std::ssize(lens); ++i) {
      if (std::hypot(lens[i].at.x - at.x, lens[i].at.y - at.y) <= reach + lens[i].radius) truth.insert(i);
    }
    CHECK(found == truth);
  }
}

}  // namespace
}  // namespace colonnade::posts
