// The guided modes of the background: fields u(y) exp(+-i k0 n_eff x) that need no source, with u and p as in
// stack.hpp. They are normalized by n_eff * integral of |u|^2 / p dy = 1 (real parts, where there is loss).
#pragma once

#include "solver/background/green/stack.hpp"

namespace colonnade {

struct Mode {
  /// The imaginary part is the decay along x, by absorption or by leaking into a handle.
  Complex effective_index;
  /// Whether it leaks into an outer layer of higher index, such as a silicon handle under an oxide.
  /// It then has the number and the norm of the mode of the stack without that layer.
  bool leaky = false;
  /// n_eff * integral of u^2 / p dy, with no conjugate: 1 without loss. Near the mode's pole, the Green's
  /// function of green.hpp is G = i u(y) u(y') exp(i k0 n_eff |x|) / (2 k0 self_overlap).
  Complex self_overlap = 1;

  /// u and du/dy. u is real and positive where it is largest. A leaky mode grows slowly into the handle.
  Wave profile(double y) const;

  /// u = rising exp(i ky (y - bottom)) + falling exp(i ky (top - y)) in each layer.
  struct Piece {
    Complex ky, rising, falling;
  };
  std::vector<Piece> pieces;
  std::vector<double> faces;
};

/// All guided modes, by falling real part of the effective index. The position is the mode's `order`.
std::vector<Mode> find_modes(const Medium& medium);

/// The mode of one order. Throws an InputError that lists the modes if there is no such order.
Mode find_mode(const Medium& medium, int order);

}  // namespace colonnade
