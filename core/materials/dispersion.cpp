#include "core/materials/dispersion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "colonnade/errors.hpp"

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

/// The nine dispersion formulas of refractiveindex.info, with coefficients C1, C2, ... and w in micrometres.
///   1  n^2 = 1 + C1 + sum C(2i) w^2 / (w^2 - C(2i+1)^2)
///   2  n^2 = 1 + C1 + sum C(2i) w^2 / (w^2 - C(2i+1))
///   3  n^2 = C1 + sum C(2i) w^C(2i+1)
///   4  n^2 = C1 + C2 w^C3 / (w^2 - C4^C5) + C6 w^C7 / (w^2 - C8^C9) + C10 w^C11 + C12 w^C13 + ...
///   5  n   = C1 + sum C(2i) w^C(2i+1)
///   6  n   = 1 + C1 + sum C(2i) / (C(2i+1) - w^-2)
///   7  n   = C1 + C2 L + C3 L^2 + C4 w^2 + C5 w^4 + C6 w^6, with L = 1 / (w^2 - 0.028)
///   8  (n^2 - 1) / (n^2 + 2) = C1 + C2 w^2 / (w^2 - C3) + C4 w^2
///   9  n^2 = C1 + C2 / (w^2 - C3) + C4 (w - C5) / ((w - C5)^2 + C6)
/// Missing coefficients are 0. The index is imaginary where n^2 is negative.
Complex formula_index(int formula, std::span<const double> coefficients, double wavelength_um) {
  const double w = wavelength_um, w2 = w * w;
  const auto c = [&](std::size_t i) { return i <= coefficients.size() ? coefficients[i - 1] : 0; };
  // A term with no coefficient is absent, even at its pole.
  const auto term = [&](std::size_t i, double factor) { return c(i) == 0 ? 0 : c(i) * factor; };
  const auto sum = [&](std::size_t first, auto factor) {
    double total = 0;
    for (std::size_t i = first; i <= coefficients.size(); i += 2) total += term(i, factor(c(i + 1)));
    return total;
  };
  const auto power = [&](double exponent) { return std::pow(w, exponent); };
  const auto pole = [&](std::size_t i) {
    return term(i, power(c(i + 1)) / (w2 - std::pow(c(i + 2), c(i + 3))));
  };
  const auto root = [](double square) { return std::sqrt(Complex(square)); };
  switch (formula) {
    case 1:
      return root(1 + c(1) + sum(2, [&](double b) { return w2 / (w2 - b * b); }));
    case 2:
      return root(1 + c(1) + sum(2, [&](double b) { return w2 / (w2 - b); }));
    case 3:
      return root(c(1) + sum(2, power));
    case 4:
      return root(c(1) + pole(2) + pole(6) + sum(10, power));
    case 5:
      return c(1) + sum(2, power);
    case 6:
      return 1 + c(1) + sum(2, [&](double b) { return 1 / (b - 1 / w2); });
    case 7: {
      const double l = 1 / (w2 - 0.028);
      return c(1) + term(2, l) + term(3, l * l) + w2 * (c(4) + w2 * (c(5) + w2 * c(6)));
    }
    case 8: {
      const double ratio = c(1) + term(2, w2 / (w2 - c(3))) + c(4) * w2;
      return root((1 + 2 * ratio) / (1 - ratio));
    }
    default:
      return root(c(1) + term(2, 1 / (w2 - c(3))) + term(4, (w - c(5)) / ((w - c(5)) * (w - c(5)) + c(6))));
  }
}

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
