#include <doctest/doctest.h>

#include "colonnade/errors.hpp"
#include "light_support.hpp"

namespace colonnade::posts::lit {
namespace {

const Jones elliptic{0.6, Complex(0.48, 0.64)};

std::vector<SpaceSource> sources_of_each_kind() {
  return {SpaceWave{0.5, 2, Side::Below, elliptic},
          SpaceWave{-1.1, 0.3, Side::Above, elliptic},
          SpaceBeam{{0.7, -1, Side::Below, elliptic}, {0.5, 0.2, 1}, 2.5},
          SpaceBeam{{0.4, 2.5, Side::Above, elliptic}, {2, -1, 0.3}, 0.45},
          SpaceDipole{{1.7, -0.6, 1.01}, slanted},
          SpaceDipole{{0.2, 0.3, -1.5}, slanted}};
}

}  // namespace

TEST_CASE("a plane wave has its Jones vector, and Fresnel's reflection") {
  const double angle = 0.6, azimuth = 1.1, n = 1.46, inside = std::asin(std::sin(angle) / n);
  const Jones te{-std::sin(azimuth), std::cos(azimuth)}, tm{std::cos(azimuth), std::sin(azimuth)};
  const std::vector<SpacePoint> origin{{0, 0, 0}};
  const auto field = [&](const Medium& medium, Jones jones) {
    return Illumination::of(medium, SpaceWave{angle, azimuth, Side::Above, jones}, 1e-3)->at(origin).front();
  };
  CHECK(std::abs(field(vacuum, tm)[0] - std::cos(angle) * std::cos(azimuth)) < 1e-6);
  CHECK(std::abs(field(vacuum, tm)[2] - std::sin(angle)) < 1e-6);
  CHECK(std::abs(field(on_glass, te)[1] / te[1] - (1 - std::sin(angle - inside) / std::sin(angle + inside))) <
        1e-6);
  CHECK(std::abs(field(on_glass, tm)[2] / std::sin(angle) -
                 (1 + std::tan(angle - inside) / std::tan(angle + inside))) < 1e-6);
}

TEST_CASE("every bare field solves Maxwell's equations, and is continuous along the faces") {
  std::vector<SpaceSource> sources = sources_of_each_kind();
  sources.emplace_back(SpaceDipole{{0.4, 0, 0}, slanted});
  sources.emplace_back(SpaceDipole{{0.4, 0.1, -0.22}, slanted});
  for (const Medium& medium : {guide, on_metal}) {
    for (const SpaceSource& source : sources) {
      CAPTURE(source.index());
      const auto light = Illumination::of(medium, source, 1e-5);
      for (const double face : medium.faces) {
        const std::vector<SpacePoint> points{
            {0.5, 0.1, face}, {3, -4, face}, {0.5, 0.1, face - 1e-8}, {3, -4, face - 1e-8}};
        std::vector<SpaceFields> fields = light->at(points);
        for (std::size_t i = 0; i < fields.size(); ++i)
          fields[i][2] *= medium.permittivity[medium.layer_at(points[i].z)];
        CHECK(misfit({fields[0], fields[1]}, {fields[2], fields[3]}) < 1e-4);
      }
      const double step = 2e-3, z = -0.1;
      std::vector<SpacePoint> points{{1, 0.7, z}};
      for (const double way : {step, -step})
        points.insert(points.end(), {{1 + way, 0.7, z}, {1, 0.7 + way, z}, {1, 0.7, z + way}});
      const std::vector<SpaceFields> near = light->at(points);
      const auto slope = [&](int c, int axis) {
        return (near[1 + axis][c] - near[4 + axis][c]) / (2 * step);
      };
      SpaceFields curled;
      for (int c = 0; c < 3; ++c) {
        const int next = (c + 1) % 3, last = (c + 2) % 3;
        curled[3 + c] = (slope(last, next) - slope(next, last)) / (imaginary_unit * wavenumber);
        curled[c] = (slope(3 + next, last) - slope(3 + last, next)) /
                    (imaginary_unit * wavenumber * medium.permittivity[medium.layer_at(z)]);
      }
      CHECK(misfit({curled}, {near[0]}) < 1e-3);
    }
  }
}

TEST_CASE("a tilted beam is a Gaussian across its axis, and has that Gaussian's power") {
  const double angle = 0.8, waist = 6, n = 1.46;
  const auto light = Illumination::of(stack_of({glass}, {}),
                                      SpaceBeam{{angle, 0, Side::Above, elliptic}, {1, 2, 3}, waist}, 1e-5);
  for (const Point off : {Point{0, 0}, Point{4, -3}, Point{-7, 1}}) {
    const std::vector<SpacePoint> point{
        {1 + off.x * std::cos(angle), 2 + off.y, 3 + off.x * std::sin(angle)}};
    const SpaceFields field = light->at(point).front();
    const double size = std::exp(-(off.x * off.x + off.y * off.y) / (waist * waist));
    CHECK(std::abs(along({std::cos(angle), 0, std::sin(angle)}, field) - size * elliptic[0]) < 1e-5);
    CHECK(std::abs(field[1] - size * elliptic[1]) < 1e-5);
  }
  CHECK(light->power() == doctest::Approx(n * pi * waist * waist / 2).epsilon(1e-5));
  CHECK(light->power_on(200, -40) == doctest::Approx(light->power()).epsilon(1e-4));

  const auto upright = Illumination::of(on_glass, SpaceBeam{{}, {0, 0, 0}, 30}, 1e-5);
  CHECK(upright->power_on(20, 0) / upright->power() == doctest::Approx(1 - std::exp(-8.0 / 9)).epsilon(1e-4));
}

TEST_CASE("an upright dipole over a guide has Sommerfeld's integral") {
  const double height = 0.45, z = 0.35, top = guide.faces[1], thickness = top - guide.faces[0];
  const auto light = Illumination::of(guide, SpaceDipole{{0, 0, height}, {0, 0, 1}}, 1e-5);
  const auto alone = Illumination::of(vacuum, light->source, 1e-5);
  const auto reflected = [&](double radius) {
    const auto kz = [](double permittivity, Complex kappa) {
      return imaginary_unit * std::sqrt(kappa * kappa - wavenumber * wavenumber * permittivity);
    };
    Complex sum = 0;
    Vector j(2), h(2);
    const double step = 0.02;
    for (int i = 0; i < 2500; ++i) {
      const double t = (i + 0.5) * step;
      const Complex kappa(t, -0.25 * std::tanh(t)), rate(1, -0.25 / std::pow(std::cosh(t), 2));
      const Complex air = kz(1, kappa), core = kz(4.5, kappa) / 4.5, under = kz(glass, kappa) / glass;
      const Complex first = (air - core) / (air + core),
                    echo = (core - under) / (core + under) *
                           std::exp(2.0 * imaginary_unit * 4.5 * core * thickness);
      scaled_bessels(std::conj(kappa) * radius, j, h);
      sum += step * rate * std::pow(kappa, 3) / air * (first + echo) / (1.0 + first * echo) *
             std::conj(j[0]) *
             std::exp(imaginary_unit * air * (height + z - 2 * top) - kappa.imag() * radius);
    }
    return sum * imaginary_unit / (4 * pi * wavenumber * wavenumber);
  };
  for (const double radius : {0.1, 6.0}) {
    const std::vector<SpacePoint> point{{0.6 * radius, 0.8 * radius, z}};
    CHECK(std::abs((light->at(point)[0][2] - alone->at(point)[0][2]) / reflected(radius) - 1.0) < 1e-4);
  }
}

TEST_CASE("a dipole's power is the work of its own field, and a disc gets the flux through it") {
  for (const Medium& medium : {guide, on_metal}) {
    const SpaceDipole dipole{{0, 0, 0.21}, slanted};
    const auto light = Illumination::of(medium, dipole, 1e-5);
    const double work = work_on(slanted, light->at({&dipole.at, 1}).front());
    CHECK(light->power() == doctest::Approx(1 / (6 * pi) + work).epsilon(1e-4).scale(0));
  }
  const auto light = Illumination::of(stack_of({glass}, {}), SpaceDipole{{1, 0.5, 2}, slanted}, 1e-5);
  double flux = 0;
  for (const Node radial : legendre_rule(16)) {
    const Node ring = radial.on({0, 3});
    for (int i = 0; i < 32; ++i) {
      const SpacePoint point{ring.at * std::cos(pi * i / 16), ring.at * std::sin(pi * i / 16), 0};
      const SpaceFields f = light->at({&point, 1}).front();
      flux -= ring.weight * ring.at * pi / 16 * (f[0] * std::conj(f[4]) - f[1] * std::conj(f[3])).real();
    }
  }
  // A moment that turns has a near field that swirls.
  CHECK(light->power_on(3, 0) == doctest::Approx(flux).epsilon(2e-2).scale(0));
  CHECK_THROWS_AS(Illumination::of(on_metal, SpaceDipole{{0, 0, -0.2}}, 1e-3)->power(), InputError);
  CHECK_THROWS_AS(Illumination::of(stack_of({-12.0, 1}, {0}), SpaceWave{}, 1e-3), InputError);
}

TEST_CASE("a pattern that is a point receives the bare field there, on a lattice and off it") {
  const Probed probed(guide, 1e-4);
  const Patterns patterns = probed.patterns(1);
  const Honeycomb lattice(9);
  std::vector<SpacePoint> points;
  for (const Point place : lattice.places) points.push_back(Probed::point_of(place));
  for (const SpaceSource& source : sources_of_each_kind()) {
    CAPTURE(source.index());
    const auto light = Illumination::of(guide, source, 1e-4);
    std::vector<SpaceFields> wanted = light->at(points);
    for (SpaceFields& field : wanted) field[3] = field[4] = field[5] = 0;
    for (const Sites* sites : {&lattice.sites, static_cast<const Sites*>(nullptr)}) {
      const Strengths loads = light->loads(probed.light, patterns, lattice.places, sites);
      std::vector<SpaceFields> found(points.size());
      for (std::size_t i = 0; i < loads.size(); ++i) found[i / patterns.count()][i % 3] += loads[i];
      CHECK(misfit(found, wanted) < 2e-4);
    }
    const Matrix falling = light->falling(probed.light, Probed::orders, std::span(lattice.places).first(2));
    std::vector<SpaceFields> found(2);
    const int each = probed.light.waves().count();
    for (int post = 0; post < 2; ++post) {
      for (int i = 0; i < falling.columns(); ++i)
        for (int c = 0; c < 3; ++c)
          found[post][c] += patterns.by_order[i / each][c][i % each] * falling[post][i];
    }
    CHECK(misfit(found, {wanted[0], wanted[1]}) < 2e-4);
  }
}

}  // namespace colonnade::posts::lit
