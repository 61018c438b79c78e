#include "solver/posts/radiation/radiation.hpp"

#include <doctest/doctest.h>

#include "light_support.hpp"

namespace colonnade::posts::lit {
namespace {

/// Posts whose currents are dipoles, of random moments. Only every `every`-th has one.
struct Dipoles {
  Dipoles(const Medium& medium, std::vector<Point> places, const Sites* sites, double tolerance,
          std::size_t every = 1, double height = 0.6)
      : tolerance(tolerance),
        probed(medium, tolerance, height),
        emission{std::move(places), sites, probed.patterns(-1), {}} {
    Draws draws(3);
    for (std::size_t post = 0; post < emission.places.size(); ++post) {
      Moment moment{};
      if (post % every == 0) {
        for (Complex& part : moment) part = {draws.next(), draws.next()};
        own.push_back(
            Illumination::of(medium, SpaceDipole{Probed::point_of(emission.places[post]), moment}, 1e-5));
      }
      for (int m = -Probed::orders; m <= Probed::orders; ++m)
        emission.strengths.insert(emission.strengths.end(), moment.begin(), moment.end());
    }
  }
  Radiation under(const Illumination& light) const {
    return {probed.planned.device, probed.light, emission, light, tolerance};
  }
  std::vector<SpaceFields> at(std::span<const SpacePoint> points) const {
    std::vector<SpaceFields> fields(points.size());
    for (const auto& dipole : own) dipole->add_fields(FieldRequest::of_all(points, {}, fields));
    return fields;
  }

  double tolerance;
  Probed probed;
  Emission emission;
  std::vector<std::unique_ptr<Illumination>> own;
};

const std::vector<Point> three_places{{0.3, 0.1}, {1.5, -0.9}, {-1, 2}};

}  // namespace

TEST_CASE("in vacuum, patterns that are dipoles have the closed form on planes, on cuts and far away") {
  const Honeycomb lattice(7);
  const auto dark = Illumination::of(vacuum, SpaceWave{0, 0, Side::Below, Jones{0, 0}}, 1e-3);
  for (const auto& [sites, tolerance] :
       {std::pair<const Sites*, double>{&lattice.sites, 1e-4}, {nullptr, 1e-3}}) {
    const Dipoles dipoles(vacuum, lattice.places, sites, tolerance);
    const Radiation radiation = dipoles.under(*dark);
    for (const LevelPlane& plane :
         {LevelPlane{{1, 0.1, 20}, {-1, 0.13, 15}, 9}, LevelPlane{{12, -1.7, 15}, {-9, 1.1, 20}, -0.4},
          LevelPlane{{-3e4, 2e4, 4}, {-1e4, 1e4, 3}, 5e4}})
      CHECK(misfit(radiation.on(plane), dipoles.at(points_of(plane))) < tolerance);

    std::vector<SpacePoint> cut, cloud;
    Draws draws(4);
    for (int i = 0; i < 30; ++i) {
      for (int j = 0; j < 12; ++j) cut.push_back({0.3 * i, 0.2 * i - 3, j < 8 ? 1.0 + j : 7.0 - j});
      cloud.push_back({6 * draws.next(), 6 * draws.next(), 5 + 4 * draws.next()});
    }
    for (const std::vector<SpacePoint>& points :
         {cut, cloud, {{0, 0, 1e7}}, {{400, -300, -600}}, {{-300, 100, 40}}})
      CHECK(misfit(radiation.at(points), dipoles.at(points)) < 2 * tolerance);

    for (const SpaceDirection way : {SpaceDirection{0, 0}, {0.7, 2}, {2.5, -1}, {pi / 2, 0.4}}) {
      const double r = 1e8, sine = std::sin(way.angle), x = std::cos(way.azimuth), y = std::sin(way.azimuth);
      const SpacePoint point{r * sine * x, r * sine * y, r * std::cos(way.angle)};
      const SpaceFields field = dipoles.at({&point, 1}).front();
      const double cosine = std::abs(std::cos(way.angle));
      const Complex te = r * along({-y, x, 0}, field),
                    tm = r * along({cosine * x, cosine * y, point.z > 0 ? -sine : sine}, field);
      const Jones found = radiation.leaving({&way, 1}).front();
      CHECK(misfit({{found[0], found[1]}}, {{tm * x - te * y, tm * y + te * x}}) < tolerance);
    }
  }
}

TEST_CASE("in every layer of a stack, patterns that are dipoles have those dipoles' fields") {
  for (const Medium& medium : {guide, on_metal, on_handle}) {
    const Dipoles dipoles(medium, three_places, nullptr, 1e-4);
    const auto light = Illumination::of(medium, SpaceWave{}, 1e-4);
    const Radiation radiation = dipoles.under(*light);
    for (const double z : {1.0, -0.5, -4.0}) {
      const std::vector<SpacePoint> points{{0.3, 0, z}, {2, 2, z}, {-5, 3, z}};
      CHECK(misfit(radiation.scattered_at(points), dipoles.at(points)) < 2e-4);
    }
  }
}

TEST_CASE("the tolerance holds for tall posts, and across a wide lattice") {
  const Honeycomb wide(40), narrow(2);
  const auto light = Illumination::of(on_glass, SpaceWave{}, 1e-3);
  for (const double tolerance : {5e-3, 1e-4}) {
    for (const auto& [lattice, height] : {std::pair{&wide, 0.6}, {&narrow, 2.5}}) {
      const Dipoles dipoles(on_glass, lattice->places, &lattice->sites, tolerance, lattice->places.size() - 1,
                            height);
      const Radiation radiation = dipoles.under(*light);
      for (const double z : {height + near_zone, -near_zone}) {
        const std::vector<SpacePoint> points{{1, -2, z}, {9, 2, z}, {23, 17, z}};
        CHECK(misfit(radiation.scattered_at(points), dipoles.at(points)) < tolerance);
      }
    }
  }
}

TEST_CASE("far patches, with only the waves that reach them, agree with the sum of all waves") {
  const SpaceDipole dipole{{0, 0, 0.3}, slanted};
  const auto light = Illumination::of(on_glass, dipole, 1e-3);
  // The second lies at the critical angle, and the third near to grazing.
  for (const SpacePoint point : {SpacePoint{600, 500, 900}, {0, -700, -745}, {500, 0, 30}}) {
    std::vector<SpaceFields> whole(1);
    light->fan().Fan::add_fields(FieldRequest::of_all({&point, 1}, {}, whole));
    // A point on the other side makes the whole sum the dearer one.
    const std::vector<SpacePoint> both{point, {-3 * point.x, -3 * point.y, point.z}};
    CHECK(misfit({light->at(both).front()}, whole) < 1e-3);
  }
}

TEST_CASE("what leaves some dipoles, up, down and guided, is the work that they do") {
  for (const Medium& medium : {vacuum, on_glass, guide, on_handle}) {
    const Dipoles dipoles(medium, three_places, nullptr, 1e-4);
    // The source lies between the posts' heights, and then far over them.
    for (const double z : {0.02, 7.0}) {
      const SpaceDipole source{{2, 1, z}, slanted};
      const auto light = Illumination::of(medium, source, 1e-4);
      const Radiation radiation = dipoles.under(*light);
      const ArrayPower power = radiation.leaving_power();
      double work = light->power() + work_on(slanted, dipoles.at({&source.at, 1}).front());
      if (z > 1) CHECK(*radiation.power().purcell == doctest::Approx(6 * pi * work).epsilon(1e-4));
      for (const auto& own : dipoles.own) {
        const auto& [at, moment] = std::get<SpaceDipole>(own->source);
        work += work_on(moment, dipoles.at({&at, 1}).front()) + work_on(moment, light->at({&at, 1}).front()) +
                std::pow(size_of({moment[0], moment[1], moment[2]}), 2) / (6 * pi);
      }
      CAPTURE(medium.layers());
      CHECK(power.leaving[0] + power.leaving[1] + power.guided ==
            doctest::Approx(work).epsilon(2e-4).scale(0));
      if (z < 1) CHECK((power.guided > 0.01 * work) == (medium.layers() > 2));
    }
  }
}

TEST_CASE("a far field is the load of the plane wave that comes from there") {
  const Dipoles dipoles(guide, three_places, nullptr, 1e-4);
  const SpaceDirection way{pi - 0.9, 0.8};
  const double n = 1.46;
  for (const std::size_t part : {0, 1}) {
    // Reversed, a direction keeps its own x and y.
    Jones jones{};
    jones[part] = 1;
    const auto light =
        Illumination::of(guide, SpaceWave{pi - way.angle, way.azimuth + pi, Side::Below, jones}, 1e-4);
    const Strengths loads =
        light->loads(dipoles.probed.light, dipoles.probed.patterns(1), three_places, nullptr);
    Complex received = 0;
    for (std::size_t i = 0; i < loads.size(); ++i) received += loads[i] * dipoles.emission.strengths[i];
    const Complex found = dipoles.under(*light).leaving({&way, 1}).front()[part];
    CHECK(std::abs(found * 4.0 * pi / (std::sqrt(n) * received) - 1.0) < 2e-4);
  }
}

TEST_CASE("a post that absorbs nothing scatters what it takes from any light") {
  for (const Medium& medium : {on_glass, guide}) {
    const Planned planned(
        setting_with({group_of({circle_at({0.2, 0}, 0.4)})}, {}, medium.permittivity, medium.faces));
    const Device& device = planned.device;
    const Plan& plan = planned.plan;
    const auto sections = std::make_shared<const CrossSections>(device, plan.basis);
    const LightWaves waves(sections->thickness, device.post_heights, 0.2,
                           highest_kappa(medium, plan.tolerance), plan.tolerance);
    const Model model(device, sections, waves.waves());
    const ModeScales scales(model.modes().kappa, plan.orders, 0.2);
    const auto post = make_scatterer(model.body(0, 0.4, 0.4), scales, plan.richness);
    const int modes = model.modes().count(), each = waves.waves().count(), orders = 2 * plan.orders + 1;
    for (const SpaceSource& source :
         {SpaceSource(SpaceWave{0.9, 1}), SpaceSource(SpaceBeam{{0.5, 1, Side::Above}, {0, 0.1, 0.6}, 0.5}),
          SpaceSource(SpaceDipole{{0.3, 0.1, post_height + near_zone}, slanted})}) {
      const auto light = Illumination::of(medium, source, plan.tolerance);
      Emission emission{{{0.2, 0}}, nullptr, {std::vector(orders, Matrix::identity(each))}, {}};
      const Matrix falling = light->falling(waves, plan.orders, emission.places);
      Matrix all(1, Index{orders} * (modes + each));
      for (Index m = 0; m < orders; ++m)
        all.set_block(0, m * (modes + each) + modes, falling.column_range(m * each, each));
      all = post->scatter(all, true);
      for (Index m = 0; m < orders; ++m)
        emission.strengths.insert(emission.strengths.end(), all[0] + m * (modes + each) + modes,
                                  all[0] + (m + 1) * (modes + each));
      const ArrayPower power = Radiation(device, waves, emission, *light, plan.tolerance).power();
      const double scale = power.scattered ? (*power.scattered)[0] + (*power.scattered)[1] : power.incident;
      CAPTURE(source.index());
      CHECK(std::abs(power.leaving[0] + power.leaving[1] + power.guided - power.incident) < 1e-3 * scale);
    }
  }
}

}  // namespace colonnade::posts::lit
