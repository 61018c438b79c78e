#include "solver/grid/smoothing/smoother.hpp"

#include <doctest/doctest.h>

#include <random>

#include "colonnade/errors.hpp"
#include "core/permittivity_map.hpp"

namespace colonnade {
namespace {

const Permittivity air, glass = Permittivity::isotropic(2.25), lossy = Permittivity::isotropic({6, 0.4});
const Permittivity crystal{3, {4.5, 0.1}, 3.5, 0.6};

Medium vacuum(Polarization polarization) {
  return {1, polarization, {1.0}, {}};
}

Medium film(Polarization polarization) {
  return {1, polarization, {2.25, 9.0, 4.0, 1.0}, {-0.31, -0.137, 0}};
}

Shape rectangle(Interval x, Interval y, const Permittivity& material) {
  return {Rectangle{x, y}, material};
}

Contrast smooth(const Medium& medium, const Scene& scene, const Grid& grid, const Edges& edges = {}) {
  return Smoother(medium, scene, grid).contrast(edges, Precision::Double);
}

Field random_field(const Grid& grid, unsigned seed) {
  std::mt19937 generator(seed);
  std::normal_distribution<double> normal;
  Field field(grid.columns, grid.slot_count(), Precision::Double);
  std::generate_n(field.data<double>(), field.size(), [&] {
    return Complex{normal(generator), normal(generator)};
  });
  return field;
}

/// The largest difference between what two operators do to a random field.
double distance(const Contrast& a, const Contrast& b, const Grid& grid) {
  const Field field = random_field(grid, 1), p = a.polarization(field), q = b.polarization(field);
  double largest = 0;
  for (Index i = 0; i < p.size(); ++i)
    largest = std::max(largest, std::abs(p.data<double>()[i] - q.data<double>()[i]));
  return largest;
}

/// The integral of chi x^a y^b.
Complex moment(const Medium& medium, const Scene& scene, const Edges& edges, int a, int b) {
  const Grid grid = make_grid(medium, scene, 23);
  const Contrast chi = smooth(medium, scene, grid, edges);
  Complex sum = 0;
  for (Index column = 0; column < grid.columns; ++column) {
    for (int slot = 0; slot < grid.slot_count(); ++slot) {
      sum += chi.diagonal.at(column, slot) * std::pow(grid.x(column), a) * std::pow(grid.slots[slot].y, b);
    }
  }
  return sum * grid.spacing * grid.spacing;
}

double power_integral(Interval span, int power) {
  return (std::pow(span.high, power + 1) - std::pow(span.low, power + 1)) / (power + 1);
}

TEST_CASE("TE smoothing keeps three moments of a pillar thinner than a cell, on a substrate too") {
  const Interval x{0.31, 0.322}, y{0, 0.43};
  for (const Medium& medium : {vacuum(Polarization::TE), film(Polarization::TE)}) {
    for (int a = 0; a < 3; ++a) {
      for (int b = 0; b < 3; ++b) {
        const Complex found = moment(medium, {{}, {{{-3, 3}, y, lossy}}}, {{x.low, x.high}}, a, b);
        CHECK(std::abs(found - (lossy.zz - 1.0) * power_integral(x, a) * power_integral(y, b)) < 1e-13);
      }
    }
  }
}

TEST_CASE("an etch through two films counts against each film's own permittivity") {
  const Scene scene{{rectangle({0, 1}, {-0.31, 0.2}, air)}, {}};
  for (int b = 0; b < 3; ++b) {
    const double exact = -8 * power_integral({-0.31, -0.137}, b) - 3 * power_integral({-0.137, 0}, b);
    CHECK(std::abs(moment(film(Polarization::TE), scene, {}, 0, b) - exact) < 1e-12);
  }
}

TEST_CASE("each kind of shape has its exact area") {
  const auto area = [](const Outline& outline) {
    return moment(vacuum(Polarization::TE), {{{outline, Permittivity::isotropic(2)}}, {}}, {}, 0, 0).real();
  };
  CHECK(area(Ellipse{{2.7, 0.1}, 1.3, 0.4}) == doctest::Approx(pi * 1.3 * 0.4).epsilon(1e-6));
  CHECK(area(Polygon{{{-4, 0}, {5, 0}, {1, 0.06}}}) == doctest::Approx(0.27).epsilon(1e-6));
  CHECK(area(GaussianBump{{0.1, 0.2}, 0.2}) == doctest::Approx(2 * pi * 0.04).epsilon(1e-9));
  const auto fills = std::make_shared<const std::vector<double>>(std::vector<double>{0, 1, 0.5, 0, 0.25, 1});
  CHECK(area(Pixels{{-3, 3}, {0, 0.2}, 3, 2, fills}) == doctest::Approx(2.75 * 0.2).epsilon(1e-9));
  Polygon saw{{{100, -0.1}, {0, -0.1}}};
  for (int tooth = 0; tooth <= 400; ++tooth) saw.vertices.push_back({tooth * 0.25, 0.3 * (tooth % 2)});
  CHECK(area(saw) == doctest::Approx(100 * 0.25).epsilon(1e-6));
}

TEST_CASE("one geometry gives one operator, however it is drawn") {
  for (Polarization polarization : {Polarization::TE, Polarization::TM}) {
    const Medium medium = vacuum(polarization);
    const Interval x{-3, 3.01}, y{0, 0.52};
    const Scene whole{{rectangle(x, y, lossy)}, {}};
    const Grid grid = make_grid(medium, whole, 20);
    const auto apart = [&](const Scene& a, const Scene& b, const Edges& edges) {
      return distance(smooth(medium, a, grid), smooth(medium, b, grid, edges), grid);
    };
    CHECK(apart(whole, {{rectangle({-3, 1}, y, lossy), rectangle({0.33, 3.01}, y, lossy)}, {}}, {}) < 1e-11);
    CHECK(apart(whole, {{rectangle(x, {0, 0.1 + 0.2}, lossy), rectangle(x, {0.3, 0.52}, lossy)}, {}}, {}) <
          1e-11);
    CHECK(apart(whole, {{rectangle({0, 1}, y, glass), rectangle(x, y, lossy)}, {}}, {}) < 1e-11);
    CHECK(apart(whole, {{}, {{x, y, lossy}}}, {{-3, 0.4, 0.4, 3.01}}) < 1e-11);
    const Shape lower{Polygon{{{-3, 0}, {3.01, 0}, {3.01, 0.52}}}, lossy};
    const Shape upper{Polygon{{{-3, 0}, {3.01, 0.52}, {-3, 0.52}}}, lossy};
    CHECK(apart(whole, {{lower, upper}, {}}, {}) < 1e-9);

    const Scene halves{{rectangle({-3, 0.1}, y, lossy), rectangle({0.17, 3.01}, y, lossy)}, {}};
    CHECK(apart(halves, {whole.shapes, {{x, y, air}}}, {{0.1, 0.17}}) < 1e-11);
    const double lean = 0.52 * std::tan(0.3);
    const Scene leaning{{{Polygon{{{1, 0}, {1.2, 0}, {1.2 + lean, 0.52}, {1 + lean, 0.52}}}, lossy}}, {}};
    CHECK(apart(leaning, {{}, {{x, y, lossy, 0.3}}}, {{1, 1.2}}) < 1e-11);
  }
}

TEST_CASE("TM averages harmonically across a wall and arithmetically along it") {
  const Medium medium = vacuum(Polarization::TM);
  // The first wall passes through Ex nodes, and the second through Ey nodes.
  const Scene scene{{rectangle({0.05, 1}, {0, 1}, Permittivity::isotropic(4))}, {}};
  const Grid grid = make_grid(medium, scene, 10);
  const Contrast chi = smooth(medium, scene, grid);
  CHECK(chi.links.empty());
  int checked = 0;
  for (Index column = 0; column < grid.columns; ++column) {
    for (int index = 0; index < grid.slot_count(); ++index) {
      const Slot& slot = grid.slots[index];
      const bool across = slot.component == Component::Ex;
      if (std::abs(slot.y - 0.5) > 0.06 || std::abs(grid.x(column, slot.shift) - (across ? 0.05 : 1)) > 0.01)
        continue;
      CHECK(chi.diagonal.at(column, index).real() == doctest::Approx(across ? 1.6 - 1 : 2.5 - 1));
      ++checked;
    }
  }
  CHECK(checked == 3);
}

/// Rows that lean different ways, overlap each other, and lie over shapes of every kind.
Scene tangle() {
  return {{rectangle({-2, 3.5}, {-0.2, 0.1}, glass),
           {Ellipse{{0.5, 0.2}, 0.4, 0.15}, crystal},
           {GaussianBump{{3, 0.1}, 0.06}, lossy}},
          {{{-2, 4}, {-0.25, 0.3}, lossy, 0.3},
           {{-2, 4}, {0.2, 0.47}, crystal},
           {{-2, 4}, {-0.31, -0.1}, air, -0.9}}};
}
const Edges tangled_edges{
    {-1.9, -1.21, 0.213, 0.6, 2.9, 3.19}, {-1.13, -1.117, 0.41, 3.203}, {0.013, 0.3, 3.1, 3.62}};

/// Re dot(adjoint, chi forward) for random fields, as a function of the edges.
struct Overlap {
  Overlap(const Medium& medium, const Scene& scene)
      : grid(make_grid(medium, scene, 20)),
        smoother(medium, scene, grid),
        forward(random_field(grid, 2)),
        adjoint(random_field(grid, 3)) {}
  double operator()(const Edges& edges) const {
    return dot(adjoint, smoother.contrast(edges, Precision::Double).polarization(forward)).real();
  }
  Grid grid;
  Smoother smoother;
  Field forward, adjoint;
};

TEST_CASE("the edge gradient matches finite differences") {
  for (const Medium& medium :
       {vacuum(Polarization::TE), vacuum(Polarization::TM), film(Polarization::TE), film(Polarization::TM)}) {
    const Overlap value(medium, tangle());
    const Edges gradient = value.smoother.edge_gradient(tangled_edges, value.forward, value.adjoint);
    const double step = 1e-7;
    for (std::size_t row = 0; row < gradient.size(); ++row) {
      for (std::size_t i = 0; i < gradient[row].size(); ++i) {
        Edges left = tangled_edges, right = tangled_edges;
        left[row][i] -= step, right[row][i] += step;
        CHECK(gradient[row][i] == doctest::Approx((value(right) - value(left)) / (2 * step)).epsilon(1e-5));
      }
    }
  }
}

TEST_CASE("the fill gradient predicts a thin pillar and a thin gap") {
  for (Polarization polarization : {Polarization::TE, Polarization::TM}) {
    for (double slant : {0.0, 0.4}) {
      const Overlap value(film(polarization), {{}, {{{-2, 2}, {-0.05, 0.3}, lossy, slant}}});
      const std::vector<double> rates =
          value.smoother.fill_gradient(0, {{0, 2}}, value.forward, value.adjoint);
      const Index outside = 20, inside = value.grid.columns - 20;
      const double width = 1e-8, base = value({{0, 2}}), a = value.grid.x(outside), b = value.grid.x(inside);
      CHECK(rates[outside] == doctest::Approx((value({{a, a + width, 0, 2}}) - base) / width).epsilon(1e-4));
      CHECK(-rates[inside] == doctest::Approx((value({{0, b, b + width, 2}}) - base) / width).epsilon(1e-4));
    }
  }
}

TEST_CASE("a window of the grid gets the values of the whole") {
  for (Polarization polarization : {Polarization::TE, Polarization::TM}) {
    const Medium medium = film(polarization);
    const Grid grid = make_grid(medium, tangle(), 20), window = grid.window(37, 70);
    const Contrast whole = smooth(medium, tangle(), grid, tangled_edges);
    const Contrast part = smooth(medium, tangle(), window, tangled_edges);
    const auto same = [](const Field& all, const Field& some) {
      return std::equal(some.data<double>(), some.data<double>() + some.size(),
                        all.data<double>() + Index{37} * all.slots());
    };
    CHECK(same(whole.diagonal, part.diagonal));
    CHECK(same(whole.linked, part.linked));
  }
}

TEST_CASE("edges that fall or do not pair up are refused") {
  const Medium medium = vacuum(Polarization::TE);
  const Scene scene{{}, {{{0, 1}, {0, 1}, glass}}};
  const Grid grid = make_grid(medium, scene, 10);
  for (const Edges& edges : {Edges{}, Edges{{0.1}}, Edges{{0.5, 0.4}}, Edges{{0, NAN}}}) {
    CHECK_THROWS_AS(smooth(medium, scene, grid, edges), InputError);
  }
}

TEST_CASE("the sharp permittivity is that of the topmost shape") {
  const PermittivityMap map(film(Polarization::TE), tangle(), tangled_edges);
  CHECK(map.at({-50, -1}).zz == 2.25);
  CHECK(map.at({-50, 0}).zz == 1.0);
  CHECK(map.at({-0.5, 0.05}) == glass);
  CHECK(map.at({0.8, 0.15}) == crystal);
  CHECK(map.at({0.7, 0.15}) == lossy);  // The pillar from 0.213 to 0.6 has leant by 0.12.
  CHECK(map.at({0.7, 0.25}) == crystal);
  CHECK(map.at({0, -0.2}) == air);
  CHECK(map.at({2.94, 0.1}).zz.real() == doctest::Approx(1 + 5 * std::exp(-0.5)));
}

}  // namespace
}  // namespace colonnade
