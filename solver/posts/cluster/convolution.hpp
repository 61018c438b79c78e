// Sums of the convolutions of mode_kernels.hpp, for one level of a tree. By Fourier transforms, each costs a
// product for each order. But then every order errs by the rounding of the largest step, so where the steps
// grow steeply, as between boxes far smaller than a wave, they are summed as they are written.
#pragma once

#include "solver/posts/cluster/band.hpp"

namespace colonnade::posts {

class Convolution {
 public:
  /// The tops of the steps, of what they act on and of the result add up to at most `span`. No list has more
  /// than the orders up to half of that.
  Convolution(int span, bool by_transforms);

  /// Room for so many lists, in the form in which they are convolved.
  Packs room(Index lists) const;
  /// Puts a list of orders in that form.
  void prepare(const double* orders, int top, double* prepared) const;
  /// The same for steps. They come back as one list.
  Packs prepare_steps(const Packs& steps, int top) const;

  /// One sum of convolutions at a time, for one thread.
  class Sum {
   public:
    explicit Sum(const Convolution& form) : form_(form), spectrum_(form.room(1)) {}
    void add(const Packs& steps, const double* prepared);
    /// Adds the sum to a list of orders, and starts the next one.
    void finish(int in_top, double* out, int out_top);

   private:
    const Convolution& form_;
    std::vector<const double*> steps_, lists_;
    Packs spectrum_;
  };

  /// Of the transforms for this span.
  static Index size_for(Index span);

 private:
  const double* roots() const { return reinterpret_cast<const double*>(roots_.data()); }

  const ModeKernels* kernels_;
  int span_;
  Index size_, pack_;
  Vector roots_;  ///< Empty without transforms.
};

}  // namespace colonnade::posts
