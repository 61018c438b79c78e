// Vectors and matrices of modes in the form that the kernels of lanes/ take.
#pragma once

#include <type_traits>

#include "core/algebra/dense.hpp"
#include "core/lanes/dispatch.hpp"
#include "core/machine/buffer.hpp"
#include "solver/chain/lanes/kernels.hpp"

namespace colonnade::walls {

/// The layout of `size` modes in one precision. Modes are added to fill the last block of rows. They are
/// evanescent, and nothing couples to them.
template <class Real>
class Packing {
 public:
  explicit Packing(int size) : kernels(chosen_kernels<lanes::Kernels<Real>>()), size_(size) {
    const auto modes = static_cast<int>(ceil_div(size, lanes::block_rows)) * lanes::block_rows;
    shape = {modes, static_cast<int>(ceil_div(modes, kernels.lanes)), kernels.lanes};
    factor_ = 3 * vector();
    for (int row = 0; row < modes; ++row) factor_ += Index{2} * shape.lanes * (row / shape.lanes + 1);
  }

  const lanes::Kernels<Real>& kernels;
  lanes::Shape shape;

  int size() const { return size_; }
  /// The reals of a vector, of a matrix, and of a segment's factor.
  Index vector() const { return Index{2} * shape.packs * shape.lanes; }
  Index matrix() const { return shape.modes * vector(); }
  Index factor() const { return factor_; }
  Buffer vectors(Index count) const { return Buffer(count * vector() * sizeof(Real)); }

  Complex get(const Real* vector, int mode) const {
    return {vector[place(mode)], vector[place(mode) + shape.lanes]};
  }
  void add(Real* vector, int mode, Complex value) const {
    vector[place(mode)] += static_cast<Real>(value.real());
    vector[place(mode) + shape.lanes] += static_cast<Real>(value.imag());
  }
  void add(Real* vector, const Complex* values) const {
    for (int mode = 0; mode < size_; ++mode) add(vector, mode, values[mode]);
  }
  Vector unpacked(const Real* vector) const {
    Vector values(size_);
    for (int mode = 0; mode < size_; ++mode) values[mode] = get(vector, mode);
    return values;
  }
  /// Adds a square matrix, with 1 on the diagonal for the added modes.
  void add(Real* matrix, const Matrix& values) const {
    for (int row = 0; row < size_; ++row) add(matrix + row * vector(), values[row]);
    for (int row = size_; row < shape.modes; ++row) add(matrix + row * vector(), row, 1);
  }
  /// A symmetric matrix is read from its upper triangle.
  Matrix unpacked(const Real* matrix, bool symmetric) const {
    Matrix values(size_, size_);
    for (int i = 0; i < size_; ++i)
      for (int j = 0; j < size_; ++j)
        values[i][j] = symmetric && j < i ? values[j][i] : get(matrix + i * vector(), j);
    return values;
  }

 private:
  int place(int mode) const { return mode + (mode & -shape.lanes); }

  int size_;
  Index factor_ = 0;
};

/// One thing in both precisions.
template <class Single, class Twice = Single>
struct Precisions {
  Single single;
  Twice twice;

  template <class Real>
  const auto& in() const {
    if constexpr (std::is_same_v<Real, float>) {
      return single;
    } else {
      return twice;
    }
  }
};
using Packings = Precisions<Packing<float>, Packing<double>>;

inline Packings packings_for(int size) {
  return {Packing<float>(size), Packing<double>(size)};
}

}  // namespace colonnade::walls
