#include "core/algebra/dense.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>

#include "core/algebra/lu.hpp"
#include "core/algebra/panel_matrix.hpp"

namespace colonnade {

Matrix Matrix::diagonal(const Vector& values) {
  Matrix out(std::ssize(values), std::ssize(values));
  for (int i = 0; i < out.rows_; ++i) out[i][i] = values[i];
  return out;
}

Matrix Matrix::block(Index row, Index column, Index rows, Index columns) const {
  assert(row <= rows_ && column <= columns_);
  Matrix out(rows, columns);
  for (Index i = 0; i < std::min(rows, rows_ - row); ++i)
    std::copy_n((*this)[row + i] + column, std::min(columns, columns_ - column), out[i]);
  return out;
}

void Matrix::set_block(Index row, Index column, const Matrix& part) {
  assert(row + part.rows_ <= rows_ && column + part.columns_ <= columns_);
  for (int i = 0; i < part.rows_; ++i) std::copy_n(part[i], part.columns_, (*this)[row + i] + column);
}

Matrix& Matrix::add(const Matrix& other, Complex factor) {
  assert(other.values_.size() == values_.size());
  add_scaled(values_, other.values_, factor);
  return *this;
}

void Matrix::scale_column(Index column, Complex factor) {
  for (int i = 0; i < rows_; ++i) (*this)[i][column] *= factor;
}

void Matrix::scale_row(Index row, Complex factor) {
  for (int j = 0; j < columns_; ++j) (*this)[row][j] *= factor;
}

Matrix Matrix::transposed() const {
  Matrix out(columns_, rows_);
  for (int i = 0; i < rows_; ++i)
    for (int j = 0; j < columns_; ++j) out[j][i] = (*this)[i][j];
  return out;
}

Matrix Matrix::conjugated() const {
  Matrix out = *this;
  for (Complex& value : out.values_) value = std::conj(value);
  return out;
}

Matrix Matrix::solved_for(Matrix sides) const {
  return sides.values_.empty() ? sides : Lu<>(*this).solved_for(std::move(sides));
}

Matrix operator*(const Matrix& a, const Matrix& b) {
  assert(a.columns() == b.rows());
  Matrix product(a.rows(), b.columns());
  // Each row of the product is b^T times a row of a.
  if (b.rows() > 0)
    PanelMatrix<double>(b[0], b.columns(), b.rows(), 1, b.columns()).apply(a[0], product[0], a.rows());
  return product;
}

Complex dot(const Vector& x, const Complex* y) {
  return std::inner_product(x.begin(), x.end(), y, Complex{});
}

void add_scaled(Vector& sum, const Vector& term, Complex factor) {
  assert(sum.size() >= term.size());
  for (std::size_t i = 0; i < term.size(); ++i) sum[i] += factor * term[i];
}

Vector operator*(const Matrix& a, const Vector& x) {
  assert(a.columns() == std::ssize(x));
  Vector out(a.rows());
  for (int i = 0; i < a.rows(); ++i) out[i] = dot(x, a[i]);
  return out;
}

Vector operator*(const Vector& x, const Matrix& a) {
  assert(a.rows() == std::ssize(x));
  Vector out(a.columns());
  for (int i = 0; i < a.rows(); ++i)
    for (int j = 0; j < a.columns(); ++j) out[j] += x[i] * a[i][j];
  return out;
}

Matrix side_by_side(const Matrix& a, const Matrix& b) {
  Matrix both = a.column_range(0, a.columns() + b.columns());
  both.set_block(0, a.columns(), b);
  return both;
}

}  // namespace colonnade
