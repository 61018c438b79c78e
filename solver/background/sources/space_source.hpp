// The sources of a job in three dimensions, where z is up.
//
// A plane wave that travels along (sin a cos b, sin a sin b, s cos a), with s = 1 upwards and -1 downwards,
// has the unit vectors
//     TE = (-sin b, cos b, 0),        TM = (cos a cos b, cos a sin b, -s sin a),
//     x = TM cos b - TE sin b,        y = TM sin b + TE cos b.
// So x and y do not depend on the azimuth b at normal incidence. Circular light turns with its direction:
// left is (x + i s y) / sqrt(2), and right is (x - i s y) / sqrt(2).
#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <variant>
#include <vector>

#include "colonnade/measurement.hpp"
#include "core/numbers.hpp"

namespace colonnade {

/// |E| = 1 in the medium that it comes from, and its phase is 0 at the origin. Angles are radians.
struct SpaceWave {
  double angle = 0, azimuth = 0;
  Side from = Side::Below;
  /// None is unpolarized light: x and y, each with half of the power.
  std::optional<Jones> polarization = Jones{1, 0};
  bool operator==(const SpaceWave&) const = default;
};

/// In the medium that it comes from, continued to its centre, E falls as exp(-r^2 / waist^2) from its axis.
struct SpaceBeam {
  SpaceWave axis;
  SpacePoint center;
  double waist = 0;
  bool operator==(const SpaceBeam&) const = default;
};

/// In a uniform medium, E = (1 + grad grad / (n k)^2) g moment, with g = wavelength exp(i n k r) / (4 pi r).
struct SpaceDipole {
  SpacePoint at;
  std::array<Complex, 3> moment{1, 0, 0};  ///< A unit vector.
  bool operator==(const SpaceDipole&) const = default;
};

using SpaceSource = std::variant<SpaceWave, SpaceBeam, SpaceDipole>;

/// Whether a source's place or direction changes when x becomes -x, and when y becomes -y.
inline std::array<bool, 2> breaks_mirrors(const SpaceSource& source) {
  if (const auto* dipole = std::get_if<SpaceDipole>(&source)) return {dipole->at.x != 0, dipole->at.y != 0};
  constexpr double rounding = 1e-12;
  const auto* beam = std::get_if<SpaceBeam>(&source);
  const SpaceWave& wave = beam != nullptr ? beam->axis : std::get<SpaceWave>(source);
  const SpacePoint center = beam != nullptr ? beam->center : SpacePoint{};
  return {center.x != 0 || std::abs(std::sin(wave.angle) * std::cos(wave.azimuth)) > rounding,
          center.y != 0 || std::abs(std::sin(wave.angle) * std::sin(wave.azimuth)) > rounding};
}

/// The source itself, or the x and the y of unpolarized light, each at its full strength.
inline std::vector<SpaceSource> coherent_parts(const SpaceSource& source) {
  std::vector<SpaceSource> parts;
  for (const Jones& jones : {Jones{1, 0}, Jones{0, 1}}) {
    SpaceSource& part = parts.emplace_back(source);
    auto* beam = std::get_if<SpaceBeam>(&part);
    SpaceWave* wave = beam != nullptr ? &beam->axis : std::get_if<SpaceWave>(&part);
    if (wave == nullptr || wave->polarization) break;
    wave->polarization = jones;
  }
  return parts;
}

}  // namespace colonnade
