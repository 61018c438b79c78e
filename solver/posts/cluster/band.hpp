// A band is as many modes as a vector has lanes, which decay about equally fast. They are summed together.
#pragma once

#include <span>

#include "core/algebra/dense.hpp"
#include "core/machine/buffer.hpp"
#include "solver/posts/cluster/mode_kernels.hpp"

namespace colonnade::posts {

/// Lists of packs, as in mode_kernels.hpp, that start as zeros.
class Packs {
 public:
  Packs() = default;
  Packs(Index lists, Index length);
  /// Each list holds the orders -top ... top, and is given by its order 0.
  static Packs of_orders(Index lists, int top);

  double* operator[](Index list) { return memory_.as<double>() + first_ + list * stride_; }
  const double* operator[](Index list) const { return memory_.as<double>() + first_ + list * stride_; }
  void clear();

  Complex get(Index list, Index place, int lane) const {
    const double* real = (*this)[list] + 2 * lanes_ * place + lane;
    return {real[0], real[lanes_]};
  }
  void set(Index list, Index place, int lane, Complex value) {
    double* real = (*this)[list] + 2 * lanes_ * place + lane;
    real[0] = value.real();
    real[lanes_] = value.imag();
  }

 private:
  Index lanes_ = 0, stride_ = 0, first_ = 0;
  Buffer memory_;
};

struct Band {
  std::vector<int> modes;  ///< Their numbers. The last band may have fewer than the lanes.
  Vector beta;             ///< For each lane. Spare lanes repeat the last mode.
  Packs packed_beta;
  double tolerance = 0;
  const ModeKernels* kernels = nullptr;

  /// The widest gap between two circles across which this lane's mode matters.
  double reach(int lane) const;
  /// Of the mode that reaches farthest.
  double reach() const { return reach(0); }
};

/// From the band that reaches farthest.
std::vector<Band> bands_of(const Vector& beta, double tolerance);

}  // namespace colonnade::posts
