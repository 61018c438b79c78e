// An index n + ik that depends on the wavelength, whichever file or table it came from.
// Wavelengths are in micrometres.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/numbers.hpp"

namespace colonnade {

/// n or k over a range of wavelengths: a formula, or a table that is interpolated linearly.
struct Curve {
  using Rows = std::vector<std::pair<double, double>>;

  Interval range;
  int formula = 0;                   ///< From 1 to 9, as in dispersion.cpp, or 0 for a table.
  std::vector<double> coefficients;  ///< Of the formula.
  Rows rows;                         ///< Of the table, by rising wavelength.

  /// A table from at least one row of wavelength and value, in any order.
  static Curve through(Rows rows);

  bool covers(double wavelength) const;
  /// Beyond its range, a table keeps the value at its end.
  Complex at(double wavelength) const;
};

struct Dispersion {
  std::string name;  ///< For messages.
  Curve n;
  std::optional<Curve> k;

  /// Throws InputError, with the range, where the data do not cover the wavelength.
  Complex index(double wavelength) const;
  /// What `index` assumes beyond the data at this wavelength, in words that go on from the material's name.
  std::optional<std::string> assumption(double wavelength) const;
};

}  // namespace colonnade
