// The least feature across the end of a periodic cell.
#include <doctest/doctest.h>

#include <algorithm>
#include <random>

#include "parametrizations/edges/spacing.hpp"

using namespace colonnade;

namespace {

constexpr double period = 1.3, least = 0.07;

bool keeps_the_rule(const std::vector<double>& edges, Interval x) {
  for (std::size_t i = 1; i < edges.size(); ++i) {
    if (edges[i] - edges[i - 1] < least) return false;
  }
  const double gap = edges.front() + period - edges.back();
  return edges.front() >= x.low && edges.back() <= x.high && (gap >= least || std::abs(gap) < 1e-14);
}

}  // namespace

TEST_CASE("projecting, bounding and rounding keep the gap across the cell's end") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> place(-0.7, 0.7);
  int closed = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    const Interval x = trial % 2 == 0 ? Interval{-0.65, 0.65} : Interval{-0.64, 0.63};
    const Spacing spacing(x, LeastSizes{least, least}, {period});
    std::vector<double> edges(2 + 2 * (trial % 9));
    for (double& edge : edges) edge = place(random);
    std::sort(edges.begin(), edges.end());
    edges = spacing.project(edges);
    REQUIRE(keeps_the_rule(edges, x));
    REQUIRE(spacing.project(edges) == edges);
    closed += edges.back() - edges.front() > period - least / 2;
    REQUIRE(keeps_the_rule(spacing.snap(edges, 0.003, false), x));

    const std::vector<Interval> box = spacing.bounds(edges);
    std::vector<double> widest = edges, narrowest = edges;
    widest.front() = box.front().low, widest.back() = box.back().high;
    narrowest.front() = box.front().high, narrowest.back() = box.back().low;
    REQUIRE(keeps_the_rule(widest, x));
    REQUIRE(keeps_the_rule(narrowest, x));
  }
  CHECK(closed > 0);
}
