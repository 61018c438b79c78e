// The plane-wave sums against sums of the Green's function over every slot.
#include <doctest/doctest.h>

#include "monitors/cylindrical/radiation.hpp"
#include "monitors/cylindrical/total_field.hpp"
#include "monitors/support.hpp"
#include "solver/background/green/green.hpp"

using namespace colonnade;
using namespace colonnade::testing;

namespace {

std::vector<Fields> by_green(const Case& test, const std::vector<Point>& points) {
  const bool te = test.medium.polarization == Polarization::TE;
  std::vector<Site> sources;
  for (const Slot& slot : test.grid.slots) sources.push_back({slot.component, slot.y});
  std::vector<Fields> out;
  for (Point point : points) {
    const std::vector<Site> targets{{te ? Component::Ez : Component::Hz, point.y},
                                    {te ? Component::Hx : Component::Ex, point.y},
                                    {te ? Component::Hy : Component::Ey, point.y}};
    const Green green(test.medium, sources, targets, std::abs(point.x) + std::abs(test.grid.first_x) + 1);
    Fields& sum = out.emplace_back();
    std::array<Complex, 3> values;
    for (Index column = 0; column < test.grid.columns; ++column)
      for (int slot = 0; slot < test.grid.slot_count(); ++slot) {
        green.field(point.x - test.grid.x(column, test.grid.slots[slot].shift), slot, values);
        const Complex strength = test.polarization.at(column, slot) * std::pow(test.grid.spacing, 2);
        for (int c = 0; c < 3; ++c) sum.*field_members[c] += strength * values[c];
      }
  }
  return out;
}

double scattered_error(const Case& test, std::vector<Fields> total, const std::vector<Point>& points) {
  for (std::size_t i = 0; i < points.size(); ++i)
    for (const auto member : field_members) total[i].*member -= test.source->at(points[i]).*member;
  return relative_error(total, by_green(test, points));
}

void check_line(const Case& test, SpacePoint from, SpacePoint to, Index count = 5) {
  INFO("from ", from.x, ", ", from.y, " to ", to.x, ", ", to.y);
  const SolvedFinite& solved = test.solved();
  TotalField field(solved, [] {});
  const Segment line = evenly_spaced(from, to, count);
  std::vector<Point> points;
  for (Index i = 0; i < count; ++i) points.push_back({line[i].x, line[i].y});
  CHECK(scattered_error(test, field.along(line), points) < 1e-4);
}

}  // namespace

TEST_CASE("a chirp sum equals the plain sum, in one block or several") {
  for (const auto& [inputs, outputs] : {std::pair<Index, Index>{1, 1}, {7, 300}, {30'000, 9}}) {
    const Progression a{{-3, 1e-3}, 0.37, inputs}, b{0.2, -0.011, outputs};
    std::vector<Complex> in(inputs), out(outputs);
    for (Index n = 0; n < inputs; ++n) in[n] = std::polar(1.0, static_cast<double>(n * n % 17));
    const ChirpSum sum(a, b);
    Buffer work = sum.work_space();
    sum.apply(in, out, work);
    for (Index j = 0; j < outputs; ++j) {
      Complex truth = 0;
      for (Index n = 0; n < inputs; ++n) truth += in[n] * std::exp(imaginary_unit * a[n] * b[j]);
      CHECK(std::abs(out[j] - truth) < 1e-8);
    }
  }
}

TEST_CASE("in a uniform medium the field is right near, far and at grazing angles") {
  for (Polarization polarization : {Polarization::TE, Polarization::TM}) {
    Case test{{1, polarization, {1.44}, {}}, {{block({-6, 6}, {0, 0.2}, 4)}, {}}};
    test.fill_with_noise(20);
    check_line(test, {-7, 0.75}, {7, 0.75});
    check_line(test, {300, -0.6}, {-300, -0.6});
    check_line(test, {-2e4, 2e4}, {1e4, 2e4});
    check_line(test, {-3, 1e6}, {3, 1e6});
    check_line(test, {1, 50}, {-2, -40}, 7);
    check_line(test, {9, -0.3}, {400, 0.4});
    check_line(test, {1e7, 1e7}, {1e7 + 1, 1e7});
  }
}

TEST_CASE("a device wider than a tile has no seam") {
  Case test{{}, {{block({-110, 110}, {0, 0.05}, 4)}, {}}};
  test.fill_with_noise(16);
  check_line(test, {-120, 0.7}, {120, 0.7}, 25);
  check_line(test, {-23, 0.7}, {-21, 0.8});
}

TEST_CASE("guided waves neither wrap around nor fade") {
  for (Polarization polarization : {Polarization::TE, Polarization::TM}) {
    Case test{{1, polarization, {2.1, 6, 1}, {-0.3, 0}}, {{block({-1, 1}, {0, 0.15}, 4)}, {}}};
    test.fill_with_noise(20);
    check_line(test, {-200, -0.15}, {250, -0.15}, 2);
    check_line(test, {-2, -3}, {3, 4}, 2);
    check_line(test, {-0.5, -0.55}, {2, -0.55}, 2);
  }
}

TEST_CASE("the far field is the limit of the field") {
  for (Polarization polarization : {Polarization::TE, Polarization::TM}) {
    Case test{{1, polarization, {2.25, 1}, {0}},
              {{block({1, 3}, {0, 0.2}, 4)}, {}},
              GaussianBeam{{0, 0}, 1.5, 0.2}};
    test.fill_with_noise(20);
    const SolvedFinite& solved = test.solved();
    TotalField field(solved, [] {});
    Radiation radiation(solved, 3 * pi);
    for (double angle : {0.25, pi - 0.45}) {
      CAPTURE(angle);
      const double radius = 2e4, index = std::cos(angle) > 0 ? 1 : 1.5;
      const double p = polarization == Polarization::TM ? index * index : 1;
      const Point far{radius * std::sin(angle), radius * std::cos(angle)};
      const Complex limit =
          radiation.far_field(angle) * std::polar(std::sqrt(p / index / radius), 2 * pi * index * radius);
      CHECK(std::abs(field.at(std::span(&far, 1))[0].z / limit - 1.0) < 5e-3);
    }
  }
}
