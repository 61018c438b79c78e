// Generalized conjugate residuals. Each step takes any direction z with its image w = A z, makes w
// orthogonal to the earlier images, and removes it from the residual. The directions may come from a
// preconditioner that is inexact or that changes between steps.
#pragma once

#include <cmath>
#include <vector>

#include "core/machine/parallel.hpp"
#include "core/machine/team.hpp"
#include "solver/grid/field.hpp"

namespace colonnade {

class Krylov {
 public:
  /// Starts from a zero solution. After `depth` steps it forgets its directions.
  Krylov(Field right_side, int depth, const Team& team)
      : team_(team), depth_(depth), residual_(std::move(right_side)) {
    const auto square = [&](Piece piece, Complex* sums) { sums[0] += piece.inner(residual_, residual_); };
    first_norm_ = pass(residual_.size(), 1, square)[0].real();
    error_ = first_norm_ == 0 ? 0 : first_norm_ / first_norm_;  // Not a number, if the right side holds one.
  }

  const Field& residual() const { return residual_; }
  /// The residual's norm over the right side's.
  double error() const { return error_; }
  /// How often a whole field has been read or written.
  int field_passes() const { return field_passes_; }

  /// Returns false, and changes nothing, where the direction is of no use.
  bool step(Field direction, Field image) {
    const Index size = residual_.size(), count = std::ssize(directions_);
    std::vector<Complex> overlaps = pass(count > 0 ? size : 0, count, [&](Piece piece, Complex* sums) {
      for (Index i = 0; i < count; ++i) sums[i] += piece.inner(directions_[i].image, image);
    });
    for (Index i = 0; i < count; ++i) overlaps[i] /= directions_[i].image_norm;
    const std::vector<Complex> products = pass(size, 2, [&](Piece piece, Complex* sums) {
      for (Index i = 0; i < count; ++i) piece.add(image, -overlaps[i], directions_[i].image);
      sums[0] += piece.inner(image, image);
      sums[1] += piece.inner(image, residual_);
    });
    field_passes_ += static_cast<int>(count > 0 ? 2 * count + 7 : 5);
    const double image_norm = products[0].real();
    if (!std::isfinite(image_norm) || image_norm == 0) return false;

    const Complex length = products[1] / image_norm;
    const std::vector<Complex> left = pass(size, 1, [&](Piece piece, Complex* sums) {
      piece.add(residual_, -length, image);
      sums[0] += piece.inner(residual_, residual_);
    });
    error_ = std::sqrt(left[0].real() / first_norm_);
    directions_.push_back({std::move(direction), std::move(image), image_norm, std::move(overlaps), length});
    if (std::ssize(directions_) >= depth_) collect();
    return true;
  }

  /// Gives up the solution and its residual.
  std::pair<Field, Field> finish() {
    collect();
    if (solution_.slots() == 0)
      solution_ = Field(residual_.columns(), residual_.slots(), residual_.precision());
    return {std::move(solution_), std::move(residual_)};
  }

 private:
  /// A pass works on pieces that stay in cache, so each field is read from memory once.
  static constexpr Index piece_size = 2048, pieces_per_task = 16;

  /// One piece of every field.
  struct Piece {
    Index first, count;

    /// The sum of conj(a) b.
    Complex inner(const Field& a, const Field& b) const {
      return with_real(a.precision(), [&]<class Real>(Real) {
        const auto* u = reinterpret_cast<const Real*>(a.data<Real>() + first);
        const auto* v = reinterpret_cast<const Real*>(b.data<Real>() + first);
        Real re = 0, im = 0;
#pragma omp simd reduction(+ : re, im)
        for (Index i = 0; i < count; ++i) {
          re += u[2 * i] * v[2 * i] + u[2 * i + 1] * v[2 * i + 1];
          im += u[2 * i] * v[2 * i + 1] - u[2 * i + 1] * v[2 * i];
        }
        return Complex(re, im);
      });
    }

    /// to = keep to + weight from.
    void add(Field& to, Complex weight, const Field& from, double keep = 1) const {
      with_real(to.precision(), [&]<class Real>(Real) {
        auto* out = reinterpret_cast<Real*>(to.data<Real>() + first);
        const auto* in = reinterpret_cast<const Real*>(from.data<Real>() + first);
        const auto re = static_cast<Real>(weight.real()), im = static_cast<Real>(weight.imag());
        const auto old = static_cast<Real>(keep);
#pragma omp simd
        for (Index i = 0; i < count; ++i) {
          const Real a = in[2 * i], b = in[2 * i + 1];
          out[2 * i] = old * out[2 * i] + re * a - im * b;
          out[2 * i + 1] = old * out[2 * i + 1] + re * b + im * a;
        }
      });
    }
  };

  struct Direction {
    Field field, image;
    double image_norm;              ///< Squared.
    std::vector<Complex> overlaps;  ///< The multiples of the earlier images that were taken from this one.
    Complex length;
  };

  /// Calls body(piece, sums) over `size` values. It adds to `count` sums, which come back for the whole team.
  template <class Body>
  std::vector<Complex> pass(Index size, Index count, Body body) const {
    constexpr Index task = piece_size * pieces_per_task;
    std::vector<Complex> parts(ceil_div(size, task) * count), sums(count);
    parallel_for(size, task, [&](Index begin, Index end) {
      for (Index first = begin; first < end; first += piece_size) {
        body(Piece{first, std::min(piece_size, end - first)}, parts.data() + begin / task * count);
      }
    });
    for (Index i = 0; i < std::ssize(parts); ++i) sums[i % count] += parts[i];
    if (count > 0) sum_over(team_, sums);
    return sums;
  }

  /// Adds the directions to the solution, and forgets them.
  /// The directions were never made orthogonal, so their weights come from a triangular solve.
  void collect() {
    if (directions_.empty()) return;
    for (Index j = std::ssize(directions_) - 1; j > 0; --j) {
      for (Index i = 0; i < j; ++i)
        directions_[i].length -= directions_[j].overlaps[i] * directions_[j].length;
    }
    const bool first = solution_.slots() == 0;
    Field& sum = first ? directions_[0].field : solution_;
    pass(sum.size(), 0, [&](Piece piece, Complex*) {
      for (const Direction& direction : directions_) {
        piece.add(sum, direction.length, direction.field, &direction.field == &sum ? 0 : 1);
      }
    });
    field_passes_ += static_cast<int>(directions_.size()) + 1;
    if (first) solution_ = std::move(sum);
    directions_.clear();
  }

  const Team& team_;
  int depth_, field_passes_ = 1;
  Field residual_, solution_;
  double first_norm_ = 0, error_ = 0;
  std::vector<Direction> directions_;
};

}  // namespace colonnade
