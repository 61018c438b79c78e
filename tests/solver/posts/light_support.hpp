// Stacks, points and patterns for the tests of the light that falls on posts and leaves them.
#pragma once

#include "core/draws.hpp"
#include "solver/posts/light/illumination.hpp"
#include "solver/posts/waves/cylinder.hpp"
#include "support.hpp"

namespace colonnade::posts::lit {

using Moment = std::array<Complex, 3>;
inline const Moment slanted{Complex(0.48, 0), Complex(0, -0.6), Complex(0.512, 0.384)};

inline Medium stack_of(std::vector<Complex> layers, std::vector<double> faces) {
  return {1, Polarization::TM, std::move(layers), std::move(faces)};
}
inline const Medium vacuum = stack_of({1}, {}), on_glass = stack_of({glass, 1}, {0}),
                    guide = stack_of({glass, 4.5, 1}, {-0.3, 0.15}),
                    on_metal = stack_of({glass, {-12, 1}, 2.5, 1}, {-0.25, -0.2, 0}),
                    on_handle = stack_of({12, 2.1, 12, 1}, {-1.15, -0.15, 0});

inline double size_of(const SpaceFields& field) {
  double sum = 0;
  for (const Complex part : field) sum += std::norm(part);
  return std::sqrt(sum);
}

/// The largest difference, over the largest of the second.
inline double misfit(const std::vector<SpaceFields>& found, const std::vector<SpaceFields>& wanted) {
  double worst = 0, largest = 0;
  for (std::size_t i = 0; i < wanted.size(); ++i) {
    SpaceFields difference = found.at(i);
    for (std::size_t c = 0; c < difference.size(); ++c) difference[c] -= wanted[i][c];
    if (!std::isfinite(size_of(difference))) return HUGE_VAL;
    worst = std::max(worst, size_of(difference)), largest = std::max(largest, size_of(wanted[i]));
  }
  return worst / largest;
}

inline Complex along(const Moment& moment, const SpaceFields& field) {
  return moment[0] * field[0] + moment[1] * field[1] + moment[2] * field[2];
}

/// The power that a dipole gives to a field.
inline double work_on(const Moment& moment, const SpaceFields& field) {
  return along({std::conj(moment[0]), std::conj(moment[1]), std::conj(moment[2])}, field).imag() / wavenumber;
}

/// The light waves of posts that stand on z = 0, in a basis that is rich enough to add no error.
struct Probed {
  static constexpr double radius = 0.12;
  static constexpr int orders = 5;
  /// A point within each post.
  static constexpr SpacePoint point{0.05, -0.04, 0.37};

  Probed(const Medium& medium, double tolerance, double height = 0.6)
      : planned(setting_with({group_of({circle_at({0, 0}, 2 * radius)}, titania, {0, height})}, {},
                             medium.permittivity, medium.faces),
                2),
        thickness(planned.plan.basis),
        light(thickness, planned.device.post_heights, radius, highest_kappa(medium, tolerance), tolerance) {}

  /// For each order, the light waves' Ex, Ey and Ez at the point, for psi = J_m exp(sign i m phi). With the
  /// sign -1 they are dipoles there, and with 1 they receive the field there.
  Patterns patterns(double sign) const {
    const Waves& waves = light.waves();
    const WavesAtHeight there = at_height(thickness, waves, point.z);
    const Complex turn = std::polar(1.0, sign * std::atan2(point.y, point.x));
    Patterns found{std::vector(2 * orders + 1, Matrix(3, waves.count()))};
    Vector j(orders + 2), h(orders + 2);
    for (int w = 0; w < waves.count(); ++w) {
      const Complex argument = waves.kappa[w] * std::hypot(point.x, point.y);
      scaled_bessels(argument, j, h);
      const auto psi = [&](int m) {
        return signed_order(j, m) * std::exp(argument.imag()) * std::pow(turn, m);
      };
      for (int m = -orders; m <= orders; ++m) {
        // The gradient of psi, over kappa.
        const Complex x = (psi(m - 1) - psi(m + 1)) / 2.0,
                      y = sign * imaginary_unit * (psi(m - 1) + psi(m + 1)) / 2.0;
        Matrix& rows = found.by_order[m + orders];
        rows[0][w] = there.tangential[w] * (waves.is_tm[w] ? x : y);
        rows[1][w] = there.tangential[w] * (waves.is_tm[w] ? y : -x);
        rows[2][w] = there.axial[w] * psi(m);
      }
    }
    return found;
  }
  static SpacePoint point_of(Point place) { return {place.x + point.x, place.y + point.y, point.z}; }

  Planned planned;
  Thickness thickness;
  LightWaves light;
};

/// A hexagonal lattice of so many rows and columns.
struct Honeycomb {
  explicit Honeycomb(int count) : sites{{1.3, -2}, {0.56, 0.485}, true, count, count, {}} {
    for (int j = 0; j < count; ++j) {
      for (int i = 0; i < count; ++i) {
        sites.of_posts.push_back({i, j});
        places.push_back(
            {sites.origin.x + (i + (j % 2) / 2.0) * sites.step.x, sites.origin.y + j * sites.step.y});
      }
    }
  }
  Sites sites;
  std::vector<Point> places;
};

}  // namespace colonnade::posts::lit
