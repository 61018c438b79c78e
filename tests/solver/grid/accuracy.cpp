// The whole chain, from sharp shapes to fields, at the default resolution against exact answers.
#include <doctest/doctest.h>

#include <cmath>

#include "solver/grid/equation/equation.hpp"
#include "solver/grid/smoothing/smoother.hpp"
#include "solver/grid/waves/probe.hpp"
#include "solver/grid/waves/tiled_wave.hpp"

namespace colonnade {
namespace {

constexpr double k = 2 * pi;

/// The relative L2 error of Ez or Hz at the points, in vacuum with a wavelength of 1.
template <class Exact>
double field_error(Polarization polarization, const Scene& scene, const SourceSpec& light,
                   const std::vector<Point>& points, Exact&& exact) {
  const Medium medium{1, polarization, {1.0}, {}};
  const Grid grid = make_grid(medium, scene, default_resolution(medium, scene));
  const SolverOptions options;
  const Precision precision = precision_for(options);
  const auto kernel = make_kernel(medium, grid);
  const auto source = make_source(light, medium, scene);
  Contrast contrast = Smoother(medium, scene, grid).contrast({}, precision);
  VolumeEquation solver(medium, grid, *kernel, contrast, options);
  Factorization factors(solver, std::move(contrast));
  Field incident(grid.columns, grid.slot_count(), precision);
  TiledWave(source).add_to(grid, 1, incident);
  const Field dipoles =
      factors.contrast().polarization(factors.solve(std::move(incident), options.tolerance).field);
  const std::vector<Fields> scattered = scattered_at(points, medium, grid, *kernel, dipoles);
  double difference = 0, size = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Complex truth = exact(points[i]);
    difference += std::norm(source->at(points[i]).z + scattered[i].z - truth);
    size += std::norm(truth);
  }
  return std::sqrt(difference / size);
}

/// By the power series, which loses under four digits at the arguments used here.
Complex bessel(int order, Complex z) {
  Complex term = std::pow(z / 2.0, order) / std::tgamma(order + 1), sum = 0;
  for (int i = 1; i < 80; ++i) {
    sum += term;
    term *= -z * z / (4.0 * i * (i + order));
  }
  return sum;
}

Complex hankel(int order, double x) {
  return {std::cyl_bessel_j(order, x), std::cyl_neumann(order, x)};
}

double cylinder_error(Polarization polarization, Complex index, double radius) {
  const Point center{0.013, 0.2};
  const auto series = [&](Point point) {
    const double x = k * radius, r = std::hypot(point.x - center.x, point.y - center.y);
    const double angle = std::atan2(point.x - center.x, point.y - center.y);
    const Complex ratio = polarization == Polarization::TE ? index : 1.0 / index;
    Complex sum = 0;
    for (int m = 0; m < 20; ++m) {
      // z f'(z) = m f_m - z f_(m+1) for every cylinder function.
      const Complex inside =
          ratio * (double(m) / (index * x) - bessel(m + 1, index * x) / bessel(m, index * x));
      const Complex outgoing = (m / x - inside) * hankel(m, x) - hankel(m + 1, x);
      const Complex regular = (m / x - inside) * bessel(m, x) - bessel(m + 1, x);
      sum -= (m == 0 ? 1.0 : 2.0) * std::pow(imaginary_unit, m) * regular / outgoing * hankel(m, k * r) *
             std::cos(m * angle);
    }
    return std::polar(1.0, k * point.y) + std::polar(1.0, k * center.y) * sum;
  };
  std::vector<Point> ring;
  for (int i = 0; i < 24; ++i) {
    ring.push_back({center.x + (radius + 0.3) * std::cos(i * pi / 12),
                    center.y + (radius + 0.3) * std::sin(i * pi / 12)});
  }
  const Scene scene{{{Ellipse{center, radius, radius}, Permittivity::isotropic(index * index)}}, {}};
  return field_error(polarization, scene, PlaneWave{}, ring, series);
}

TEST_CASE("a lossy cylinder is within 1% of its series") {
  for (Polarization polarization : {Polarization::TE, Polarization::TM}) {
    CHECK(cylinder_error(polarization, {2, 0.1}, 0.5) < 0.01);
    CHECK(cylinder_error(polarization, {3.48, 0.05}, 0.2) < 0.01);
  }
}

/// The transmission of a slab from face to face, for Ez or Hz. With eta the inverse tensor, Hz obeys
/// eta_xx ky^2 - 2 eta_xy kx ky + eta_yy kx^2 = k^2, and Ex follows (eta_xx ky - eta_xy kx) Hz.
Complex transmission(Polarization polarization, const Permittivity& eps, double thickness, double kx) {
  const bool te = polarization == Polarization::TE;
  const Complex determinant = eps.xx * eps.yy - eps.xy * eps.xy;
  const Complex eta_xx = te ? 1 : eps.yy / determinant, drift = te ? 0 : -kx * eps.xy / eps.yy;
  const Complex inside = std::sqrt(te ? eps.zz * k * k - kx * kx : eta_xx * k * k - kx * kx / determinant);
  const Complex ratio = inside / std::sqrt(k * k - kx * kx), phase = inside / eta_xx * thickness;
  return std::exp(imaginary_unit * drift * thickness) /
         (std::cos(phase) - imaginary_unit / 2.0 * (ratio + 1.0 / ratio) * std::sin(phase));
}

TEST_CASE("a beam through an anisotropic slab is within 1% of the exact answer") {
  const Permittivity crystal{{3.1, 0.05}, 2.2, 2.7, 0.7};
  const double thickness = 0.37, waist = 2, angle = 0.3;
  const Scene scene{{{Rectangle{{-7, 7}, {0, thickness}}, crystal}}, {}};
  std::vector<Point> line;
  for (int i = -6; i <= 6; ++i) line.push_back({0.5 * i, 1});
  for (Polarization polarization : {Polarization::TE, Polarization::TM}) {
    // The beam is given by its samples on the slab's lower face.
    Samples beam{-10, 0.1, 0, {}};
    for (int i = -100; i <= 100; ++i) {
      beam.values.push_back(
          std::polar(std::exp(-std::pow(0.1 * i / waist, 2)), k * std::sin(angle) * 0.1 * i));
    }
    const auto spectrum = [&](Point point) {
      const double step = 0.02;
      Complex sum = 0;
      for (int i = -200; i <= 200; ++i) {
        const double kx = k * std::sin(angle) + i * step, ky = std::sqrt(k * k - kx * kx);
        sum += transmission(polarization, crystal, thickness, kx) *
               std::polar(std::exp(-std::pow(i * step * waist, 2) / 4),
                          kx * point.x + ky * (point.y - thickness));
      }
      return sum * step * waist / (2 * std::sqrt(pi));
    };
    CHECK(field_error(polarization, scene, beam, line, spectrum) < 0.01);
  }
}

}  // namespace
}  // namespace colonnade
