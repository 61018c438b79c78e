#include <doctest/doctest.h>

#include "core/special/legendre.hpp"
#include "near_support.hpp"
#include "solver/posts/near/near_dipole.hpp"
#include "solver/posts/near/near_plan.hpp"

namespace colonnade::posts {
namespace {

constexpr Interval stubby{0, 0.4};

struct SolvedDipole {
  SolvedDipole(const NearCluster& cluster, const SpaceDipole& given)
      : dipole(cluster.device, cluster.plan, cluster.assembly, given),
        amplitudes(cluster.assembly.solve(dipole.drive())),
        field(dipole.total_field(amplitudes, {})) {}

  NearDipole dipole;
  Amplitudes amplitudes;
  FieldsAt field;
};

Setting pair_of_posts(double taper = 0) {
  PostGroup group = group_of(
      {circle_at({0, 0}, 0.4), circle_at({0.5, 0.1}, 0.3), circle_at({-0.2, 0.8}, 0.2)}, titania, stubby);
  group.taper = taper;
  return setting_with({group});
}

Complex along_moment(const SpaceDipole& dipole, const SpaceFields& field) {
  return dipole.moment[0] * field[0] + dipole.moment[1] * field[1] + dipole.moment[2] * field[2];
}

/// Through a sphere round the dipole that no wall or face cuts.
double flux_round(const FieldsAt& field, SpacePoint centre, double radius) {
  constexpr int turns = 16;
  std::vector<SpacePoint> points;
  const std::vector<Node> rule = legendre_rule(turns / 2);
  for (const Node node : rule) {
    for (int i = 0; i < turns; ++i) {
      const Complex level = std::polar(radius * std::sqrt(1 - node.at * node.at), 2 * pi * i / turns);
      points.push_back({centre.x + level.real(), centre.y + level.imag(), centre.z + radius * node.at});
    }
  }
  const std::vector<SpaceFields> fields = field(points);
  double flux = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const std::array out{points[i].x - centre.x, points[i].y - centre.y, points[i].z - centre.z};
    for (std::size_t c = 0; c < 3; ++c) {
      const std::size_t a = (c + 1) % 3, b = (c + 2) % 3;
      const Complex flow =
          fields[i][a] * std::conj(fields[i][3 + b]) - fields[i][b] * std::conj(fields[i][3 + a]);
      flux += flow.real() * out[c] * radius * rule[i / turns].weight * 2 * pi / turns;
    }
  }
  return flux;
}

/// For three dipoles: reciprocity, and that each one's power flows away from it.
void check_exchanges(const Setting& setting, const std::vector<SpaceDipole>& dipoles) {
  const std::vector<SpacePoint> places{dipoles[0].at, dipoles[1].at, dipoles[2].at};
  const NearCluster cluster(setting, 1.25, places);
  std::vector<std::vector<SpaceFields>> fields;
  for (const SpaceDipole& dipole : dipoles) {
    const SolvedDipole solved(cluster, dipole);
    fields.push_back(solved.field(places));
    CHECK(flux_round(solved.field, dipole.at, 0.04) ==
          doctest::Approx(solved.dipole.power(solved.amplitudes).emitted).epsilon(0.01).scale(0));
  }
  for (std::size_t i = 0; i < 3; ++i) {
    const std::size_t j = (i + 1) % 3;
    const Complex there = along_moment(dipoles[j], fields[i][j]),
                  back = along_moment(dipoles[i], fields[j][i]);
    CHECK(std::abs(there - back) < 0.02 * std::abs(there));
  }
}

}  // namespace

TEST_CASE("a dipole on a post's axis has the round solver's field and power") {
  const Setting setting = setting_with({group_of({circle_at({0, 0}, 0.4)}, titania, stubby)});
  const std::vector<SpacePoint> points{
      {0.1, 0.05, 0.05}, {0.3, -0.1, 0.25}, {0.1, 0.1, 0.7}, {0.8, 0.3, -0.2}};
  const NearCluster cluster(setting, 1.25, {{0, 0, 0.25}, {0, 0, 0.5}, {0, 0, -0.1}});
  for (const auto& [z, is_level] : {std::pair{0.25, true}, {0.25, false}, {0.5, true}, {-0.1, false}}) {
    const SolvedDipole solved(cluster, {{0, 0, z}, {is_level ? 1.0 : 0, 0, is_level ? 0 : 1.0}});
    const RoundAnswer truth = by_round_solver(setting, Dipole{{0, z}, is_level ? pi / 2 : 0, {}}, points);
    CHECK(solved.dipole.power(solved.amplitudes).purcell ==
          doctest::Approx(truth.purcell.value_or(0)).epsilon(0.004).scale(0));
    CHECK(worst_difference(solved.field(points), truth.fields) < 0.01);
  }
}

TEST_CASE("a dipole and a probe may change places, and a dipole's power leaves it") {
  // In a post, in a gap, and over a rim.
  const std::vector<SpaceDipole> dipoles{{{0.08, -0.06, 0.2}, {0.6, Complex(0, 0.48), 0.64}},
                                         {{0.27, 0.06, 0.2}, {0.8, 0, Complex(0, 0.6)}},
                                         {{-0.16, 0.12, 0.5}, {0, 0.6, 0.8}}};
  check_exchanges(pair_of_posts(), dipoles);
}

TEST_CASE("so they may among fins that act through their walls") {
  const Setting setting = setting_with({group_of({{{0, 0}, 0.5, 0.16, 0.3}, {{0.02, 0.3}, 0.5, 0.16, 0.1}},
                                                 titania, stubby, PostShape::Rectangle),
                                        group_of({circle_at({0.1, -0.3}, 0.2)}, titania, stubby)});
  // In a fin, between the fins, and in the circle.
  check_exchanges(setting, {{{0.1, 0.03, 0.2}, {0.6, Complex(0, 0.48), 0.64}},
                            {{-0.02, 0.15, 0.2}, {0.6, Complex(0, 0.8), 0}},
                            {{0.1, -0.28, 0.2}, {0, 0.6, 0.8}}});
}

TEST_CASE("a dipole's posts send a wave what that wave adds at the dipole") {
  const SpaceWave wave{0.4, 0.7, Side::Above, Jones{0.6, 0.8}};
  for (const double taper : {0.0, 0.08}) {
    const std::vector<SpacePoint> places{{0.1, 0.05, 0.21}, {0.18, 0.03, 0.6}, {-0.05, 0.3, 0.21}};
    const NearCluster cluster(pair_of_posts(taper), 1, places);
    const auto source = Illumination::of(cluster.device.medium, wave, cluster.plan.tolerance);
    const Amplitudes lit = cluster.under(*source);
    const std::vector<SpaceFields> added =
        added_by_posts(cluster.device, cluster.plan, cluster.assembly, lit, {})(places);
    const int orders = cluster.plan.orders, waves = cluster.model.wave_count();
    for (std::size_t i = 0; i < places.size(); ++i) {
      const SpaceDipole dipole{places[i], {0.48, 0.6, 0.64}};
      const Matrix leaving = SolvedDipole(cluster, dipole).amplitudes.leaving;
      Complex sent = 0;
      for (int post = 0; post < leaving.rows(); ++post) {
        for (int m = -orders; m <= orders; ++m) {
          for (int w = cluster.model.modes().count(); w < waves; ++w)
            sent += (m % 2 == 0 ? 1.0 : -1.0) * lit.falling[post][(orders + m) * waves + w] *
                    leaving[post][(orders - m) * waves + w];
        }
      }
      CHECK(std::abs(sent - along_moment(dipole, added[i])) < 0.006);
    }
  }
}

TEST_CASE("a dipole is refused only on an edge, or where a material would quench it") {
  const Planned clear(pair_of_posts()),
      metal(setting_with({group_of({circle_at({0, 0}, 0.4)}, {-10, 1}, stubby)}));
  for (const SpacePoint at : {SpacePoint{0.2, 0, 0.2}, {0.1, 0, 0.2}, {0.1, 0, 0.4}, {0.204, 0, 0.2}}) {
    CHECK(!dipole_objection(clear.device, {at}));
    CHECK(dipole_objection(metal.device, {at}));
  }
  CHECK(dipole_objection(clear.device, {{0.2, 0, 0.4}}));
  for (const SpacePoint at : {SpacePoint{0.22, 0, 0.2}, {0.1, 0, 0.41}, {0.2, 0, 0.45}})
    CHECK(!dipole_objection(metal.device, {at}));
}

}  // namespace colonnade::posts
