#include "core/materials/dispersion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "core/materials/dispersion_formula.hpp"

namespace colonnade {
namespace {

/// Lets a wavelength that was converted from another unit lie on the end of a range.
constexpr double range_slack = 1e-12;
/// Measurements of a clear material scatter about k = 0 by this much. As gain it would be 0.1% in a
/// wavelength.
constexpr double k_noise = 1e-4;
/// A table of k often stops where the material has become clear. Beyond its end nothing is known, so that is
/// believed only of a k that takes about 1% in 5 mm of visible light, the thickest plate under a device.
constexpr double clear_k = 1e-7;

}  // namespace

Curve Curve::through(Rows rows) {
  std::stable_sort(rows.begin(), rows.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
  const Interval range{rows.front().first, rows.back().first};
  return {range, 0, {}, std::move(rows)};
}

bool Curve::covers(double wavelength) const {
  return wavelength >= range.low * (1 - range_slack) && wavelength <= range.high * (1 + range_slack);
}

Complex Curve::at(double wavelength) const {
  if (formula != 0) return formula_index(formula, coefficients, wavelength);
  const auto above =
      std::partition_point(rows.begin(), rows.end(), [&](const auto& row) { return row.first < wavelength; });
  if (above == rows.begin()) return above->second;
  const auto below = above - 1;
  if (above == rows.end()) return below->second;
  return std::lerp(below->second, above->second, (wavelength - below->first) / (above->first - below->first));
}

Complex Dispersion::index(double wavelength) const {
  if (!n.covers(wavelength)) {
    throw InputError(fmt::format("{}: the wavelength {:.6g} um is outside its range, {:g} to {:g} um", name,
                                 wavelength, n.range.low, n.range.high));
  }
  double loss = k ? k->at(wavelength).real() : 0;
  if (k && !k->covers(wavelength)) {
    if (loss > clear_k || loss < -k_noise) {
      throw InputError(fmt::format(
          "{}: the wavelength {:.6g} um is outside the range of its k, {:g} to {:g} um. That table ends at "
          "k = {:g}, and only beyond an end of at most {:g} is the material taken to be clear. Extend it, "
          "with k = 0 if that is right",
          name, wavelength, k->range.low, k->range.high, loss, clear_k));
    }
    loss = 0;
  }
  if (loss < 0 && loss >= -k_noise) loss = 0;
  const Complex value = n.at(wavelength) + imaginary_unit * loss;
  if (!std::isfinite(std::norm(value)) || value.real() < 0 || value == 0.0) {
    throw InputError(fmt::format("{}: at {:.6g} um the file gives n = {}, which must be finite and positive",
                                 name, wavelength, value.real()));
  }
  return value;
}

std::optional<std::string> Dispersion::assumption(double wavelength) const {
  if (!k || k->covers(wavelength)) return {};
  return fmt::format("has k only from {:g} to {:g} um, so at {:.6g} um it is taken to have no loss.",
                     k->range.low, k->range.high, wavelength);
}

}  // namespace colonnade
