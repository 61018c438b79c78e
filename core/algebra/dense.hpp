// Dense complex matrices, for the work that is not repeated for every box or segment. Products run on the
// vector kernels. The decompositions are Eigen's, which only decompositions.cpp includes.
#pragma once

#include <vector>

#include "core/numbers.hpp"

namespace colonnade {

using Vector = std::vector<Complex>;

/// Stored by rows.
class Matrix {
 public:
  Matrix() = default;
  Matrix(Index rows, Index columns)
      : rows_(static_cast<int>(rows)), columns_(static_cast<int>(columns)), values_(rows * columns) {}
  static Matrix diagonal(const Vector& values);
  static Matrix identity(Index size) { return diagonal(Vector(size, 1)); }

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  Complex* operator[](Index row) { return values_.data() + row * columns_; }
  const Complex* operator[](Index row) const { return values_.data() + row * columns_; }
  Vector& values() { return values_; }
  const Vector& values() const { return values_; }

  /// It has zeros where it reaches past the last row or column.
  Matrix block(Index row, Index column, Index rows, Index columns) const;
  Matrix row_range(Index first, Index count) const { return block(first, 0, count, columns_); }
  Matrix column_range(Index first, Index count) const { return block(0, first, rows_, count); }
  void set_block(Index row, Index column, const Matrix& part);
  Matrix& add(const Matrix& other, Complex factor = 1);
  void scale_column(Index column, Complex factor);
  void scale_row(Index row, Complex factor);

  Matrix transposed() const;
  Matrix conjugated() const;
  Matrix adjoint() const { return transposed().conjugated(); }
  Matrix inverse() const { return transposed().solved_for(identity(rows_)); }
  /// A row x for each row b of `sides`, with this x = b.
  Matrix solved_for(Matrix sides) const;

 private:
  int rows_ = 0, columns_ = 0;
  Vector values_;
};

Matrix operator*(const Matrix& a, const Matrix& b);
Vector operator*(const Matrix& a, const Vector& x);
/// x^T a.
Vector operator*(const Vector& x, const Matrix& a);
/// x^T y, over the length of x.
Complex dot(const Vector& x, const Complex* y);
/// sum += factor term, over the length of `term`.
void add_scaled(Vector& sum, const Vector& term, Complex factor = 1);
Matrix side_by_side(const Matrix& a, const Matrix& b);

struct Eigenpairs {
  Vector values;
  Matrix vectors;  ///< In columns, with V^T mass V = I.
};
/// Solves stiffness V = mass V diag(values), for complex symmetric matrices. Throws RunError if that fails.
Eigenpairs eigenpairs(const Matrix& stiffness, const Matrix& mass);
/// The same V for real matrices, of which `mass` is positive definite. It is real, and its values rise.
Matrix definite_eigenvectors(const Matrix& stiffness, const Matrix& mass);

/// The singular values of A, falling, and its right singular vectors. Good to 1e-8 of the largest.
struct SingularVectors {
  std::vector<double> values;
  Matrix vectors;
};
/// `gram` is A^H A. A real one gives real vectors.
SingularVectors singular_vectors(const Matrix& gram);

/// The x that brings x a nearest to b.
Matrix least_squares(const Matrix& a, const Matrix& b);

/// An interpolative decomposition: A = weights A[chosen, :], to within a tolerance.
struct RowSkeleton {
  std::vector<Index> chosen;  ///< Rising, and at least one.
  Matrix weights;
  Matrix factor;  ///< Square, with |q^T A[chosen, :]| = |factor q|.
};
RowSkeleton row_skeleton(const Matrix& a, double tolerance);

}  // namespace colonnade
