// Small dense complex matrices, for the work that is done once. Eigen stays in dense.cpp.
#pragma once

#include <vector>

#include "core/numbers.hpp"

namespace colonnade::walls {

using Vector = std::vector<Complex>;

/// Stored by rows.
class Matrix {
 public:
  Matrix() = default;
  Matrix(int rows, int columns)
      : rows_(rows), columns_(columns), values_(static_cast<std::size_t>(rows) * columns) {}

  int rows() const { return rows_; }
  int columns() const { return columns_; }
  Complex* operator[](int row) { return values_.data() + static_cast<std::size_t>(row) * columns_; }
  const Complex* operator[](int row) const {
    return values_.data() + static_cast<std::size_t>(row) * columns_;
  }
  Vector& values() { return values_; }

  /// Not conjugated, here or anywhere in this solver: its matrices are complex symmetric.
  Matrix transposed() const;
  Matrix inverse() const;
  /// A row x for each row b of `sides`, with this x = b.
  Matrix solved_for(const Matrix& sides) const;
  Matrix& add(const Matrix& other, Complex factor = 1);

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

struct Eigenpairs {
  Vector values;
  Matrix vectors;  ///< In columns, with V^T mass V = I.
};
/// Solves stiffness V = mass V diag(values), for symmetric matrices. Throws RunError if that fails.
Eigenpairs eigenpairs(const Matrix& stiffness, const Matrix& mass);

}  // namespace colonnade::walls
