#include "solver/grid/hbs/matrix.hpp"

// GCC 12 sees uninitialized values inside its own AVX-512 intrinsics.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#define EIGEN_DONT_PARALLELIZE
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/QR>

#include "core/algebra/panel_matrix.hpp"

namespace colonnade::hbs {
namespace {

Eigen::Map<const Eigen::MatrixXcd> view(const Matrix& a) {
  return {a.data(), a.rows(), a.columns()};
}

Eigen::Map<Eigen::MatrixXcd> view(Matrix& a) {
  return {a.data(), a.rows(), a.columns()};
}

template <class Expression>
Matrix evaluate(const Expression& expression) {
  Matrix result(expression.rows(), expression.cols());
  view(result).noalias() = expression;
  return result;
}

}  // namespace

Matrix Matrix::identity(Index size) {
  return evaluate(Eigen::MatrixXcd::Identity(size, size));
}

Matrix Matrix::block(Index row, Index column, Index rows, Index columns) const {
  if (rows == 0 || columns == 0) return {rows, columns};
  return evaluate(view(*this).block(row, column, rows, columns));
}

void Matrix::set_block(Index row, Index column, const Matrix& part) {
  if (!part.values_.empty()) view(*this).block(row, column, part.rows(), part.columns()) = view(part);
}

void Matrix::add(const Matrix& other, Complex weight) {
  view(*this) += weight * view(other);
}

void Matrix::scale_column(Index column, Complex factor) {
  view(*this).col(column) *= factor;
}

Matrix Matrix::transposed() const {
  return evaluate(view(*this).transpose());
}

Matrix Matrix::conjugated() const {
  return evaluate(view(*this).conjugate());
}

Matrix Matrix::inverse() const {
  if (values_.empty()) return {};
  return evaluate(Eigen::MatrixXcd(Eigen::PartialPivLU<Eigen::MatrixXcd>(view(*this)).inverse()));
}

Matrix operator*(const Matrix& a, const Matrix& b) {
  // Eigen's own product has only the vectors that every processor has.
  Matrix product(a.rows(), b.columns());
  if (a.rows() * a.columns() * b.columns() > 0)
    PanelMatrix<double>(a).apply(b.data(), product.data(), b.columns());
  return product;
}

Matrix side_by_side(const Matrix& a, const Matrix& b) {
  Matrix both(a.rows(), a.columns() + b.columns());
  both.set_block(0, 0, a);
  both.set_block(0, a.columns(), b);
  return both;
}

Matrix times_repeated(const Matrix& a, const Matrix& b) {
  const Index repeats = a.columns() / b.rows();
  Matrix result(a.rows(), repeats * b.columns());
  for (Index i = 0; i < repeats; ++i) {
    result.set_block(0, i * b.columns(), a.column_range(i * b.rows(), b.rows()) * b);
  }
  return result;
}

Matrix least_squares(const Matrix& a, const Matrix& b) {
  return evaluate(Eigen::MatrixXcd(Eigen::ColPivHouseholderQR<Eigen::MatrixXcd>(view(a)).solve(view(b))));
}

Directions principal_directions(const Matrix& gram) {
  if (gram.rows() == 0) return {};
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXcd> solver(view(gram));
  Directions result{{}, evaluate(solver.eigenvectors().rowwise().reverse())};
  for (Index i = gram.rows() - 1; i >= 0; --i) {
    result.strengths.push_back(std::sqrt(std::max(solver.eigenvalues()[i], 0.0)));
  }
  return result;
}

Interpolation interpolate_columns(const Matrix& a, double tolerance) {
  const Eigen::ColPivHouseholderQR<Eigen::MatrixXcd> qr(view(a));
  const Eigen::MatrixXcd& r = qr.matrixQR();
  const Index most = std::min(a.rows(), a.columns());
  Index rank = 1;
  while (rank < most && std::abs(r(rank, rank)) > tolerance) ++rank;

  const Eigen::MatrixXcd triangle = r.topLeftCorner(rank, rank).triangularView<Eigen::Upper>();
  Eigen::MatrixXcd rest = r.topRightCorner(rank, a.columns() - rank);
  if (rest.size() > 0 && std::abs(r(0, 0)) > 0) triangle.triangularView<Eigen::Upper>().solveInPlace(rest);

  Interpolation result{{}, Matrix(a.columns(), rank), evaluate(triangle)};
  for (Index i = 0; i < a.columns(); ++i) {
    const Index column = qr.colsPermutation().indices()[i];
    if (i < rank) {
      result.chosen.push_back(column);
      result.weights(column, i) = 1;
    } else {
      view(result.weights).row(column) = rest.col(i - rank).transpose();
    }
  }
  return result;
}

}  // namespace colonnade::hbs
