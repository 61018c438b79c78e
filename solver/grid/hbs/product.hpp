// The product with the compressed T: charges go up the tree, and fields come down.
// All boxes of a level share their matrices, so each level is a few large matrix products.
#pragma once

#include "core/algebra/panel_matrix.hpp"
#include "solver/grid/hbs/tree.hpp"

namespace colonnade::hbs {

template <class Real>
class Product {
 public:
  using Value = std::complex<Real>;

  Product(const Tree& tree, const Partition& partition);

  /// Finds the field that the whole device's sources set up on our columns. Each source is loaded twice, the
  /// second time just before its columns are stored.
  void apply(const Load<Real>& load, const Store<Real>& store) const;

  /// Real operations of `apply`, for each column.
  double flops_per_column() const { return flops_; }

 private:
  struct Stage {
    PanelMatrix<Real> coupling, coupling_transposed;
    std::array<PanelMatrix<Real>, 2> up, down;
    Index rank(int side) const { return up[side].rows(); }
  };
  /// The charges, and later the fields, on each side's ports of a level's boxes.
  using Ports = std::array<Value*, 2>;

  template <class Action>
  void for_leaves(const Load<Real>& load, Action action) const;
  void ascend(int level, Ports children, Ports parents) const;
  void descend(int level, Ports children, Ports parents) const;

  Partition partition_;
  std::vector<Stage> stages_;
  PanelMatrix<Real> image_;
  double flops_ = 0;
};

}  // namespace colonnade::hbs
