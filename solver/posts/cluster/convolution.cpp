#include "solver/posts/cluster/convolution.hpp"

#include <algorithm>
#include <bit>

#include "core/lanes/dispatch.hpp"

namespace colonnade::posts {

Index Convolution::size_for(Index span) {
  const auto power = static_cast<Index>(std::bit_ceil(std::max<std::uint64_t>(span + 1, 16)));
  return power / 4 * 3 > span ? power / 4 * 3 : power;
}

Convolution::Convolution(int span, bool by_transforms)
    : kernels_(&chosen_kernels<ModeKernels>()),
      span_(span),
      size_(size_for(span)),
      pack_(Index{2} * kernels_->lanes) {
  for (Index k = 0; by_transforms && k < size_; ++k)
    roots_.push_back(std::polar(1.0, -2 * pi * static_cast<double>(k) / static_cast<double>(size_)));
}

Packs Convolution::room(Index lists) const {
  return roots_.empty() ? Packs::of_orders(lists, span_) : Packs(lists, size_);
}

void Convolution::prepare(const double* orders, int top, double* prepared) const {
  std::copy_n(orders, (top + 1) * pack_, prepared);
  std::copy_n(orders - top * pack_, top * pack_, prepared + ((roots_.empty() ? 0 : size_) - top) * pack_);
  if (roots_.empty()) return;
  std::fill(prepared + (top + 1) * pack_, prepared + (size_ - top) * pack_, 0);
  kernels_->forward(prepared, size_, roots());
}

Packs Convolution::prepare_steps(const Packs& steps, int top) const {
  Packs prepared = room(1);
  if (roots_.empty()) {
    prepare(steps[0], top, prepared[0]);
    return prepared;
  }
  // Reversed, the steps act as a plain convolution.
  for (Index n = -top; n <= top; ++n) {
    for (Index i = 0; i < pack_; ++i)
      prepared[0][(size_ - n) % size_ * pack_ + i] = steps[0][n * pack_ + i] / static_cast<double>(size_);
  }
  kernels_->forward(prepared[0], size_, roots());
  return prepared;
}

void Convolution::Sum::add(const Packs& steps, const double* prepared) {
  steps_.push_back(steps[0]);
  lists_.push_back(prepared);
}

void Convolution::Sum::finish(int in_top, double* out, int out_top) {
  const ModeKernels& kernels = *form_.kernels_;
  if (form_.roots_.empty()) {
    for (std::size_t i = 0; i < steps_.size(); ++i)
      kernels.convolve(steps_[i], lists_[i], in_top, out, out_top);
  } else if (!steps_.empty()) {
    double* sum = spectrum_[0];
    kernels.sum_products(steps_.data(), lists_.data(), std::ssize(steps_), form_.size_, sum);
    kernels.backward(sum, form_.size_, form_.roots());
    const Index negative = out_top * form_.pack_, end = form_.size_ * form_.pack_;
#pragma omp simd
    for (Index i = -negative; i < 0; ++i) out[i] += sum[end + i];
#pragma omp simd
    for (Index i = 0; i < negative + form_.pack_; ++i) out[i] += sum[i];
  }
  steps_.clear();
  lists_.clear();
}

}  // namespace colonnade::posts
