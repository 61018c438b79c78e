// Gathers one instruction set's kernels. Included once by each such source file.
#pragma once

#include "solver/chain/lanes/segment.hpp"
#include "solver/chain/lanes/wall.hpp"

namespace colonnade::walls::lanes {
namespace {

template <class Real, int Bytes>
constexpr Kernels<Real> make_kernels() {
  using S = SegmentKernels<Real, Bytes>;
  using W = WallKernels<Real, Bytes>;
  return {W::lanes,    S::condense, S::load,     S::expand,  S::trace,   W::eliminate, W::forward,
          W::backward, W::finish,   W::mismatch, W::product, S::combine, S::energy};
}

template <int Bytes>
constexpr Path make_path() {
  return {make_kernels<float, Bytes>(), make_kernels<double, Bytes>(), LatticeKernels<Bytes>::sample,
          LatticeKernels<Bytes>::spread};
}

}  // namespace
}  // namespace colonnade::walls::lanes
