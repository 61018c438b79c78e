// All that the design of a lens start needs to know, whatever the job's geometry. At x, light c should be
// delayed by delay_c(x) + offset_c, where the offsets are free. With t_c(x) the local transmission, the field
// at its focus is proportional to
//     A_c = integral of weight(x) t_c(x) exp(-i delay_c(x)) dx.
#pragma once

#include <functional>
#include <optional>

#include "colonnade/measurement.hpp"
#include "core/draws.hpp"
#include "core/medium.hpp"
#include "design/optimizers/vectors.hpp"
#include "design/starts/progress.hpp"
#include "parametrizations/edges/spacing.hpp"

namespace colonnade {

struct LensLight {
  Medium medium;  ///< The layers round the row. Phases refer to y = 0.
  Interval y;     ///< The heights of the pillars.
  Complex permittivity = 1;
  Side from = Side::Below, towards = Side::Above;
  std::function<double(double)> delay;  ///< In radians: the outgoing phase less the incoming one.
  std::function<double(double)> incoming_kx = [](double) { return 0.0; };
  double weight = 1;
  /// Lights of one group add up at one focus, so they share an offset. Groups are numbered from 0.
  std::size_t group = 0;
};

struct LensSpec {
  Interval x;
  LeastSizes least;
  std::vector<LensLight> lights;
  std::function<double(double)> weight = [](double) { return 1.0; };
  bool worst = false;             ///< Whether the weakest group counts, and not their sum.
  std::optional<double> pitch{};  ///< Asks for one pillar in each cell of this pitch, from the low end of x.
  const StartProgress* progress = nullptr;  ///< Only a prediction goes without.
};

/// Uniform in [0, 1).
inline double draw_share(Draws& draws) {
  return (draws.next() + 1) / 2;
}

/// The mean of the lights' delays, in turns. A zone is one turn.
double lens_turns(const LensSpec& lens, double x);
/// Its slope: one over the local period, with the sign of the order.
double turns_slope(const LensSpec& lens, double x);

/// The inner wavelength: the shortest within the pillars or between them.
double inner_wavelength(const LensSpec& lens);

/// Rising edges, which may break the least sizes by a little where two patterns meet, and pass the ends of x.
/// Each attempt gives another good lens. There are none if the periodic solver cannot take the layers.
std::optional<Values> design_lens(const LensSpec& lens, int attempt);
/// About what that takes on one core.
double design_seconds(const LensSpec& lens);

}  // namespace colonnade
