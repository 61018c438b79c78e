#include <doctest/doctest.h>

#include <cmath>

#include "core/numbers.hpp"
#include "parametrizations/edges/parametrizations.hpp"
#include "parametrizations/edges/spacing.hpp"
#include "support/literal_options.hpp"

namespace colonnade {
namespace {

using Values = std::vector<double>;
using doctest::Approx;
using doctest::Contains;

constexpr double least = 0.04;

Region plain_region(bool mirror = false) {
  const auto phase = [](double x) { return 2 * pi * (3 - std::hypot(x, 3)); };
  return {{-5, 5},          {0, 1}, 1,
          Polarization::TE, 4,      1,
          mirror,           phase,  Values{-4, -3.99, -1, 0.2, 0.21, 2, 3, 3.03}};
}

Literal keys(const Literal& start) {
  return Literal{{"min_feature", least}}.with("start", start);
}

Literal given(const Values& edges) {
  return keys({{"type", "edges"}, {"edges", edges}});
}

/// A sensitivity with a peak of this height at each place.
Sensitivity peaks(const std::vector<std::pair<double, double>>& places) {
  Sensitivity sensitivity{-5.49, 0.02, Values(550)};
  for (std::size_t i = 0; i < sensitivity.values.size(); ++i) {
    const double x = sensitivity.first + static_cast<double>(i) * sensitivity.spacing;
    for (const auto& [place, height] : places)
      sensitivity.values[i] += height * std::exp(-std::pow((x - place) / 0.1, 2));
  }
  return sensitivity;
}

TEST_CASE("every start is feasible, and even under the mirror") {
  const std::vector<Literal> starts{
      {{"type", "periodic"}, {"fill", 0.99}}, {{"type", "random"}}, {{"type", "lens"}}, {{"type", "file"}}};
  for (const Literal& start : starts) {
    for (const bool mirror : {false, true}) {
      CAPTURE(start.text("type"));
      const Region region = plain_region(mirror);
      const auto pillars = make_pillars(keys(start.with("pitch", 0.3)), region);
      const auto lattice = make_lattice(keys(start).with("pitch", 0.3), region);
      for (const Parametrization* each : {pillars.get(), lattice.get()}) {
        const Values edges = each->edges(each->start());
        CHECK(!edges.empty());
        CHECK(Spacing(region.x, least).allows(mirror ? even_part(edges) : edges));
        for (std::size_t i = 0; mirror && i < edges.size(); ++i)
          CHECK(edges[i] == Approx(-edges[edges.size() - 1 - i]));
      }
    }
  }
}

TEST_CASE("periodic and random starts have the pitch and the fill that they were given") {
  const Literal periodic{{"type", "periodic"}, {"pitch", 2.5}, {"fill", 0.2}};
  CHECK(make_pillars(keys(periodic), plain_region())->start() == Values{-4, -3.5, -1.5, -1, 1, 1.5, 3.5, 4});

  const Literal random{{"type", "random"}, {"seed", 7.0}, {"fill", 0.4}, {"jitter", 0.1}};
  const Values edges = make_pillars(keys(random), plain_region())->start();
  REQUIRE(edges.size() == 80);
  for (std::size_t i = 0; i < edges.size(); i += 2)
    CHECK(std::abs((edges[i + 1] - edges[i]) / 0.25 - 0.4) <= 0.1);
  CHECK(make_pillars(keys(random), plain_region())->start() == edges);
  CHECK(make_pillars(keys(random.with("seed", 8.0)), plain_region())->start() != edges);
}

TEST_CASE("given edges are kept as they are, or refused") {
  CHECK(make_pillars(given({-5, -4, 1, 5}), plain_region())->start() == Values{-5, -4, 1, 5});
  CHECK(make_pillars(given({}), plain_region())->start().empty());
  CHECK(make_pillars(given({0.1, 0.14, 0.18, 0.22}), plain_region())->start().size() == 4);
  CHECK_THROWS_WITH_AS(make_pillars(given({0, 1, 2}), plain_region()), Contains("a left and a right"),
                       InputError);
  CHECK_THROWS_WITH_AS(make_pillars(given({0, 0.01}), plain_region()), Contains("min_feature"), InputError);
  CHECK_THROWS_WITH_AS(make_pillars(given({1, 0}), plain_region()), Contains("must rise"), InputError);
  CHECK_THROWS_WITH_AS(make_pillars(given({0, 6}), plain_region()), Contains("within"), InputError);
  CHECK_THROWS_WITH_AS(make_pillars(given({0, 1}), plain_region(true)), Contains("even"), InputError);
  CHECK_THROWS_WITH_AS(make_lattice(given({0, 1}).with("pitch", 1.0), plain_region()), Contains("middle"),
                       InputError);
}

TEST_CASE("a pillar and a gap open where the sensitivity peaks, and an unwanted sliver closes") {
  const Values edges{-4, -2, 3, 3 + least};
  const auto pillars = make_pillars(given(edges), plain_region());
  const auto reshaped = pillars->reshape(edges, peaks({{-3, -1}, {1, 1}, {3, -1}, {-1, -1}}));
  REQUIRE(reshaped);
  REQUIRE(reshaped->origins == std::vector<std::int64_t>{0, -1, -1, 1, -1, -1});
  CHECK(std::abs(reshaped->variables[1] + least / 2 + 3) < 0.02);
  CHECK(std::abs(reshaped->variables[4] + least / 2 - 1) < 0.02);
  CHECK(Spacing({-5, 5}, least).allows(reshaped->variables));
  CHECK(!make_pillars(given(edges).with("topology", "frozen"), plain_region())
             ->reshape(edges, peaks({{1, 1}})));
}

TEST_CASE("a lens start at its own pitch is frozen unless the job says otherwise") {
  const auto reshapes = [](const Literal& options) {
    return make_pillars(options, plain_region())->reshape({-4, -2}, peaks({{1, 1}})).has_value();
  };
  const Literal lens{{"type", "lens"}};
  CHECK(!reshapes(keys(lens)));
  CHECK(reshapes(keys(lens).with("topology", "free")));
  CHECK(reshapes(keys(lens.with("pitch", 1.0))));
}

TEST_CASE("a change of topology keeps a mirrored design even") {
  const Values edges{-1, 1};
  const auto reshaped = make_pillars(given(edges), plain_region(true))->reshape(edges, peaks({{-3, 1}}));
  REQUIRE(reshaped);
  CHECK(reshaped->variables.size() == 6);
  CHECK(even_part(reshaped->variables) == reshaped->variables);
}

}  // namespace
}  // namespace colonnade
