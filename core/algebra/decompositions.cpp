// The decompositions of dense.hpp. Eigen has only the vectors that every processor has, so large products go
// to PanelMatrix. Its sequences of Householder reflections, which its solvers and `matrixQ` use, take three
// seconds each to compile, so reflections are applied here one at a time.

// The solvers call these from their own threads, or on matrices too small to share.
#define EIGEN_DONT_PARALLELIZE
#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <algorithm>
#include <numeric>

#include "colonnade/errors.hpp"
#include "core/algebra/dense.hpp"
#include "core/algebra/panel_matrix.hpp"

namespace colonnade {
namespace {

/// Eigen stores by columns, so it sees our rows as its columns.
using Columns = Eigen::MatrixXcd;
using View = Eigen::Ref<Columns>;

/// A panel of this depth stays in the first cache.
constexpr Index widest_panel = 64;
/// A smaller triangle does not repay the packing of a panel.
constexpr Index least_split_triangle = 8;

Eigen::Map<const Columns> columns_of(const Matrix& rows) {
  return {rows[0], rows.columns(), rows.rows()};
}

Matrix rows_of(const Columns& columns) {
  Matrix rows(columns.cols(), columns.rows());
  std::copy_n(columns.data(), columns.size(), rows[0]);
  return rows;
}

/// c -= a b.
void subtract_product(View a, View b, View c) {
  PanelMatrix<double>(a.data(), a.rows(), a.cols(), 1, a.outerStride(), -1)
      .apply(b.data(), b.outerStride(), c.data(), c.outerStride(), c.cols(), true);
}

/// x = T^-1 x, for the upper triangle T of t.
void solve_triangle(View t, View x) {
  const Index size = t.rows(), width = std::min(widest_panel, size / 2), others = size - width;
  if (size < least_split_triangle) return t.triangularView<Eigen::Upper>().solveInPlace(x);
  solve_triangle(t.bottomRightCorner(width, width), x.bottomRows(width));
  subtract_product(t.topRightCorner(others, width), x.bottomRows(width), x.topRows(others));
  solve_triangle(t.topLeftCorner(others, others), x.topRows(others));
}

/// Applies the Householder reflection whose vector ends this column of `packed`.
void reflect(const Columns& packed, Index column, Complex coefficient, View target) {
  Vector work(target.cols());
  target.applyHouseholderOnTheLeft(packed.col(column).tail(target.rows() - 1), coefficient, work.data());
}

/// The Q of a = Q H Q^H, where H is in Hessenberg's form or tridiagonal.
template <class Reduction>
Columns basis_of(const Reduction& found) {
  const Index size = found.packedMatrix().rows();
  const Eigen::VectorXcd coefficients = found.householderCoefficients();
  Columns q = Columns::Identity(size, size);
  for (Index k = size - 2, corner = 1; k >= 0; --k, ++corner)
    reflect(found.packedMatrix(), k, std::conj(coefficients[k]), q.bottomRightCorner(corner, corner));
  return q;
}

/// The values rise.
Eigenpairs hermitian_eigenpairs(const Matrix& a) {
  if (a.rows() == 0) return {};
  const Eigen::Tridiagonalization<Columns> reduced(columns_of(a.transposed()));
  // Eigen's test for convergence takes the entries to be near 1.
  const double largest = std::sqrt(columns_of(a).cwiseAbs2().maxCoeff()), scale = largest > 0 ? largest : 1;
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(reduced.diagonal() / scale, reduced.subDiagonal() / scale);
  Eigenpairs pairs{
      {}, (rows_of(solver.eigenvectors().cast<Complex>()) * rows_of(basis_of(reduced))).transposed()};
  for (const double value : solver.eigenvalues()) pairs.values.emplace_back(scale * value);
  return pairs;
}

/// The eigenvectors of an upper triangle, in rows.
Matrix triangle_eigenvectors(const Columns& t) {
  const double least_gap = Eigen::NumTraits<double>::epsilon() * t.norm();
  Matrix x = Matrix::identity(t.rows());
  for (Index k = 0; k < t.rows(); ++k) {
    for (Index i = k; i >= 0; --i) {
      if (i < k) x[k][i] /= t(i, i) == t(k, k) ? least_gap : t(i, i) - t(k, k);
      for (Index j = 0; j < i; ++j) x[k][j] -= t(j, i) * x[k][i];
    }
  }
  return x;
}

/// The first `count` numbers, in the order of their keys.
template <class Key>
std::vector<Index> sorted_by(Index count, Key key) {
  std::vector<Index> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](Index a, Index b) { return key(a) < key(b); });
  return order;
}

}  // namespace

Eigenpairs eigenpairs(const Matrix& stiffness, const Matrix& mass) {
  // Elements differ in length by orders of magnitude. This scaling balances the matrix.
  const int size = mass.rows();
  std::vector<double> scale(size);
  for (int i = 0; i < size; ++i) scale[i] = 1 / std::sqrt(columns_of(mass).col(i).lpNorm<1>());
  Matrix system = mass.inverse() * stiffness;
  for (int i = 0; i < size; ++i)
    for (int j = 0; j < size; ++j) system[i][j] *= scale[j] / scale[i];
  const Eigen::HessenbergDecomposition<Columns> reduced(columns_of(system.transposed()));
  Eigen::ComplexSchur<Columns> schur;
  const Columns& triangle = schur.computeFromHessenberg(reduced.matrixH(), basis_of(reduced), true).matrixT();
  if (schur.info() != Eigen::Success || !triangle.allFinite())
    throw RunError(
        "the modes of a cross-section could not be found. Try another solver.accuracy, or another "
        "solver.scheme");
  const Matrix modes = triangle_eigenvectors(triangle) * rows_of(schur.matrixU());

  // Modes with equal values, as the two outer chains have, come out mixed. Gram and Schmidt part them.
  Vector values;
  Matrix found(size, size), duals(size, size);
  for (const Index which : sorted_by(size, [&](Index i) { return -std::norm(triangle(i, i)); })) {
    const Index count = std::ssize(values);
    Vector mode(size);
    for (int i = 0; i < size; ++i) mode[i] = scale[i] * modes[which][i];
    for (Index other = 0; other < count; ++other) {
      const Complex overlap = dot(mode, duals[other]);
      for (int i = 0; i < size; ++i) mode[i] -= overlap * found[other][i];
    }
    const Vector dual = mass * mode;
    const Complex factor = 1.0 / std::sqrt(dot(mode, dual.data()));
    for (int i = 0; i < size; ++i) {
      found[count][i] = factor * mode[i];
      duals[count][i] = factor * dual[i];
    }
    values.push_back(triangle(which, which));
  }
  return {values, found.transposed()};
}

Matrix definite_eigenvectors(const Matrix& stiffness, const Matrix& mass) {
  // With mass = U^T U, the columns of U^-1 are orthonormal.
  Columns upper = Eigen::LLT<Columns>(columns_of(mass)).matrixLLT().transpose();
  Columns inverse = Columns::Identity(mass.rows(), mass.rows());
  solve_triangle(upper, inverse);
  const Matrix rows = rows_of(inverse), basis = rows.transposed();
  return basis * hermitian_eigenpairs(rows * stiffness * basis).vectors;
}

SingularVectors singular_vectors(const Matrix& gram) {
  // The negative has its values in the order that is wanted.
  Eigenpairs pairs = hermitian_eigenpairs(Matrix(gram.rows(), gram.rows()).add(gram, -1));
  SingularVectors found{{}, std::move(pairs.vectors)};
  for (const Complex value : pairs.values) found.values.push_back(std::sqrt(std::max(-value.real(), 0.0)));
  return found;
}

Matrix least_squares(const Matrix& a, const Matrix& b) {
  const Eigen::ColPivHouseholderQR<Columns> qr(columns_of(a));
  const Index rank = qr.nonzeroPivots();
  Columns r = qr.matrixQR(), sides = columns_of(b);
  for (Index k = 0; k < rank; ++k) reflect(r, k, qr.hCoeffs()[k], sides.bottomRows(sides.rows() - k));
  solve_triangle(r.topLeftCorner(rank, rank), sides.topRows(rank));
  Matrix x(b.rows(), a.rows());
  for (Index i = 0; i < b.rows(); ++i)
    for (Index k = 0; k < rank; ++k) x[i][qr.colsPermutation().indices()[k]] = sides(k, i);
  return x;
}

RowSkeleton row_skeleton(const Matrix& a, double tolerance) {
  const Eigen::ColPivHouseholderQR<Columns> qr(columns_of(a));
  const auto& pivots = qr.colsPermutation().indices();
  Columns r = qr.matrixQR();
  Index rank = 1;
  while (rank < std::min(a.rows(), a.columns()) && std::abs(r(rank, rank)) > tolerance) ++rank;
  if (rank < a.rows() && r(0, 0) != 0.0)
    solve_triangle(r.topLeftCorner(rank, rank), r.topRightCorner(rank, a.rows() - rank));

  RowSkeleton skeleton{{}, Matrix(a.rows(), rank), Matrix(rank, rank)};
  for (const Index k : sorted_by(rank, [&](Index i) { return pivots[i]; })) {
    const Index column = std::ssize(skeleton.chosen);
    skeleton.chosen.push_back(pivots[k]);
    skeleton.weights[pivots[k]][column] = 1;
    for (Index i = rank; i < a.rows(); ++i) skeleton.weights[pivots[i]][column] = r(k, i);
    for (Index i = 0; i <= k; ++i) skeleton.factor[i][column] = r(i, k);
  }
  return skeleton;
}

}  // namespace colonnade
