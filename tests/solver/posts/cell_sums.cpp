// The parts of a periodic cell, each against a plain sum.
#include <doctest/doctest.h>

#include <random>

#include "solver/posts/cell/lattice_sums.hpp"
#include "solver/posts/cell/lit_cell.hpp"
#include "solver/posts/response/circle.hpp"
#include "support.hpp"

namespace colonnade::posts {
namespace {

Matrix random_amplitudes(Index rows, Index columns) {
  std::mt19937 random(5);
  std::normal_distribution<double> normal;
  Matrix matrix(rows, columns);
  for (Complex& value : matrix.values()) value = {normal(random), normal(random)};
  return matrix;
}

double relative_gap(const Vector& found, const Vector& expected) {
  double gap = 0, size = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    gap += std::norm(found[i] - expected[i]);
    size += std::norm(expected[i]);
  }
  return std::sqrt(gap / size);
}

}  // namespace

TEST_CASE("cell: lattice sums are those over the sites, also beside a site that is skipped") {
  constexpr int top = 9;
  // They decay just enough for the plain sum. One runs backwards, one is fast, and the last is summed
  // directly.
  const Vector beta{{9, 0.9}, {-4, 1}, {41, 1.1}, {0.3, 3}, {2, 14}};
  for (const CellVectors& cell : {CellVectors{{{0.7, 0.1}, {2.3, 0.9}}}, CellVectors{{{0, 4.1}, {0.4, 0}}}}) {
    const BlochLattice lattice(cell, Medium{}, {0.5, 1});
    const LatticeSums sums(lattice, beta, top, 1e-7);
    const std::vector<std::pair<Point, std::vector<Point>>> asked{
        {{0.2, -0.25}, {}}, {{}, {{}}}, {{1e-3, 2e-3}, {{}}}, {{0.1, 0.15}, {{}, cell[0]}}};
    for (const auto& [offset, skipped] : asked) {
      const Matrix found = sums.at(offset, skipped, static_cast<int>(beta.size()));
      for (int mode = 0; mode < found.columns(); ++mode) {
        Vector expected(2 * top + 1), steps = expected;
        for (const Point site : lattice.sites_within(offset, 2 + 20 / beta[mode].imag())) {
          if (std::ranges::any_of(
                  skipped, [&](Point each) { return std::hypot(each.x - site.x, each.y - site.y) < 1e-9; }))
            continue;
          translation_steps(beta[mode], {offset.x - site.x, offset.y - site.y}, 0, steps);
          add_scaled(expected, steps, lattice.phase(site));
        }
        CAPTURE(mode);
        // The low steps are far smaller than the high ones, so they are also compared by themselves.
        const Matrix own = found.column_range(mode, 1);
        CHECK(relative_gap(own.values(), expected) < 1e-6);
        CHECK(relative_gap(own.row_range(top - 1, 3).values(), {&expected[top - 1], &expected[top + 2]}) <
              1e-6);
      }
    }
  }
}

TEST_CASE("cell: a lattice numbers its orders by the job's own vectors") {
  const CellVectors cell{{{0.7, 0.1}, {2.3, 0.9}}};
  const BlochLattice lattice(cell, Medium{}, {0.5, 1});
  const std::vector<BlochOrder> orders = lattice.orders_within(60);
  CHECK(static_cast<double>(orders.size()) ==
        doctest::Approx(60 * 60 * lattice.area() / (4 * pi)).epsilon(0.05));
  for (const BlochOrder& order : orders) {
    for (int i = 0; i < 2; ++i) {
      const double phase =
          (order.wave.x - lattice.bloch().x) * cell[i].x + (order.wave.y - lattice.bloch().y) * cell[i].y;
      CHECK(phase == doctest::Approx(2 * pi * order.number[i]));
    }
  }
}

TEST_CASE("cell: a circle that keeps nothing scatters as one that keeps its T") {
  PostGroup group = group_of({circle_at({}, 0.4)}, {6, 0.2}, {0, 0.3});
  group.taper = 0.2;
  const Planned planned(setting_with({group}, CellVectors{{{0.9, 0}, {0, 0.8}}}), 1);
  const CellModel cell(planned.device, planned.plan, {0.3, 0.2});
  const Model& model = cell.model();
  const Body body = model.body(0, planned.device.posts[0].length, planned.device.posts[0].width);
  REQUIRE(body.steps.size() > 1);
  const ModeScales scales(model.modes().kappa, 2, 0.22);
  for (const int waves : {model.modes().count(), model.wave_count()}) {
    for (const bool with_light : {false, true}) {
      const Matrix falling = random_amplitudes(3, Index{5} * waves);
      CHECK(relative_gap(make_circle(body, scales, false)->scatter(falling, with_light).values(),
                         make_circle(body, scales)->scatter(falling, with_light).values()) < 1e-8);
    }
  }
}

TEST_CASE("cell: an assembly's amplitudes obey its equations, with modes from outside and a fixed current") {
  Planned planned(
      setting_with({group_of({circle_at({}, 0.3), circle_at({0.5, 0.1}, 0.4)}, titania, {0, 0.4})},
                   CellVectors{{{1.1, 0}, {0.2, 0.6}}}),
      1);
  planned.plan.residual = 1e-11;
  const LitCell cell(planned.device, planned.plan, {0.3, 0.2}, planned.setting);
  const Assembly& assembly = *cell.assembly();
  const int modes = assembly.model.modes().count(), waves = assembly.model.wave_count(),
            orders = 2 * planned.plan.orders + 1;
  const Drive drive{random_amplitudes(2, Index{orders} * waves),
                    random_amplitudes(2, Index{orders} * waves).conjugated()};
  const Preconditioner halving = [](std::span<Complex> values) {
    for (Complex& value : values) value /= 2;
  };
  const Amplitudes solved = assembly.solve(drive, halving);
  CHECK(relative_gap(solved.leaving.values(),
                     assembly.responses.scatter(solved.falling, true).add(drive.fixed).values()) < 1e-12);
  Vector sent, arriving(Index{2} * orders * modes), expected = drive.outside.values();
  for (std::size_t i = 0; i < expected.size(); ++i)
    if (static_cast<int>(i) % waves < modes) sent.push_back(solved.leaving.values()[i]);
  assembly.translations().apply(sent, arriving);
  for (std::size_t i = 0; i < arriving.size(); ++i) expected[i / modes * waves + i % modes] += arriving[i];
  CHECK(relative_gap(solved.falling.values(), expected) < 1e-6);
}

}  // namespace colonnade::posts
