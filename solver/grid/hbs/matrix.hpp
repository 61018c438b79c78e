// Small dense matrices for the set-up. The algebra is Eigen's, compiled once in matrix.cpp.
#pragma once

#include <vector>

#include "core/numbers.hpp"

namespace colonnade::hbs {

/// Stored column by column.
class Matrix {
 public:
  Matrix() = default;
  Matrix(Index rows, Index columns) : rows_(rows), columns_(columns), values_(rows * columns) {}
  static Matrix identity(Index size);

  Index rows() const { return rows_; }
  Index columns() const { return columns_; }
  Complex& operator()(Index row, Index column) { return values_[row + column * rows_]; }
  Complex operator()(Index row, Index column) const { return values_[row + column * rows_]; }
  Complex* data() { return values_.data(); }
  const Complex* data() const { return values_.data(); }

  Matrix block(Index row, Index column, Index rows, Index columns) const;
  Matrix row_range(Index first, Index count) const { return block(first, 0, count, columns_); }
  Matrix column_range(Index first, Index count) const { return block(0, first, rows_, count); }
  void set_block(Index row, Index column, const Matrix& part);
  void add(const Matrix& other, Complex weight = 1);
  void scale_column(Index column, Complex factor);
  Matrix transposed() const;
  Matrix conjugated() const;
  Matrix adjoint() const { return transposed().conjugated(); }
  Matrix inverse() const;

 private:
  Index rows_ = 0, columns_ = 0;
  std::vector<Complex> values_;
};

Matrix operator*(const Matrix& a, const Matrix& b);
Matrix side_by_side(const Matrix& a, const Matrix& b);
/// a times the block-diagonal matrix that repeats b.
Matrix times_repeated(const Matrix& a, const Matrix& b);

/// The x that brings a x nearest to b.
Matrix least_squares(const Matrix& a, const Matrix& b);

/// The singular values of A, falling, and its right singular vectors. Good to 1e-8 of the largest.
struct Directions {
  std::vector<double> strengths;
  Matrix vectors;
};
/// `gram` is A^H A. A real one gives real vectors.
Directions principal_directions(const Matrix& gram);

/// An interpolative decomposition: A = A[:, chosen] weights^T, to within a tolerance.
struct Interpolation {
  std::vector<Index> chosen;
  Matrix weights;
  Matrix triangle;  ///< |A[:, chosen] q| = |triangle q|.
};
Interpolation interpolate_columns(const Matrix& a, double tolerance);

}  // namespace colonnade::hbs
