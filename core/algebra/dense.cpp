#include "core/algebra/dense.hpp"

// The solvers call these from their own threads, or on matrices too small to share.
#define EIGEN_DONT_PARALLELIZE
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <algorithm>
#include <cassert>
#include <numeric>

#include "colonnade/errors.hpp"
#include "core/algebra/panel_matrix.hpp"

namespace colonnade::walls {
namespace {

using Columns = Eigen::MatrixXcd;

/// Eigen stores by columns, so it sees the transpose.
Eigen::Map<const Columns> transpose_of(const Matrix& matrix) {
  return {matrix[0], matrix.columns(), matrix.rows()};
}

Matrix from_transpose(const Columns& transpose) {
  Matrix matrix(static_cast<int>(transpose.cols()), static_cast<int>(transpose.rows()));
  std::copy_n(transpose.data(), transpose.size(), matrix[0]);
  return matrix;
}

/// LU in place of the columns [first, end), with partial pivoting, which swaps the rows of `sides` too.
/// Eigen's own has only the vectors that every processor has, and is several times slower for a large matrix.
void factor(Columns& a, Columns& sides, Index first, Index end) {
  constexpr Index widest_panel = 64;
  const Index size = a.rows(), width = std::min(widest_panel, (end - first) / 2), middle = first + width;
  if (width == 0) {
    Index pivot = 0;
    a.col(first).tail(size - first).cwiseAbs2().maxCoeff(&pivot);
    a.row(first).swap(a.row(first + pivot));
    sides.row(first).swap(sides.row(first + pivot));
    a.col(first).tail(size - first - 1) *= 1.0 / a(first, first);
    return;
  }
  factor(a, sides, first, middle);
  auto upper = a.block(first, middle, width, end - middle);
  a.block(first, first, width, width).triangularView<Eigen::UnitLower>().solveInPlace(upper);
  hbs::PanelMatrix<double>(&a(middle, first), size - middle, width, size)
      .apply(Columns(-upper).data(), width, &a(middle, middle), size, end - middle, true);
  factor(a, sides, middle, end);
}

}  // namespace

Matrix Matrix::transposed() const {
  Matrix out(columns_, rows_);
  for (int i = 0; i < rows_; ++i)
    for (int j = 0; j < columns_; ++j) out[j][i] = (*this)[i][j];
  return out;
}

Matrix Matrix::inverse() const {
  return from_transpose(Eigen::PartialPivLU<Columns>(transpose_of(*this)).inverse());
}

Matrix Matrix::solved_for(const Matrix& sides) const {
  Columns factors = transpose_of(*this).transpose(), solutions = transpose_of(sides);
  if (rows_ > 0) factor(factors, solutions, 0, rows_);
  factors.triangularView<Eigen::UnitLower>().solveInPlace(solutions);
  factors.triangularView<Eigen::Upper>().solveInPlace(solutions);
  return from_transpose(solutions);
}

Matrix& Matrix::add(const Matrix& other, Complex factor) {
  assert(other.values_.size() == values_.size());
  for (std::size_t i = 0; i < values_.size(); ++i) values_[i] += factor * other.values_[i];
  return *this;
}

Matrix operator*(const Matrix& a, const Matrix& b) {
  assert(a.columns() == b.rows());
  Matrix product(a.rows(), b.columns());
  if (std::min({a.rows(), a.columns(), b.columns()}) > 0)
    hbs::PanelMatrix<double>(b[0], b.columns(), b.rows(), b.columns()).apply(a[0], product[0], a.rows());
  return product;
}

Complex dot(const Vector& x, const Complex* y) {
  return std::inner_product(x.begin(), x.end(), y, Complex{});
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

Eigenpairs eigenpairs(const Matrix& stiffness, const Matrix& mass) {
  // Elements differ in length by orders of magnitude. This scaling balances the matrix.
  const int size = mass.rows();
  std::vector<double> scale(size);
  for (int i = 0; i < size; ++i) {
    const auto add_size = [](double sum, Complex value) { return sum + std::abs(value); };
    scale[i] = 1 / std::sqrt(std::accumulate(mass[i], mass[i] + size, 0.0, add_size));
  }
  Matrix system = mass.inverse() * stiffness;
  for (int i = 0; i < size; ++i)
    for (int j = 0; j < size; ++j) system[i][j] *= scale[j] / scale[i];
  const Eigen::ComplexEigenSolver<Columns> solver(Columns(transpose_of(system.transposed())));
  if (solver.info() != Eigen::Success || !solver.eigenvalues().allFinite())
    throw RunError(
        "the modes of a cross-section could not be found. Try \"scheme\": \"grid\" under \"solver\"");

  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  const auto& values = solver.eigenvalues();
  std::sort(order.begin(), order.end(),
            [&](int a, int b) { return std::abs(values[a]) > std::abs(values[b]); });
  // Modes with equal values, as the two outer chains have, come out mixed. Gram and Schmidt part them.
  Eigenpairs pairs{{}, Matrix(size, size)};
  std::vector<Vector> found, duals;
  for (const int which : order) {
    Vector mode(size);
    for (int i = 0; i < size; ++i) mode[i] = scale[i] * solver.eigenvectors()(i, which);
    for (std::size_t other = 0; other < found.size(); ++other) {
      const Complex overlap = dot(mode, duals[other].data());
      for (int i = 0; i < size; ++i) mode[i] -= overlap * found[other][i];
    }
    Vector dual = mass * mode;
    const Complex factor = 1.0 / std::sqrt(dot(mode, dual.data()));
    for (int i = 0; i < size; ++i) {
      pairs.vectors[i][found.size()] = mode[i] *= factor;
      dual[i] *= factor;
    }
    pairs.values.push_back(values[which]);
    found.push_back(std::move(mode));
    duals.push_back(std::move(dual));
  }
  return pairs;
}

}  // namespace colonnade::walls
