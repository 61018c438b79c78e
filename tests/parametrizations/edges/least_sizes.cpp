#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "core/draws.hpp"
#include "parametrizations/edges/spacing.hpp"

namespace colonnade {
namespace {

using Values = std::vector<double>;

/// The rule, as a foundry would check it. On the axis it looks along a diameter.
bool can_be_made(const Values& edges, LeastSizes least, Interval x, bool axis) {
  if (edges.empty()) return true;
  bool good = edges.size() % 2 == 0 && edges.front() >= x.low && edges.back() <= x.high;
  const bool disc = axis && edges.front() == 0;
  if (axis && !disc) good = good && 2 * edges.front() >= least.gap;
  for (std::size_t i = 1; i < edges.size(); ++i) {
    const double size = (disc && i == 1 ? 2 : 1) * (edges[i] - edges[i - 1]);
    good = good && size >= (i % 2 == 1 ? least.width : least.gap);
  }
  return good;
}

TEST_CASE("a least width and a least gap that differ hold after every operation, also across the axis") {
  for (unsigned seed = 0; seed < 1000; ++seed) {
    CAPTURE(seed);
    Draws draws(seed);
    const bool axis = seed % 3 == 0, mirror = seed % 3 == 1;
    const Interval x{axis ? 0.0 : -5.0, 5};
    const LeastSizes least{0.2 + 0.19 * draws.next(), 0.2 + 0.19 * draws.next()};
    const Spacing spacing(x, least, {{}, axis});
    Values edges(std::size_t{2} * (1 + seed % 5));
    for (double& edge : edges) edge = std::max(x.low, x.middle() + 0.6 * x.length() * draws.next());
    std::sort(edges.begin(), edges.end());

    Values projected = spacing.project(edges), corner;
    REQUIRE(projected.size() == edges.size());
    REQUIRE(can_be_made(projected, least, x, axis));
    REQUIRE(spacing.project(projected) == projected);
    for (const Interval range : spacing.bounds(projected))
      corner.push_back(draws.next() < 0 ? range.low : range.high);
    REQUIRE(can_be_made(corner, least, x, axis));
    REQUIRE(can_be_made(mirror ? spacing.adopt_even(edges) : spacing.adopt(edges), least, x, axis));

    const double step = 0.05 + 0.04 * draws.next();
    const Values snapped = spacing.snap(mirror ? even_part(projected) : projected, step, mirror);
    REQUIRE(can_be_made(snapped, least, x, axis));
    for (const double edge : snapped) REQUIRE(std::abs(std::remainder(edge, step)) < 1e-6);
  }
}

TEST_CASE("a hole on the axis closes or opens, whichever is nearer") {
  const Spacing spacing({0, 5}, LeastSizes{0.4, 0.8}, {{}, true});
  CHECK(spacing.project({0, 0.2}) == Values{0, 0.2});
  CHECK(spacing.project({0.1, 1}) == Values{0, 1});
  CHECK(spacing.project({0.3, 1}).front() == doctest::Approx(0.4));
  CHECK(spacing.project({0, 0.1}).back() == doctest::Approx(0.2));
}

}  // namespace
}  // namespace colonnade
