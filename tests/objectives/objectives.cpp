#include "objectives/objectives.hpp"

#include <doctest/doctest.h>

#include "geometries/cylindrical/cylindrical.hpp"
#include "support/literal_options.hpp"

namespace colonnade {
namespace {

using doctest::Approx;

/// An aperture of 20 in a uniform medium.
Problem uniform(Polarization polarization, double index, const SourceSpec& source = PlaneWave{}) {
  Problem problem;
  problem.layers = {Material::from_index(index)};
  problem.shapes = {{Rectangle{{-10, 10}, {0, 1}}, Material::from_index(2)}};
  problem.cases = {{0.5, polarization, source, nullptr}};
  return problem;
}

TEST_CASE("a sinc spot that carries all the aperture's power has a Strehl ratio of 1") {
  for (const Polarization polarization : {Polarization::TE, Polarization::TM}) {
    for (const Point focus : {Point{0, 6}, Point{7, 4}, Point{-3, -9}}) {
      const Problem problem = uniform(polarization, 1.5);
      const CylindricalContext context(problem, problem.cases[0]);
      const double incident = polarization == Polarization::TE ? 20 * 1.5 : 20 / 1.5;
      // Plane waves of amplitude 1 for each unit of kx, between the rays from the aperture's ends.
      const double distance = focus.y > 0 ? focus.y - 1 : -focus.y, k = 2 * pi / 0.5;
      const auto ray = [&](double x) { return 1.5 * k * (x - focus.x) / std::hypot(x - focus.x, distance); };
      const int waves = 10000;
      const double band = ray(10) - ray(-10);
      double power = 0;
      for (int i = 0; i < waves; ++i) {
        const double ky = std::sqrt(std::pow(1.5 * k, 2) - std::pow(ray(-10) + band * (i + 0.5) / waves, 2));
        power += 2 * pi * ky / k * band / waves / (polarization == Polarization::TM ? 1.5 * 1.5 : 1);
      }
      const auto strehl = make_strehl(Literal{{"focus", Literal::List{focus.x, focus.y}}});
      CHECK(strehl->score(context, {band * std::sqrt(incident / power)}).value == Approx(1));
    }
  }
}

TEST_CASE("overlaps are shares of the source's power, and a beam leaves on its centre's side") {
  const Problem problem = uniform(Polarization::TE, 1, GaussianBeam{{0, 0}, 6});
  const CylindricalContext context(problem, problem.cases[0]);
  const double brought = 6 * std::sqrt(pi / 2);
  CHECK(make_mode_overlap(Literal{})->score(context, {Complex{0, 2}}).value ==
        Approx(4 / brought).epsilon(1e-3));
  const auto side = [&](const Literal& options) {
    return std::get<BeamOverlap>(make_gaussian_overlap(options.with("waist", 2.0))->measurements(context)[0])
        .towards;
  };
  CHECK(side({{"center", Literal::List{0, 0}}}) == Side::Above);
  CHECK(side({{"center", Literal::List{0, -9}}}) == Side::Below);
  CHECK(side({{"center", Literal::List{0, -9}}, {"towards", "above"}}) == Side::Above);
}

TEST_CASE("the intensity in TM is that of both components of E") {
  const Problem problem = uniform(Polarization::TM, 1);
  const CylindricalContext context(problem, problem.cases[0]);
  const auto intensity = make_intensity(Literal{{"at", Literal::List{1, 2}}});
  CHECK(intensity->measurements(context) ==
        std::vector<Measurement>{PointField{{1, 2}, Component::Ex}, PointField{{1, 2}, Component::Ey}});
  CHECK(intensity->score(context, {3, Complex{0, 4}}).value == Approx(25));
}

}  // namespace
}  // namespace colonnade
