// One evenly sampled stretch of the integral over kx that gives the scattered field (see sheets.hpp):
//   sum over m of window(kx_m) |dkx| / (2 pi) * u(kx_m, y) exp(i kx_m (x - origin)).
// Within two cells of a sheet, the sheet is spread across y by Keys' cubic kernel. That kernel keeps the
// first three moments, so the field changes only locally: its steps and kinks are rounded.
#pragma once

#include <array>
#include <functional>

#include "core/field.hpp"
#include "monitors/chirp_sum.hpp"
#include "monitors/sheets.hpp"
#include "solver/waves/source.hpp"

namespace colonnade {

inline constexpr std::array field_members{&Fields::z, &Fields::x, &Fields::y};

/// The points first + i step, for i below count.
struct Segment {
  Point first, step;
  Index count = 0;

  Point operator[](Index i) const {
    return {first.x + static_cast<double>(i) * step.x, first.y + static_cast<double>(i) * step.y};
  }
};

class Band {
 public:
  /// The field of `count` columns from `first`. `sheets` must outlive this.
  Band(const Sheets& sheets, const Field& polarization, Index first, Index count, double origin,
       const Progression& wavenumbers, const std::function<Complex(Complex)>& window);

  /// Adds the first `components` of the field at each x, on the row at heights[r], to rows[r].
  void add_rows(const Progression& x, std::span<const double> heights, std::span<Fields* const> rows,
                int components) const;
  /// Several points must all lie over, or all under, every level, and two cells or more from the sheets.
  void add_segment(const Segment& segment, std::span<Fields> out) const;

 private:
  using Spectra = std::array<std::vector<Complex>, 3>;

  /// The wavenumbers from this one on have died out before the height y.
  Index alive(double y) const;
  /// The three components at the height y, for the first `count` wavenumbers.
  void spectra_at(double y, Index count, Spectra& out) const;

  const Sheets& sheets_;
  double origin_;
  Progression kx_;
  std::vector<Complex> strengths_;  ///< For each kx, a value for each slot.
  /// kx is the inner index. The outer one is the layer, and the strip.
  std::vector<Complex> ky_, rising_, falling_;
};

}  // namespace colonnade
