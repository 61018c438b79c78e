// Each decomposition against its defining equation, with products summed entry by entry.
#include "core/algebra/dense.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <random>

#include "colonnade/errors.hpp"
#include "core/algebra/lu.hpp"
#include "core/algebra/packed_matrix.hpp"

using namespace colonnade;

namespace {

Matrix random_matrix(int rows, int columns, double imaginary = 1) {
  std::mt19937 random(100 * rows + columns);
  std::normal_distribution<double> normal;
  Matrix matrix(rows, columns);
  for (Complex& value : matrix.values()) value = {normal(random), imaginary * normal(random)};
  return matrix;
}

Matrix summed_product(const Matrix& a, const Matrix& b) {
  Matrix product(a.rows(), b.columns());
  for (int i = 0; i < a.rows(); ++i) std::ranges::copy(Vector(a[i], a[i + 1]) * b, product[i]);
  return product;
}

double distance_between(Matrix a, const Matrix& b) {
  double sum = 0;
  for (const Complex value : a.add(b, -1).values()) sum += std::norm(value);
  return std::sqrt(sum);
}

Matrix with_scaled_columns(Matrix matrix, const Vector& factors) {
  for (int i = 0; i < matrix.columns(); ++i) matrix.scale_column(i, factors[i]);
  return matrix;
}

}  // namespace

TEST_CASE("dense: products and inverses of every size, also where the first pivot is zero") {
  for (const int size : {0, 1, 2, 7, 8, 29, 150}) {
    CAPTURE(size);
    Matrix a = random_matrix(size, size);
    if (size > 1) a[0][0] = 0;
    const Matrix b = random_matrix(3, size);
    CHECK(distance_between(b * a, summed_product(b, a)) < 1e-11);
    CHECK(distance_between(summed_product(a, a.inverse()), Matrix::identity(size)) < 1e-9);
    CHECK(distance_between(summed_product(a.solved_for(b), a.transposed()), b) < 1e-9);
  }
}

TEST_CASE_TEMPLATE("dense: kept factors and packed matrices undo each other", Real, float, double) {
  for (const int size : {1, 16, 37}) {
    const Matrix a = random_matrix(size, size), b = random_matrix(15, size);
    const Matrix x = Lu<Real>(a).solved_for(b);
    Matrix back(b.rows(), size);
    PackedMatrix<Real>(a).apply(x[0], size, back[0], size, b.rows());
    CHECK(distance_between(summed_product(x, a.transposed()), b) <
          1e5 * std::numeric_limits<Real>::epsilon());
    CHECK(distance_between(back, b) < 1e5 * std::numeric_limits<Real>::epsilon());
  }
}

TEST_CASE("dense: eigenvectors solve their problem and are orthonormal, also where values repeat") {
  for (const int size : {1, 2, 13}) {
    for (const double imaginary : {0.0, 1.0}) {
      const Matrix x = random_matrix(size, size, imaginary), y = random_matrix(size + 2, size, imaginary);
      // The same problem twice, so that each value is double.
      Matrix stiffness(2 * size, 2 * size), mass = stiffness;
      for (const int first : {0, size}) {
        stiffness.set_block(first, first, x.transposed().add(x));
        mass.set_block(first, first, y.transposed() * y);
      }
      Eigenpairs found = eigenpairs(stiffness, mass);
      Matrix& v = found.vectors;
      if (imaginary == 0) {
        std::ranges::sort(found.values, {}, [](Complex value) { return value.real(); });
        v = definite_eigenvectors(stiffness, mass);
        CHECK(distance_between(v, v.conjugated()) == 0);
      }
      CHECK(distance_between(stiffness * v, with_scaled_columns(mass * v, found.values)) < 1e-9);
      CHECK(distance_between(v.transposed() * mass * v, Matrix::identity(2 * size)) < 1e-9);
    }
  }
  Matrix broken = Matrix::identity(3);
  broken[1][2] = std::nan("");
  CHECK_THROWS_AS(eigenpairs(broken, Matrix::identity(3)), RunError);
}

TEST_CASE("dense: singular vectors make the columns orthogonal, at any scale") {
  for (const double scale : {0.0, 1e-20, 1.0}) {
    const Matrix a = Matrix(20, 11).add(random_matrix(20, 11), scale);
    const SingularVectors found = singular_vectors(a.adjoint() * a);
    const Matrix image = a * found.vectors;
    Vector squares;
    for (const double value : found.values) squares.emplace_back(value * value);
    CHECK(std::is_sorted(found.values.rbegin(), found.values.rend()));
    CHECK(distance_between(found.vectors.adjoint() * found.vectors, Matrix::identity(11)) < 1e-13);
    CHECK(distance_between(image.adjoint() * image, with_scaled_columns(Matrix::identity(11), squares)) <=
          1e-11 * scale * scale);
  }
}

TEST_CASE("dense: a skeleton finds the rank, and least squares leave an orthogonal residual") {
  const Matrix a = random_matrix(25, 9) * random_matrix(9, 30);
  const RowSkeleton skeleton = row_skeleton(a, 1e-9);
  REQUIRE(skeleton.chosen.size() == 9);
  CHECK(std::ranges::is_sorted(skeleton.chosen));
  Matrix rows(9, 30);
  for (int i = 0; i < 9; ++i) rows.set_block(i, 0, a.row_range(skeleton.chosen[i], 1));
  CHECK(distance_between(skeleton.weights * rows, a) < 1e-10);
  CHECK(distance_between(skeleton.factor.adjoint() * skeleton.factor, rows.conjugated() * rows.transposed()) <
        1e-9);

  const Matrix b = random_matrix(4, 30);
  CHECK(distance_between(least_squares(rows, b) * rows * rows.adjoint(), b * rows.adjoint()) < 1e-9);
}
