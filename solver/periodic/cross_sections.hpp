// A basis and the modes of its cross-sections. They are the costly part of a cell, and depend on no width, so
// they are kept in a store: between the designs of a run, and between the points of a sweep.
#pragma once

#include "solver/interface/store.hpp"
#include "solver/periodic/cell_plan.hpp"
#include "solver/periodic/diffraction.hpp"

namespace colonnade::periodic {

/// What a run may keep of modes. A slanted row meets new cross-sections as long as its edges move.
inline constexpr double most_kept_bytes = 2e8;

struct CrossSection {
  Vector permittivities;  ///< Of each element.
  walls::Modes modes;
  Matrix transposed_duals;
  Vector roots;  ///< beta, with no negative imaginary part.
};

/// Safe to use from many threads.
class CrossSections {
 public:
  /// Without a shared store it has one of its own.
  CrossSections(const walls::BasisPlan& plan, Store* shared);

  const walls::Basis& basis() const { return *basis_; }
  /// The node on an outer face.
  int node(Side side) const { return basis_->outer_nodes(side)[0]; }
  /// Takes a permittivity for each slab.
  std::shared_ptr<const CrossSection> with(const Vector& slabs) const;

 private:
  Store own_{most_kept_bytes};
  Store& store_;
  Store::Key key_;  ///< Of the basis. That of a cross-section goes on with its permittivities.
  std::shared_ptr<const walls::Basis> basis_;
};

/// The setting with one staircase, and its weight in every result. In TM a staircase errs in proportion to
/// its steps, because the field is singular at each of their corners. So a cell is solved with two, one with
/// steps twice as large, and every quantity that is linear in the field is taken as 2 fine - coarse. That
/// leaves an error of second order, as in TE.
struct CellModel : CellPlan {
  CellModel(CellPlan plan, Store* store, double weight)
      : CellPlan(std::move(plan)), sections(basis, store), weight(weight) {}

  CrossSections sections;
  double weight;
};

}  // namespace colonnade::periodic
