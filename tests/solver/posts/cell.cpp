// Periodic cells against the Fourier modal method of fmmax, against Fresnel, and against what must hold for
// any cell.
#include "solver/posts/cell/cell.hpp"

#include <doctest/doctest.h>

#include <random>

#include "solver/posts/cell/cell_model.hpp"
#include "support.hpp"

namespace colonnade::posts {
namespace {

/// The angles are degrees.
SpaceWave tm_wave(double angle, double azimuth, Side from = Side::Below) {
  return {radians(angle), radians(azimuth), from,
          Jones{std::cos(radians(azimuth)), std::sin(radians(azimuth))}};
}

struct SolvedCell : Planned {
  SolvedCell(Setting given, const SpaceWave& wave, double richness = 1.5)
      : Planned(std::move(given), richness),
        light(std::move(
            solve_cell(device, plan, std::vector<SpaceSource>{wave}, setting, setting.scene.posts)[0])) {}

  const SpaceOrder& order(Side side, int m = 0, int n = 0) const {
    const auto found = std::ranges::find_if(light->orders(), [&](const SpaceOrder& each) {
      return each.side == side && each.number == std::array{m, n};
    });
    REQUIRE(found != light->orders().end());
    return *found;
  }
  double power() const {
    double sum = 0;
    for (const SpaceOrder& each : light->orders()) sum += each.efficiency;
    return sum;
  }
  SpaceFields at(SpacePoint point) const { return light->at(std::vector{point})[0]; }

  std::unique_ptr<SolvedCellLight> light;
};

template <std::size_t Size>
double parts_gap(const std::array<Complex, Size>& a, const std::array<Complex, Size>& b) {
  double sum = 0;
  for (std::size_t i = 0; i < Size; ++i) sum += std::norm(a[i] - b[i]);
  return std::sqrt(sum);
}

using Amplitude = std::array<Complex, 3>;

Setting holes_in_slab(double period) {
  return setting_with({group_of({circle_at({}, 0.294)}, 1, {0, 0.22})}, square_cell(period), {glass, 4, 1},
                      {0, 0.22});
}

}  // namespace

TEST_CASE("cell: holes in a slab and a tapered post agree with fmmax") {
  const SolvedCell holes(holes_in_slab(0.56), {radians(22), radians(34), Side::Below,
                                               Jones{-std::sin(radians(34)), std::cos(radians(34))}});
  REQUIRE(holes.light->orders().size() == 3);
  CHECK(parts_gap(holes.order(Side::Above).amplitude,
                  Amplitude{{{-0.2061, -0.5852}, {0.3813, 0.9118}, {-0.0277, -0.0162}}}) < 2e-3);
  CHECK(parts_gap(holes.order(Side::Below, -1).amplitude,
                  Amplitude{{{0.0625, 0.0467}, {0.0245, 0.2816}, {-0.1477, 0.0465}}}) < 2e-3);
  CHECK(holes.order(Side::Below).efficiency == doctest::Approx(0.1156).scale(0).epsilon(5e-3));

  // There it was a staircase of five steps, at 120 terms.
  PostGroup group = group_of({circle_at({}, 0.42)}, 4, {0, 0.6});
  group.taper = radians(6);
  const SolvedCell cone(setting_with({group}, square_cell(0.6)), tm_wave(15, 20));
  CHECK(parts_gap(cone.order(Side::Above).amplitude,
                  Amplitude{{{0.188, 0.9942}, {0.0643, 0.3528}, {-0.0811, -0.4305}}}) < 0.015);
  CHECK(cone.order(Side::Below, -1).efficiency == doctest::Approx(0.086).scale(0).epsilon(0.03));
}

TEST_CASE("cell: Li's crossed grating has the efficiencies of GD-Calc and of fmmax") {
  const SolvedCell cell(setting_with({group_of({circle_at({}, 1)}, 2.56, {0, 1})},
                                     CellVectors{{{2, 0}, {1, std::sqrt(3.0)}}}, {2.56, 1}),
                        tm_wave(30, 30, Side::Above));
  CHECK(cell.light->orders().size() == 38);
  CHECK(cell.order(Side::Below).efficiency == doctest::Approx(0.0595).scale(0).epsilon(0.01));
  // At 400 terms.
  for (const auto& [m, n, efficiency] : std::vector<std::tuple<int, int, double>>{{-1, -1, 0.1128},
                                                                                  {-1, 0, 0.1085},
                                                                                  {0, 1, 0.1194},
                                                                                  {1, 1, 0.1105},
                                                                                  {-2, 0, 0.0299},
                                                                                  {-2, -1, 0.0223},
                                                                                  {1, -1, 0.0158},
                                                                                  {2, 1, 0.0137},
                                                                                  {-3, -3, 0.0099},
                                                                                  {-3, -2, 0.0109},
                                                                                  {-2, 1, 0.0023}})
    CHECK(std::abs(cell.order(Side::Below, m, n).efficiency - efficiency) < 5e-4);
  CHECK(std::abs(cell.order(Side::Above).efficiency - 0.00395) < 1e-4);
  CHECK(std::abs(cell.power() - 1) < 1e-3);
}

TEST_CASE("cell: without posts it is the bare stack, even a metal") {
  for (const Complex below : {Complex(glass), Complex(3, 0.4), Complex(-20, 1)}) {
    const SolvedCell cell(setting_with({}, square_cell(0.3), {below, 1}), tm_wave(40, 0, Side::Above));
    const double sine = std::sin(radians(40)), cosine = std::cos(radians(40));
    const Complex root = std::sqrt(below - sine * sine);
    // Of the tangential E, in TM and in TE.
    const Complex tm = (root / below - cosine) / (root / below + cosine),
                  te = (cosine - root) / (cosine + root);
    const SpaceOrder& back = cell.order(Side::Above);
    CHECK(parts_gap(back.jones[0], Jones{tm, 0}) < 1e-9);
    CHECK(parts_gap(back.jones[1], Jones{0, te}) < 1e-9);
    CHECK(back.efficiency == doctest::Approx(std::norm(tm)));
    for (const double z : {0.1, 3.0}) {
      const Complex rise = std::polar(1.0, 2 * pi * cosine * z), along = std::polar(1.0, 2 * pi * sine * 0.7);
      const Complex down = along / rise, up = along * tm * rise;
      CHECK(parts_gap(cell.at({0.7, 2, z}),
                      SpaceFields{cosine * (down + up), 0, sine * (down - up), 0, up - down, 0}) < 1e-6);
    }
  }
}

TEST_CASE("cell: random cells conserve power, and are reciprocal") {
  std::mt19937 random(22);
  const auto draw = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  const std::vector<std::vector<Complex>> stacks{{glass, glass, 1}, {1, 5, 1.8}, {-15, glass, 1}, {1, 1, 1}};
  for (int trial = 0; trial < 8; ++trial) {
    CAPTURE(trial);
    const double period = draw(0.9, 1.3);
    const Setting setting = setting_with(
        {group_of({circle_at({0.1, 0}, draw(0.2, 0.4))}, draw(3, 9), {0, draw(0.2, 0.7)}),
         group_of({circle_at({0.6, draw(0, 0.2)}, draw(0.1, 0.3))}, 2, {-0.1, 0.3})},
        CellVectors{{{period, 0}, {draw(-0.2, 0.2), draw(0.55, 0.9)}}}, stacks[trial % 4], {-0.2, 0});
    const SpaceWave wave = tm_wave(draw(0, 70), draw(0, 360), Side::Above);
    const SolvedCell there(setting, wave);
    CHECK(std::abs(there.power() - 1) < 3e-3);
    // The light goes back along the last order, which leaves above. Turning round keeps a wave's x and y.
    const SpaceOrder& out = there.light->orders().back();
    const SolvedCell back(setting, {out.angle, out.azimuth + pi, Side::Above});
    const SpaceOrder& home = back.order(Side::Above, out.number[0], out.number[1]);
    CHECK(home.angle == doctest::Approx(wave.angle));
    for (int i = 0; i < 2; ++i) {
      for (int j = 0; j < 2; ++j)
        CHECK(std::abs(out.jones[i][j] * std::cos(out.angle) - home.jones[j][i] * std::cos(home.angle)) <
              3e-3);
    }
  }
}

TEST_CASE("cell: the result passes through grazing as the root of the distance from it") {
  const std::vector<Setting> settings{
      setting_with({group_of({circle_at({}, 0.4)}, 4, {0, 0.5})}, {}, {1}, {}),
      setting_with({group_of({circle_at({}, 0.4)}, 4, {0, 0.5})}),
      setting_with({group_of({circle_at({}, 0.4)}, 1, {0, 0.2})}, {}, {1, 4, 1}, {0, 0.2})};
  for (Setting setting : settings) {
    setting.ends.cell = square_cell(1);
    const SolvedCell grazing(setting, {});
    CHECK(std::abs(grazing.power() - 1) < 3e-3);
    for (const double away : {-1e-6, -1e-9, 1e-14, 1e-9, 1e-6}) {
      CAPTURE(away);
      setting.ends.cell = square_cell(1 + away);
      const SolvedCell beside(setting, {});
      const double allowed = 3e-3 + 10 * std::sqrt(std::abs(away));
      CHECK(std::abs(beside.power() - 1) < 3e-3);
      CHECK(parts_gap(beside.order(Side::Above).parts, grazing.order(Side::Above).parts) < allowed);
      CHECK(parts_gap(beside.at({0.1, 0.2, 1}), grazing.at({0.1, 0.2, 1})) < 3 * allowed);
    }
  }
}

TEST_CASE("cell: a fin is solved at grazing too") {
  const PostGroup fin = group_of({{{}, 0.46, 0.18, 0.5}}, titania, {0, 0.4}, PostShape::Rectangle);
  const SolvedCell grazing(setting_with({fin}, square_cell(1)), {}, 1),
      beside(setting_with({fin}, square_cell(1 + 1e-6)), {}, 1);
  CHECK(std::abs(grazing.power() - 1) < 5e-3);
  CHECK(parts_gap(grazing.order(Side::Above).parts, beside.order(Side::Above).parts) < 0.01);
}

TEST_CASE("cell: nothing happens where an order meets a guided mode of the bare stack") {
  // The first order is tuned to the basis's own mode, which moves a little with the chains.
  double period = 0.58;
  for (int step = 0; step < 4; ++step) {
    const Planned planned(holes_in_slab(period));
    const Vector beta = CellModel(planned.device, planned.plan, {}).model().modes().kappa;
    period = 2 * pi / std::ranges::min(beta, {}, [&](Complex each) {
                        return std::abs(each - 2 * pi / period);
                      }).real();
  }
  const SolvedCell met(holes_in_slab(period), {}), under(holes_in_slab(period - 1e-4), {}),
      over(holes_in_slab(period + 1e-4), {});
  CHECK(std::abs(met.power() - 1) < 3e-3);
  Setting oval = holes_in_slab(period);
  oval.scene.posts.front().shape = PostShape::Ellipse;
  CHECK(parts_gap(SolvedCell(oval, {}).order(Side::Above).parts, met.order(Side::Above).parts) < 5e-3);
  for (const SolvedCell* beside : {&under, &over}) {
    CHECK(parts_gap(met.order(Side::Above).parts, beside->order(Side::Above).parts) < 5e-3);
    CHECK(parts_gap(met.at({0.1, 0.2, -0.4}), beside->at({0.1, 0.2, -0.4})) < 5e-3);
  }
}

TEST_CASE("cell: a supercell of equal posts is its primitive cell") {
  const auto with = [](int columns, int rows) {
    std::vector<Post> posts;
    for (int j = 0; j < rows; ++j)
      for (int i = 0; i < columns; ++i)
        posts.push_back(circle_at({0.8 * i + 0.4 * j, 0.4 * std::sqrt(3.0) * j}, 0.4));
    return setting_with({group_of(posts, titania, {0, 0.3})},
                        CellVectors{{{0.8 * columns, 0}, {0.4 * rows, 0.4 * std::sqrt(3.0) * rows}}});
  };
  // The second has too many orders for a sheet each. At normal incidence the primitive cell uses its
  // symmetry.
  for (const auto& [columns, rows, angle] :
       std::vector<std::tuple<int, int, double>>{{2, 1, 0}, {4, 4, 25}, {9, 1, 10}}) {
    const SpaceWave wave{radians(angle), 0.6, Side::Below, Jones{0.6, Complex(0, 0.8)}};
    const SolvedCell one(with(1, 1), wave), many(with(columns, rows), wave);
    double shared = 0;
    for (const SpaceOrder& order : one.light->orders()) {
      const SpaceOrder& same = many.order(order.side, columns * order.number[0], rows * order.number[1]);
      CHECK(parts_gap(same.amplitude, order.amplitude) < 4e-3);
      shared += same.efficiency;
    }
    CHECK(many.power() - shared < 1e-6);
    CHECK(parts_gap(many.at({3, 1, 0.8}), one.at({3, 1, 0.8})) < 5e-3);
  }
}

TEST_CASE("cell: the fields carry the orders' power, and join those near the posts") {
  const SpaceWave wave{0.4, 0.7, Side::Below, Jones{0.6, Complex(0, 0.8)}};
  const SolvedCell cell(setting_with({group_of({circle_at({0.1, 0}, 0.4)}, titania, {0, 0.4})},
                                     square_cell(0.8), {glass, 3, 1}, {-0.7, 0}),
                        wave);
  double through = 0;
  for (const SpaceOrder& order : cell.light->orders())
    through += order.side == Side::Above ? order.efficiency : 0;
  for (const double z : {-2.0, -0.5, 0.8, 5.0}) {
    const LevelPlane plane{{-3, 0.05, 16}, {1, 0.05, 16}, z};
    const std::vector<SpaceFields> fields = cell.light->on(plane);
    double flux = 0;
    for (const SpaceFields& each : fields)
      flux += (each[0] * std::conj(each[4]) - each[1] * std::conj(each[3])).real() / 256;
    CHECK(std::abs(flux / (std::sqrt(glass) * std::cos(wave.angle)) - through) < 5e-3);
    CHECK(parts_gap(fields[16 * 2 + 5], cell.at({plane.x[5], plane.y[2], z})) < 1e-10);
  }
  for (const Point at : {Point{0.1, 0.05}, Point{-7.3, 2.9}}) {
    CHECK(parts_gap(cell.at({at.x, at.y, 0.8001}), cell.at({at.x, at.y, 0.7999})) < 0.02);
    CHECK(parts_gap(cell.at({at.x, at.y, -0.4001}), cell.at({at.x, at.y, -0.3999})) < 0.03);
  }
}

TEST_CASE("cell: what a sweep has kept changes no result") {
  Store store(1e8);
  for (const double period : {0.56, 0.6}) {
    for (const double diameter : {0.2, 0.21, 0.45}) {
      Setting setting =
          setting_with({group_of({circle_at({}, diameter)}, titania, {0, 0.4})}, square_cell(period));
      const SolvedCell alone(setting, tm_wave(10, 20), 1);
      setting.store = &store;
      CHECK(SolvedCell(setting, tm_wave(10, 20), 1).order(Side::Above).jones ==
            alone.order(Side::Above).jones);
    }
  }
}

TEST_CASE("cell: too many posts or orders are refused, and so is light from a metal") {
  const auto reason = [](const Setting& setting) {
    const Planned planned(setting);
    return cell_objection(planned.device, planned.plan, std::vector<SpaceSource>{SpaceWave{}}).value_or("");
  };
  std::vector<Post> row;
  for (int i = 0; i < 401; ++i) row.push_back(circle_at({0.5 * i, 0}, 0.3));
  CHECK(reason(setting_with({group_of(row)}, CellVectors{{{200.5, 0}, {0, 0.5}}}))
            .starts_with("period: the cell has 401 posts"));
  CHECK(reason(setting_with({group_of({row[0]})}, square_cell(300))).starts_with("period: a cell of 9e+04"));
  CHECK(reason(setting_with({group_of({row[0]})}, square_cell(0.5), {-9, 1})).starts_with("source.from"));
  CHECK(reason(setting_with({group_of({row[0]})}, square_cell(0.5))).empty());
}

}  // namespace colonnade::posts
