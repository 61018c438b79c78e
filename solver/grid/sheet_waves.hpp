// The plane waves that the grid's sheets of current send out (see sheets.hpp). Within two cells of a sheet,
// the sheet is spread across y by Keys' cubic kernel. That kernel keeps the first three moments, so the field
// changes only locally: its steps and kinks are rounded.
#pragma once

#include "solver/grid/sheets.hpp"
#include "solver/interface/solved_finite.hpp"

namespace colonnade {

class SheetWaves final : public Waves {
 public:
  /// The waves of `count` columns from `first`. `sheets` must outlive this.
  SheetWaves(const Sheets& sheets, const Field& polarization, Index first, Index count, const WaveRule& rule);

  void spectra_at(double y, Index count, Spectra& out) const override;

 private:
  const Sheets& sheets_;
  Progression kx_;
  std::vector<Complex> strengths_;  ///< For each kx, a value for each slot.
  /// kx is the inner index. The outer one is the layer, and the strip.
  std::vector<Complex> ky_, rising_, falling_;
};

}  // namespace colonnade
