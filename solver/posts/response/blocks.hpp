// A small matrix for each of many waves. The waves run fastest in memory, so that all the matrices are
// multiplied and inverted together on the vector lanes, and so that one product mixes the waves.
#pragma once

#include "core/algebra/panel_matrix.hpp"

namespace colonnade::posts {

/// Some consecutive numbers.
struct Range {
  int first = 0, count = 0;

  int end() const { return first + count; }
};

/// Stored by rows.
struct RealMatrix {
  RealMatrix() = default;
  RealMatrix(int rows, int columns) : rows(rows), columns(columns), values(std::size_t{1} * rows * columns) {}

  double* operator[](Index row) { return values.data() + row * columns; }
  const double* operator[](Index row) const { return values.data() + row * columns; }

  int rows = 0, columns = 0;
  std::vector<double> values;
};

/// Part of some Blocks, which must outlive it.
struct BlockView {
  const Complex* first = nullptr;
  int rows = 0, columns = 0, waves = 0;
  Index row_step = 0, column_step = 0;

  const Complex* at(int row, int column) const { return first + row * row_step + column * column_step; }
  BlockView transposed() const { return {first, columns, rows, waves, column_step, row_step}; }
  BlockView in_rows(Range part) const {
    return {at(part.first, 0), part.count, columns, waves, row_step, column_step};
  }
  BlockView in_columns(Range part) const { return transposed().in_rows(part).transposed(); }
  BlockView in_waves(Range part) const {
    return {first + part.first, rows, columns, part.count, row_step, column_step};
  }
};

class Blocks {
 public:
  Blocks() = default;
  Blocks(int rows, int columns, int waves)
      : rows_(rows), columns_(columns), values_(Index{rows} * columns, waves) {}
  explicit Blocks(BlockView view);

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  int waves() const { return values_.columns(); }
  Complex* at(int row, int column) { return values_[Index{row} * columns_ + column]; }
  const Complex* at(int row, int column) const { return values_[Index{row} * columns_ + column]; }
  Vector& values() { return values_.values(); }
  BlockView view() const {
    return {values_[0], rows_, columns_, waves(), Index{columns_} * waves(), waves()};
  }
  operator BlockView() const { return view(); }
  /// The same entries in other rows.
  void reshape(int rows, int columns);

  /// Where the first entry of a term goes.
  struct Corner {
    int row, column;
  };
  void add(BlockView term, double factor = 1, Corner corner = {});
  void add_product(BlockView a, BlockView b, double factor = 1, Corner corner = {});
  /// Adds `mixing` times the list of waves in each entry of `term`.
  void add_mixed(const PanelMatrix<double>& mixing, BlockView term, Corner corner = {});

 private:
  int rows_ = 0, columns_ = 0;
  Matrix values_;
};

Blocks operator*(BlockView a, BlockView b);
/// a times the transpose of `weights`, for every wave alike.
Blocks combined(BlockView a, const RealMatrix& weights);
/// Without pivoting, which the matrices of a single layer do not need: they are definite, or nearly so.
Blocks inverted(BlockView a);

}  // namespace colonnade::posts
