// Chooses the basis across the thickness. A periodic field leaves only in its orders, whose ky are known, so
// each element of an outer chain absorbs one order exactly: the one that the elements so far reflect most.
#pragma once

#include "solver/periodic/diffraction.hpp"
#include "solver/periodic/tiling.hpp"

namespace colonnade::periodic {

/// A chain takes an order that grazes as one with a small ky / k, since its element would be endless. The
/// field errs by about as much. Under this one, rounding would blur the modes by more.
inline constexpr double least_grazing = 1e-4;

/// All that a setting and a level decide. It is cheap to make.
struct CellPlan {
  CellPlan(const Setting& setting, double level, Stairs stairs = Stairs::Fine);

  Tiling tiling;
  std::vector<Diffraction> lights;
  walls::BasisPlan basis;
};

}  // namespace colonnade::periodic
