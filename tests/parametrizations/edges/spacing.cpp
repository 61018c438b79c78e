#include "parametrizations/edges/spacing.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <random>

namespace colonnade {
namespace {

using Values = std::vector<double>;

/// Random rules in any unit and at any distance from the origin, with edges that crowd and cross.
struct Trial {
  explicit Trial(unsigned seed, bool centred = false) : generator(seed) {
    const double unit = std::pow(10, uniform(-4, 4)), width = unit * uniform(1, 50);
    const double low = centred ? -width / 2 : unit * uniform(-1e4, 1e4);
    x = {low, low + width};
    edges.resize(2 * (1 + generator() % 40));
    least = width / static_cast<double>(edges.size()) * uniform(0.01, 0.99);
    for (double& edge : edges) edge = uniform(x.low, x.high);
    std::sort(edges.begin(), edges.end());
    sorted = edges;
    for (double& edge : edges) edge += uniform(-3, 3) * least;
  }
  double uniform(double low, double high) { return std::uniform_real_distribution(low, high)(generator); }
  bool exactly_allows(const Values& values) const {
    const auto too_close = [&](double a, double b) { return b - a < least; };
    return values.size() % 2 == 0 &&
           std::adjacent_find(values.begin(), values.end(), too_close) == values.end() &&
           (values.empty() || (values.front() >= x.low && values.back() <= x.high));
  }

  std::mt19937 generator;
  Interval x;
  double least;
  Values edges, sorted;
};

constexpr unsigned trials = 2000;

TEST_CASE("the projection is feasible in floating point, idempotent, and the nearest point") {
  for (unsigned seed = 0; seed < trials; ++seed) {
    CAPTURE(seed);
    Trial trial(seed);
    const Spacing spacing(trial.x, trial.least);
    const Values projected = spacing.project(trial.edges);
    REQUIRE(trial.exactly_allows(projected));
    REQUIRE(spacing.project(projected) == projected);
    // For a convex set, the nearest point p of v has (v - p) . (q - p) <= 0 for every q of the set.
    const Values other = spacing.project(trial.sorted);
    double product = 0;
    for (std::size_t i = 0; i < other.size(); ++i)
      product += (trial.edges[i] - projected[i]) * (other[i] - projected[i]);
    REQUIRE(product <= 1e-6 * trial.x.length() * trial.x.length());
  }
}

TEST_CASE("every corner of the bounds is feasible") {
  for (unsigned seed = 0; seed < trials; ++seed) {
    Trial trial(seed);
    const Spacing spacing(trial.x, trial.least);
    Values corner;
    for (const Interval range : spacing.bounds(spacing.project(trial.edges))) {
      corner.push_back(trial.generator() % 2 == 0 ? range.low : range.high);
    }
    REQUIRE(trial.exactly_allows(corner));
  }
}

TEST_CASE("the even part of a projection is feasible") {
  for (unsigned seed = 0; seed < trials; ++seed) {
    const Trial trial(seed, true);
    REQUIRE(trial.exactly_allows(even_part(Spacing(trial.x, trial.least).project(trial.edges))));
  }
}

TEST_CASE("edges made under a finer rule are adopted") {
  for (unsigned seed = 0; seed < trials; ++seed) {
    Trial trial(seed);
    trial.least *= 5;
    REQUIRE(trial.exactly_allows(Spacing(trial.x, trial.least).adopt(trial.sorted)));
  }
  const Spacing spacing({0, 10}, 0.5);
  CHECK(spacing.adopt({1, 2, 2.1, 3, 5, 5.1, 7, 8}) == Values{1, 3, 7, 8});
  CHECK(spacing.adopt({0, 0.5, 1, 10}) == Values{0, 0.5, 1, 10});
}

TEST_CASE("snapped edges lie on the writer's grid and keep the least feature") {
  for (unsigned seed = 0; seed < trials; ++seed) {
    CAPTURE(seed);
    const bool mirror = seed % 2 == 0;
    Trial trial(seed, mirror);
    const Spacing spacing(trial.x, trial.least);
    const double step = seed % 3 == 0 ? trial.least / 10 : trial.least * trial.uniform(0.01, 3);
    const Values edges = mirror ? even_part(spacing.project(trial.edges)) : spacing.project(trial.edges);
    const Values snapped = spacing.snap(edges, step, mirror);
    REQUIRE(trial.exactly_allows(snapped));
    for (const double edge : snapped) REQUIRE(std::abs(std::remainder(edge, step)) < 1e-3 * step);
    if (mirror) REQUIRE(even_part(snapped) == snapped);
  }
  CHECK(Spacing({-8, 8}, 1).snap({-3.1, -0.9, 2.2, 5.4}, 0.25, false) == Values{-3, -1, 2.25, 5.5});
}

}  // namespace
}  // namespace colonnade
