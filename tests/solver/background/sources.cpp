#include "colonnade/errors.hpp"
#include "solver/background/waves_support.hpp"

namespace colonnade::waves_test {
namespace {

/// Poynting's flux upwards through a line.
double upward_flux(const Source& source, Polarization polarization, double half_width, double y) {
  const double step = 0.1;
  double sum = 0;
  for (const Fields& fields :
       source.along({-half_width, step, static_cast<Index>(2 * half_width / step), y})) {
    sum += (fields.z * std::conj(fields.x)).real() * step;
  }
  return polarization == Polarization::TE ? sum : -sum;
}

TEST_CASE("a plane wave follows Fresnel's formulas, from both sides") {
  for (const Polarization polarization : both) {
    for (const Side from : {Side::Below, Side::Above}) {
      const double angle = 0.5, k = 2 * pi, up = from == Side::Below ? 1 : -1;
      const double n1 = from == Side::Below ? 1.5 : 1, n2 = 2.5 - n1;
      const double kx = k * n1 * std::sin(angle), ky1 = k * n1 * std::cos(angle);
      const double ky2 = std::sqrt(k * k * n2 * n2 - kx * kx);
      const bool tm = polarization == Polarization::TM;
      const double a = ky1 / (tm ? n1 * n1 : 1), b = ky2 / (tm ? n2 * n2 : 1), r = (a - b) / (a + b);
      const auto source = bare(PlaneWave{angle, from}, on_glass(polarization));
      CHECK(relative(source->at({0.3, -0.7 * up}).z,
                     std::polar(1.0, kx * 0.3) *
                         (std::polar(1.0, -0.7 * ky1) + r * std::polar(1.0, 0.7 * ky1))) < 1e-12);
      const Fields through = source->at({0.3, 0.4 * up});
      CHECK(relative(through.z, (1 + r) * std::polar(1.0, kx * 0.3 + 0.4 * ky2)) < 1e-12);
      CHECK(relative(through.x, (tm ? -up : up) * b / k * through.z) < 1e-12);
      CHECK(source->power_on({-1, 2}, 0) == doctest::Approx(3 * a / k));
      CHECK_FALSE(source->power());
    }
  }
}

TEST_CASE("a wide beam has the profile and the power of the paraxial Gaussian") {
  const auto source = bare(GaussianBeam{{3, 90}, 700, 0, Side::Above}, vacuum(Polarization::TE));
  CHECK(relative(source->at({3, 90}).z, 1) < 1e-10);
  CHECK(relative(source->at({703, 90}).z, std::exp(-1)) < 1e-10);
  const double power = 700 * std::sqrt(pi / 2);
  CHECK(*source->power() == doctest::Approx(power).epsilon(1e-6));
  CHECK(source->power_on({-347, 353}, 0) == doctest::Approx(power * std::erf(std::sqrt(0.5))).epsilon(1e-6));
}

TEST_CASE("a beam's power leaves through the stack and back, as flux and as far field") {
  for (const Polarization polarization : both) {
    const auto source = bare(GaussianBeam{{1, -2}, 4, 0.2, Side::Below}, waveguide(polarization));
    const auto radiated = [&](Interval degrees) {
      return radians(
          integral(degrees, 900, [&](double angle) { return std::norm(source->leaving(FarField{angle})); }));
    };
    const double up = radiated({-90, 90}), down = radiated({90, 270});
    CHECK(up + down == doctest::Approx(*source->power()).epsilon(1e-6));
    CHECK(upward_flux(*source, polarization, 60, 1) == doctest::Approx(up).epsilon(1e-6));
    CHECK(upward_flux(*source, polarization, 60, -3) == doctest::Approx(up).epsilon(1e-6));
  }
}

TEST_CASE("a beam's overlap with itself is its power") {
  for (const Polarization polarization : both) {
    for (const double waist : {0.4, 3.0, 700.0}) {
      const Medium medium{1, polarization, {2.25}, {}};
      const auto source = bare(GaussianBeam{{1, 5}, waist, radians(20), Side::Below}, medium);
      CHECK(relative(source->leaving(BeamOverlap{{1, 5}, waist, 20, Side::Above}),
                     std::sqrt(*source->power())) < 1e-8);
      CHECK(std::abs(source->leaving(BeamOverlap{{1, 5}, waist, 20, Side::Below})) == 0);
    }
  }
}

TEST_CASE("the far-field amplitude is the field far away") {
  const Medium medium = on_glass(Polarization::TM);
  const double r = 2e4, angle = radians(170);
  for (const SourceSpec& spec :
       {SourceSpec{GaussianBeam{{0.5, 1}, 1, -0.1, Side::Above}}, SourceSpec{Dipole{{0.5, 1}, 1, {}}}}) {
    const auto source = bare(spec, medium);
    const Complex expected = source->leaving(FarField{170}) * std::polar(std::sqrt(1.5 / r), 3 * pi * r);
    CHECK(relative(source->at({r * std::sin(angle), r * std::cos(angle)}).z, expected) < 2e-3);
  }
}

TEST_CASE("samples of a beam give that beam") {
  for (const Polarization polarization : both) {
    const GaussianBeam spec{{0, 4}, 3, -0.3, Side::Above};
    Samples samples{-30, 0.1, 2, {}, Side::Above};
    for (const Fields& fields : bare(spec, vacuum(polarization))->along({-30, 0.1, 601, 2})) {
      samples.values.push_back(fields.z);
    }
    const auto beam = bare(spec, on_glass(polarization)), sampled = bare(samples, on_glass(polarization));
    CHECK(*sampled->power() == doctest::Approx(*beam->power()).epsilon(1e-8));
    for (const Point point : {Point{0.3, 1}, Point{-2, -5}}) {
      CHECK(relative(sampled->at(point).y, beam->at(point).y) < 1e-7);
    }
  }
}

TEST_CASE("a dipole's power goes to the far field and into the guided modes") {
  for (const Polarization polarization : both) {
    for (const double y : {-0.12, 0.0, 0.2}) {
      const Medium medium = waveguide(polarization);
      const auto source = bare(Dipole{{0.3, y}, 0.7, {}}, medium);
      double sum = radians(integral(
          {-90, 270}, 7200, [&](double angle) { return std::norm(source->leaving(FarField{angle})); }));
      for (const End end : {End::Left, End::Right}) sum += std::norm(source->leaving(ModeAmplitude{0, end}));
      CHECK(sum == doctest::Approx(*source->power()).epsilon(1e-3));
    }
    const auto free = bare(Dipole{{0, -1}, 0.7, {}}, vacuum(polarization));
    CHECK(free->power_on({-2, 2}, 0) ==
          doctest::Approx(upward_flux(*free, polarization, 2, 0)).epsilon(0.02));
  }
}

TEST_CASE("a dipole in a slab sends about a third of its power forward") {
  const Medium slab{1, Polarization::TE, {1.0, 2.2, 1.0}, {-0.45, 0}};
  const Scene scene{{}, {{{0, 100}, {0, 0.4}, Permittivity::isotropic(2.2)}}};
  const auto guided = make_source(Dipole{{-10, -0.225}, 0, 0}, slab, scene);
  const Complex mode = bare(GuidedMode{}, slab)->at({0, -0.225}).z;
  CHECK(*guided->power() == doctest::Approx(std::norm(guided->at({3000, -0.225}).z / mode)).epsilon(1e-3));
  const double share = *guided->power() / *bare(Dipole{{-10, -0.225}, 0, {}}, slab)->power();
  CHECK(share > 0.3);
  CHECK(share < 0.5);
}

TEST_CASE("a guided mode carries its power, counted where it meets the device") {
  for (const Polarization polarization : both) {
    const auto source = bare(GuidedMode{0, End::Right}, waveguide(polarization));
    const double flux = integral({-6, 3}, 9000, [&](double y) {
      const Fields fields = source->at({0.4, y});
      return (fields.z * std::conj(fields.y)).real();
    });
    CHECK(flux == doctest::Approx(polarization == Polarization::TE ? 1 : -1).epsilon(1e-4));

    Medium lossy = waveguide(polarization);
    lossy.permittivity[1] += Complex(0, 0.01);
    const Scene scene{{{Rectangle{{-20, 5}, {0, 1}}, Permittivity::isotropic(2)}}, {}};
    const auto decaying = make_source(GuidedMode{}, lossy, scene);
    CHECK(*decaying->power() ==
          doctest::Approx(std::norm(decaying->at({-20, 0}).z / decaying->at({0, 0}).z)));
    CHECK(*decaying->power() > 1.2);
  }
}

TEST_CASE("a source that the background cannot carry is refused") {
  const Medium mirror{1, Polarization::TE, {Complex(-100, 10), 1.0}, {0}};
  CHECK_THROWS_AS(bare(PlaneWave{}, mirror), InputError);
  CHECK_THROWS_AS(bare(PlaneWave{2, Side::Above}, mirror), InputError);
  CHECK_THROWS_AS(bare(GaussianBeam{{}, 0, 0, Side::Above}, mirror), InputError);
  CHECK_THROWS_AS(bare(Samples{0, 0.1, 1, {0.0, 0.0}, Side::Above}, mirror), InputError);
  CHECK_THROWS_AS(bare(GuidedMode{3, End::Left}, waveguide(Polarization::TE)), InputError);
  CHECK_THROWS_AS(bare(Dipole{}, vacuum(Polarization::TE))->at({}), InputError);
}

}  // namespace
}  // namespace colonnade::waves_test
