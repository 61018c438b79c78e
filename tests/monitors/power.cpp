#include <doctest/doctest.h>
#include <fmt/format.h>

#include "monitors/support.hpp"

using namespace colonnade;
using namespace colonnade::testing;

namespace {

constexpr std::array polarizations{Polarization::TE, Polarization::TM};
const Complex metal{-20, 1.5};

Scene pillars(Complex permittivity) {
  return {{block({-1.2, -0.8}, {0, 0.25}, permittivity), block({-0.3, -0.1}, {0, 0.25}, permittivity),
           block({0.5, 1}, {0, 0.25}, permittivity)},
          {}};
}

CaseMeasurements measured(Case test, std::vector<Monitor> monitors = {}) {
  test.solve(test.medium.polarization == Polarization::TM ? 48 : 32);  // TM needs its default.
  CaseMeasurements out = measure_case(test.solved(), {std::move(monitors), {}, {}, {}}, nullptr, 0);
  REQUIRE(out.power);
  const PowerBalance& power = *out.power;
  INFO(test.medium.polarization, ": up ", power.up, ", down ", power.down, ", left ", power.guided_left,
       ", right ", power.guided_right, ", absorbed ", power.absorption);
  CHECK(std::abs(power.total - 1) < 5e-3);
  return out;
}

Monitor flux(const std::string& name, Point from, Point to) {
  return monitor(
      name, fmt::format(R"("type": "flux", "from": [{}, {}], "to": [{}, {}])", from.x, from.y, to.x, to.y));
}

double fraction(const CaseMeasurements& out, int monitor) {
  return out.monitors.at(monitor).figures.at(1).value.value();
}

}  // namespace

TEST_CASE("a bare interface gives Fresnel's powers") {
  for (Polarization polarization : polarizations) {
    Case test{{1, polarization, {2.25, 1}, {0}}, pillars(4), PlaneWave{0.4}};
    test.lay_out(16);
    const double in = std::cos(0.4) * (polarization == Polarization::TE ? 1.5 : 1 / 1.5);
    const double out = std::sqrt(1 - std::pow(1.5 * std::sin(0.4), 2));
    const PowerBalance power = measure_case(test.solved(), {}, nullptr, 0).power.value();
    CHECK(power.reflection.value() == doctest::Approx(std::pow((in - out) / (in + out), 2)));
    CHECK(power.transmission.value() == doctest::Approx(4 * in * out / std::pow(in + out, 2)));
  }
}

TEST_CASE("what lossy pillars absorb is what flows into a box around them") {
  for (Polarization polarization : polarizations) {
    const CaseMeasurements out =
        measured({{1, polarization, {1}, {}}, pillars({4, 0.8}), PlaneWave{0.5, Side::Above}},
                 {flux("top", {2, 0.6}, {-2, 0.6}), flux("bottom", {-2, -0.4}, {2, -0.4}),
                  flux("left", {-2, -0.4}, {-2, 0.6}), flux("right", {2, 0.6}, {2, -0.4})});
    CHECK(out.power->absorption > 0.1);
    CHECK(std::abs(fraction(out, 1) - fraction(out, 0) + fraction(out, 2) - fraction(out, 3) -
                   out.power->absorption) < 3e-3);
  }
}

TEST_CASE("power balances in a waveguide, for every kind of source") {
  for (Polarization polarization : polarizations) {
    const Medium guide{1, polarization, {2.1, 4, 1}, {-0.3, 0}};
    CHECK(measured({guide, pillars(4), PlaneWave{0.3}}).power->guided_left > 1e-3);
    CHECK(
        measured({guide, pillars({4, 0.3}), GaussianBeam{{0.5, 0}, 2, -0.2, Side::Above}}).power->absorption >
        0.01);
    CHECK_FALSE(measured({guide, pillars(4), Dipole{{0.2, 0.2}, 0.7, {}}}).power->transmission);
    const CaseMeasurements out =
        measured({guide, pillars(4), GuidedMode{}}, {flux("out", {300, -2}, {300, 1})});
    CHECK(std::abs(fraction(out, 0) - out.power->transmission.value()) < 5e-3);
  }
}

TEST_CASE("light that leaks into a handle is counted once") {
  for (double oxide : {0.3, 0.5, 1.5}) {
    CAPTURE(oxide);
    const Medium wafer{1, Polarization::TE, {12, 2.1, 12, 1}, {-0.14 - oxide, -0.14, 0}};
    CHECK(measured({wafer, pillars(4), GaussianBeam{{0, 0}, 1.5, 0, Side::Above}}).power->guided_right >
          1e-3);
    measured({wafer, pillars(4), GuidedMode{}});
  }
}

TEST_CASE("what a metal mirror absorbs is what flows into it") {
  for (Polarization polarization : polarizations) {
    const Medium mirror{1, polarization, {metal, 2.1, 1}, {-0.2, 0}};
    const CaseMeasurements out = measured({mirror, pillars(4), GaussianBeam{{0, 0}, 1.5, 0.1, Side::Above}},
                                          {flux("in", {-200, -0.2}, {200, -0.2})});
    const PowerBalance& power = *out.power;
    CHECK(power.down == 0);
    CHECK(std::abs(power.absorption + power.guided_left + power.guided_right + fraction(out, 0)) < 5e-3);
  }
}

TEST_CASE("a wrong solution is reported") {
  Case test{{}, pillars(4)};
  test.fill_with_noise(16);
  CHECK(measure_case(test.solved(), {}, nullptr, 0).imbalance > 0.01);
}
