#include "solver/grid/equation/krylov.hpp"

#include <cmath>

#include "core/machine/parallel.hpp"

namespace colonnade {
namespace {

/// A pass works on pieces that stay in cache, so each field is read from memory once.
constexpr Index piece_size = 2048, pieces_per_task = 16;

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

/// Calls body(piece, sums) over `size` values. It adds to `count` sums, which come back for the whole team.
template <class Body>
std::vector<Complex> pass(Index size, Index count, const Team& team, Body body) {
  constexpr Index task = piece_size * pieces_per_task;
  std::vector<Complex> parts(ceil_div(size, task) * count), sums(count);
  parallel_for(size, task, [&](Index begin, Index end) {
    for (Index first = begin; first < end; first += piece_size) {
      body(Piece{first, std::min(piece_size, end - first)}, parts.data() + begin / task * count);
    }
  });
  for (Index i = 0; i < std::ssize(parts); ++i) sums[i % count] += parts[i];
  if (count > 0) sum_over(team, sums);
  return sums;
}

}  // namespace

Krylov::Krylov(Field right_side, int depth, const Team& team)
    : team_(team), depth_(depth), residual_(std::move(right_side)) {
  first_norm_ = pass(residual_.size(), 1, team_,
                     [&](Piece piece, Complex* sums) { sums[0] += piece.inner(residual_, residual_); })[0]
                    .real();
  error_ = first_norm_ == 0 ? 0 : first_norm_ / first_norm_;  // Not a number, if the right side holds one.
}

bool Krylov::step(Field direction, Field image) {
  const Index size = residual_.size(), count = std::ssize(directions_);
  std::vector<Complex> overlaps = pass(count > 0 ? size : 0, count, team_, [&](Piece piece, Complex* sums) {
    for (Index i = 0; i < count; ++i) sums[i] += piece.inner(directions_[i].image, image);
  });
  for (Index i = 0; i < count; ++i) overlaps[i] /= directions_[i].image_norm;
  const std::vector<Complex> products = pass(size, 2, team_, [&](Piece piece, Complex* sums) {
    for (Index i = 0; i < count; ++i) piece.add(image, -overlaps[i], directions_[i].image);
    sums[0] += piece.inner(image, image);
    sums[1] += piece.inner(image, residual_);
  });
  field_passes_ += static_cast<int>(count > 0 ? 2 * count + 7 : 5);
  const double image_norm = products[0].real();
  if (!std::isfinite(image_norm) || image_norm == 0) return false;

  const Complex length = products[1] / image_norm;
  const std::vector<Complex> left = pass(size, 1, team_, [&](Piece piece, Complex* sums) {
    piece.add(residual_, -length, image);
    sums[0] += piece.inner(residual_, residual_);
  });
  error_ = std::sqrt(left[0].real() / first_norm_);
  directions_.push_back({std::move(direction), std::move(image), image_norm, std::move(overlaps), length});
  if (std::ssize(directions_) >= depth_) collect();
  return true;
}

/// The directions were never made orthogonal, so their weights come from a triangular solve.
void Krylov::collect() {
  if (directions_.empty()) return;
  for (Index j = std::ssize(directions_) - 1; j > 0; --j) {
    for (Index i = 0; i < j; ++i) directions_[i].length -= directions_[j].overlaps[i] * directions_[j].length;
  }
  const bool first = solution_.slots() == 0;
  Field& sum = first ? directions_[0].field : solution_;
  pass(sum.size(), 0, team_, [&](Piece piece, Complex*) {
    for (const Direction& direction : directions_) {
      piece.add(sum, direction.length, direction.field, &direction.field == &sum ? 0 : 1);
    }
  });
  field_passes_ += static_cast<int>(directions_.size()) + 1;
  if (first) solution_ = std::move(sum);
  directions_.clear();
}

std::pair<Field, Field> Krylov::finish() {
  collect();
  if (solution_.slots() == 0)
    solution_ = Field(residual_.columns(), residual_.slots(), residual_.precision());
  return {std::move(solution_), std::move(residual_)};
}

}  // namespace colonnade
