// The basis across the thickness, and the modes of its cross-sections. A periodic field leaves only in its
// orders, whose ky are known, so each element of an outer chain absorbs one order exactly: the one that the
// elements so far reflect most.
#pragma once

#include "solver/interface/store.hpp"
#include "solver/periodic/diffraction.hpp"
#include "solver/periodic/tiling.hpp"

namespace colonnade::periodic {

/// A chain takes an order that grazes as one with a small ky / k, since its element would be endless. The
/// field errs by about as much. Under this one, rounding would blur the modes by more.
inline constexpr double least_grazing = 1e-4;
/// What a run may keep of modes. A slanted row meets new cross-sections as long as its edges move.
inline constexpr double most_kept_bytes = 2e8;

/// All that a setting and a level decide. It is cheap to make.
struct CellPlan {
  CellPlan(const Setting& setting, double level, Stairs stairs = Stairs::Fine);

  Tiling tiling;
  std::vector<Diffraction> lights;
  walls::BasisPlan basis_plan;
};

struct CrossSection {
  Vector permittivities;  ///< Of each element.
  walls::Modes modes;
  Matrix transposed_duals;
  Vector roots;  ///< beta, with no negative imaginary part.
};

/// The setting with one staircase, and its weight in every result. In TM a staircase errs in proportion to
/// its steps, because the field is singular at each of their corners. So a cell is solved with two, one with
/// steps twice as large, and every quantity that is linear in the field is taken as 2 fine - coarse. That
/// leaves an error of second order, as in TE.
class CellModel : public CellPlan {
 public:
  /// Without a shared store it has one of its own.
  CellModel(CellPlan plan, Store* shared, double weight);

  const double weight;

  const walls::Basis& basis() const { return *basis_; }
  /// The node on an outer face.
  int node(Side side) const { return basis_->outer_nodes(side)[0]; }
  /// Takes a permittivity for each slab, on any thread. Modes are the costly part of a cell, and depend on no
  /// width, so the store keeps them: between the designs of a run, and between the points of a sweep.
  std::shared_ptr<const CrossSection> section_with(const Vector& slabs) const;

 private:
  Store own_{most_kept_bytes};
  Store& store_;
  Store::Key key_;  ///< Of the basis. That of a cross-section goes on with its permittivities.
  std::shared_ptr<const walls::Basis> basis_;
};

}  // namespace colonnade::periodic
