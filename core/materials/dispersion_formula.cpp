#include "core/materials/dispersion_formula.hpp"

#include <cmath>

namespace colonnade {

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

std::size_t most_coefficients(int formula) {
  constexpr std::size_t longest_sum = 1001;  // Published fits have 17 at most.
  return formula == 8 ? 4 : formula == 7 || formula == 9 ? 6 : longest_sum;
}

}  // namespace colonnade
