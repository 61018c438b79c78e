#include "solver/background/waves_support.hpp"
#include "solver/grid/equation/equation.hpp"
#include "solver/grid/smoothing/smoother.hpp"
#include "solver/grid/waves/probe.hpp"

namespace colonnade::waves_test {
namespace {

/// A device, ready to be lit.
class Bench {
 public:
  Bench(Medium medium, Scene scene, double resolution, int order = 4, double tolerance = 1e-5)
      : tolerance_(tolerance),
        medium_(std::move(medium)),
        scene_(std::move(scene)),
        grid_(make_grid(medium_, scene_, resolution)),
        kernel_(make_kernel(medium_, grid_, order)),
        contrast_(Smoother(medium_, scene_, grid_).contrast({}, Precision::Double)),
        solver_(medium_, grid_, *kernel_, contrast_, options(tolerance)),
        factors_(solver_, Smoother(medium_, scene_, grid_).contrast({}, Precision::Double)) {}

  /// Returns the power that the source brings, or 0.
  double light(const SourceSpec& spec) {
    source_ = make_source(spec, medium_, scene_);
    Field incident(grid_.columns, grid_.slot_count(), Precision::Double);
    TiledWave(source_).add_to(grid_, 1, incident);
    polarization_ = contrast_.polarization(factors_.solve(std::move(incident), tolerance_).field);
    return source_->power().value_or(0);
  }

  Complex measure(const Measurement& measurement) const {
    const auto probe = make_probe(measurement, medium_, grid_, kernel_);
    return probe.direct(*source_) + probe.wave.dot(grid_, polarization_);
  }

  Fields total_at(Point point) const {
    const Fields a = source_->at(point),
                 b = scattered_at({&point, 1}, medium_, grid_, *kernel_, polarization_)[0];
    return {a.z + b.z, a.x + b.x, a.y + b.y};
  }

 private:
  static SolverOptions options(double tolerance) {
    SolverOptions options;
    options.tolerance = tolerance;
    return options;
  }

  double tolerance_;
  Medium medium_;
  Scene scene_;
  Grid grid_;
  std::shared_ptr<const ColumnKernel> kernel_;
  Contrast contrast_;
  VolumeEquation solver_;
  Factorization factors_;
  std::shared_ptr<const Source> source_;
  Field polarization_;
};

Scene teeth() {
  Scene scene;
  for (const double x : {-1.0, -0.3, 0.5}) {
    scene.shapes.push_back({Rectangle{{x, x + 0.3}, {0, 0.25}}, Permittivity::isotropic(3)});
  }
  return scene;
}

double distance(const Fields& a, const Fields& b) {
  return std::sqrt(std::norm(a.z - b.z) + std::norm(a.x - b.x) + std::norm(a.y - b.y));
}

/// The series for a cylinder of index n round the origin, under the plane wave exp(i k y).
Fields cylinder_series(Point point, double radius, double n, Polarization polarization) {
  const double k = 2 * pi, p = polarization == Polarization::TM ? n * n : 1;
  const bool inside = std::hypot(point.x, point.y) < radius;
  const auto j = [](int m, double z) { return std::cyl_bessel_j(m, z); };
  const auto h = [](int m, double z) { return Complex(std::cyl_bessel_j(m, z), std::cyl_neumann(m, z)); };
  const auto slope = [](auto f, int m, double z) { return m / z * f(m, z) - f(m + 1, z); };
  const auto u = [&](double x, double y) {
    const double r = std::hypot(x, y), a = k * radius;
    Complex sum = inside ? 0 : std::polar(1.0, k * y);
    for (int m = 0; m < 16; ++m) {
      const double ratio = n / p * slope(j, m, n * a) / j(m, n * a);
      const Complex out = (ratio * j(m, a) - slope(j, m, a)) / (slope(h, m, a) - ratio * h(m, a));
      const Complex radial =
          inside ? (j(m, a) + out * h(m, a)) / j(m, n * a) * j(m, n * k * r) : out * h(m, k * r);
      sum += std::polar(m == 0 ? 1.0 : 2.0, m * pi / 2) * radial * std::cos(m * std::atan2(x, y));
    }
    return sum;
  };
  const double d = 1e-5;
  const Complex scale =
      (polarization == Polarization::TE ? -1 : 1 / (inside ? p : 1)) * imaginary_unit / (2 * d * k);
  return {u(point.x, point.y), scale * (u(point.x, point.y + d) - u(point.x, point.y - d)),
          -scale * (u(point.x + d, point.y) - u(point.x - d, point.y))};
}

TEST_CASE("fields inside a cylinder, beside it and far away follow the series") {
  for (const Polarization polarization : both) {
    Bench bench(vacuum(polarization), {{{Ellipse{{}, 0.3, 0.3}, Permittivity::isotropic(2.25)}}, {}}, 60);
    bench.light(PlaneWave{});
    const double h = 1.0 / 60;
    for (const Point point : {Point{0.013, 0.027}, Point{h / 2, h / 2}, Point{h / 2, h}, Point{-0.2, 0.11},
                              Point{0.27, 0.26}, Point{0.05, 0.355}, Point{0.36, 0.01}, Point{3, -40}}) {
      CAPTURE(point.x);
      const Fields truth = cylinder_series(point, 0.3, 1.5, polarization), found = bench.total_at(point);
      CHECK(distance(found, truth) < (polarization == Polarization::TE ? 1e-3 : 1e-2) * distance(truth, {}));
      CHECK(relative(bench.measure(PointField{point, components_of(polarization)[1]}), found.x) < 1e-9);
    }
  }
}

TEST_CASE("a point inside a smooth bump keeps the order of the quadrature") {
  const Scene scene{{{GaussianBump{{}, 0.15}, Permittivity::isotropic(1.5)}}, {}};
  std::vector<Complex> values;
  for (const double resolution : {20.0, 26.0}) {
    Bench bench(vacuum(Polarization::TE), scene, resolution, 10, 1e-7);
    bench.light(PlaneWave{});
    values.push_back(bench.measure(PointField{{0.031, 0.077}, Component::Ez}));
  }
  CHECK(relative(values[0], values[1]) < 3e-6);
}

TEST_CASE("a dipole inside a cylinder radiates as the series says") {
  for (const Polarization polarization : both) {
    Bench bench(vacuum(polarization), {{{Ellipse{{}, 0.3, 0.3}, Permittivity::isotropic(2.25)}}, {}}, 60);
    const Point at{0.041, -0.087};
    bench.light(Dipole{at, pi / 2, {}});
    // By reciprocity, from the field at the dipole of the wave that comes up from below.
    const Fields inner = cylinder_series(at, 0.3, 1.5, polarization);
    const double expected = std::abs(polarization == Polarization::TE ? inner.z : inner.x) / (4 * pi);
    CHECK(std::abs(bench.measure(FarField{180})) == doctest::Approx(expected).epsilon(5e-3).scale(0));
  }
}

TEST_CASE("in-coupling equals out-coupling") {
  for (const Polarization polarization : both) {
    Bench bench(waveguide(polarization), teeth(), 24);
    bench.light(GuidedMode{0, End::Left});
    const Complex out = bench.measure(BeamOverlap{{0.2, 2}, 1.5, 12, Side::Above});
    const double power = bench.light(GaussianBeam{{0.2, 2}, 1.5, radians(-12), Side::Above});
    CHECK(std::abs(out) > 0.01);
    CHECK(relative(bench.measure(ModeAmplitude{0, End::Left}) / std::sqrt(power), out) < 1e-3);
  }
}

TEST_CASE("swapping a dipole and a point leaves the field unchanged") {
  for (const Polarization polarization : both) {
    const bool te = polarization == Polarization::TE;
    Bench bench(waveguide(polarization), teeth(), 24);
    const Point inside{-0.16, 0.11}, outside{2, -1.3};
    bench.light(Dipole{inside, pi / 2, {}});
    const Complex there = bench.measure(PointField{outside, te ? Component::Ez : Component::Ey});
    bench.light(Dipole{outside, 0, {}});
    CHECK(relative(bench.measure(PointField{inside, te ? Component::Ez : Component::Ex}), there) < 1e-3);
  }
}

TEST_CASE("all that a lossless device sends out adds up to what comes in") {
  for (const Polarization polarization : both) {
    Bench bench(waveguide(polarization), teeth(), 32);
    for (const SourceSpec& spec :
         {SourceSpec{GuidedMode{}}, SourceSpec{GaussianBeam{{0, 1}, 1, 0.2, Side::Above}}}) {
      const double power = bench.light(spec);
      double sum = radians(
          integral({-90, 270}, 360, [&](double angle) { return std::norm(bench.measure(FarField{angle})); }));
      CHECK(std::norm(bench.measure(BeamOverlap{{0, 1}, 1, 8, Side::Below})) < sum);
      for (const End end : {End::Left, End::Right}) sum += std::norm(bench.measure(ModeAmplitude{0, end}));
      CHECK(sum / power == doctest::Approx(1).epsilon(2e-3));
    }
  }
}

TEST_CASE("a probe adds what it measures with, and its windows add up") {
  for (const Polarization polarization : both) {
    const Medium medium = waveguide(polarization);
    const Grid grid = make_grid(medium, teeth(), 60);
    const auto kernel = make_kernel(medium, grid);
    const auto filled = [&](const Grid& window) {
      Field field(window.columns, window.slot_count(), Precision::Double);
      TiledWave(bare(PlaneWave{0.3, Side::Above}, medium)).add_to(window, 1, field);
      return field;
    };
    const Component component = components_of(polarization)[2];
    for (const Measurement& spec :
         std::vector<Measurement>{PointField{{-0.1, 0.12}, component}, PointField{{9, 70}, component},
                                  BeamOverlap{{0, 3}, 2, 10}, FarField{200}, ModeAmplitude{}}) {
      const auto probe = make_probe(spec, medium, grid, kernel);
      const Complex whole = probe.wave.dot(grid, filled(grid));
      Field adjoint(grid.columns, grid.slot_count(), Precision::Double);
      probe.wave.add_to(grid, 1, adjoint);
      CHECK(relative(dot(adjoint, filled(grid)), whole) < 1e-12);
      const Grid left = grid.window(0, 50), right = grid.window(50, grid.columns - 50);
      CHECK(relative(probe.wave.dot(left, filled(left)) + probe.wave.dot(right, filled(right)), whole) <
            1e-6);
    }
  }
}

}  // namespace
}  // namespace colonnade::waves_test
