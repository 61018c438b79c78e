#include "solver/posts/response/blocks.hpp"

#include <algorithm>
#include <cassert>

#include "solver/posts/response/block_kernels.hpp"

namespace colonnade::posts {
namespace {

BlockKernels::Lists as_lists(BlockView view) {
  return {reinterpret_cast<const double*>(view.first), 2 * view.row_step, 2 * view.column_step};
}

}  // namespace

Blocks::Blocks(BlockView view) : Blocks(view.rows, view.columns, view.waves) {
  for (int i = 0; i < rows_; ++i)
    for (int j = 0; j < columns_; ++j) std::copy_n(view.at(i, j), view.waves, at(i, j));
}

void Blocks::reshape(int rows, int columns) {
  assert(rows * columns == values_.rows());
  rows_ = rows;
  columns_ = columns;
}

void Blocks::add(BlockView term, double factor, Corner corner) {
  assert(corner.row + term.rows <= rows_ && corner.column + term.columns <= columns_);
  for (int i = 0; i < term.rows; ++i) {
    for (int j = 0; j < term.columns; ++j) {
      const Complex* from = term.at(i, j);
      Complex* to = at(corner.row + i, corner.column + j);
      for (int w = 0; w < term.waves; ++w) to[w] += factor * from[w];
    }
  }
}

void Blocks::add_product(BlockView a, BlockView b, double factor, Corner corner) {
  assert(a.columns == b.rows && a.waves == waves() && b.waves == waves());
  assert(corner.row + a.rows <= rows_ && corner.column + b.columns <= columns_);
  if (a.columns == 0) return;
  chosen_kernels<BlockKernels>().add_product(
      as_lists(a), as_lists(b), {a.rows, a.columns, b.columns, Index{2} * waves()}, factor,
      reinterpret_cast<double*>(at(corner.row, corner.column)), Index{2} * columns_ * waves());
}

void Blocks::add_mixed(const PanelMatrix<double>& mixing, BlockView term, Corner corner) {
  if (term.waves == 0 || waves() == 0) return;
  assert(mixing.rows() == waves());
  // The longer way through the entries makes the fewer products.
  if (term.rows > term.columns) {
    for (int j = 0; j < term.columns; ++j) {
      mixing.apply(term.at(0, j), term.row_step, at(corner.row, corner.column + j), Index{columns_} * waves(),
                   term.rows, true);
    }
    return;
  }
  for (int i = 0; i < term.rows; ++i) {
    mixing.apply(term.at(i, 0), term.column_step, at(corner.row + i, corner.column), waves(), term.columns,
                 true);
  }
}

Blocks operator*(BlockView a, BlockView b) {
  Blocks product(a.rows, b.columns, a.waves);
  product.add_product(a, b);
  return product;
}

Blocks combined(BlockView a, const RealMatrix& weights) {
  assert(a.columns == weights.columns);
  Blocks found(a.rows, weights.rows, a.waves);
  for (int i = 0; i < a.rows; ++i) {
    chosen_kernels<BlockKernels>().combine(
        weights[0], reinterpret_cast<const double*>(a.at(i, 0)), 2 * a.column_step,
        {weights.rows, a.columns, 0, Index{2} * a.waves}, reinterpret_cast<double*>(found.at(i, 0)));
  }
  return found;
}

Blocks inverted(BlockView a) {
  // Gauss and Jordan's elimination, in place.
  Blocks found(a), pivot(1, 1, a.waves);
  for (int k = 0; k < a.rows; ++k) {
    const Blocks column(found.view().in_columns({k, 1}));
    for (int i = 0; i < a.rows; ++i) std::fill_n(found.at(i, k), a.waves, i == k ? 1 : 0);
    for (int w = 0; w < a.waves; ++w)
      pivot.at(0, 0)[w] = std::conj(column.at(k, 0)[w]) / std::norm(column.at(k, 0)[w]);
    const Blocks row = pivot * found.view().in_rows({k, 1});
    found.add_product(column, row, -1);
    std::copy_n(row.at(0, 0), a.columns * a.waves, found.at(k, 0));
  }
  return found;
}

}  // namespace colonnade::posts
