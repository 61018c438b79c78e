// The preconditioner: M = (1 - F u)^-1, which solves an endless lattice of the mean post u.
//
// F is G, faded with the distance. The fading stands for the scattering by which a real design damps its
// waves, and for its ends. It makes M smooth in frequency, so M is kept on a coarse grid, and each frequency
// takes the nearest. The fading has a positive transform, so that the lattice stays passive. Currents that
// hardly couple are left out.
#pragma once

#include "solver/posts/lattice/coupling.hpp"
#include "solver/posts/lattice/site_responses.hpp"

namespace colonnade::posts {

class MeanLattice {
 public:
  using Value = std::complex<float>;

  /// For the frequencies of `grid`, which must outlive it.
  MeanLattice(const RadialFit& fit, const Folding& folding, const MeanPost& mean,
              const std::vector<Parity>& parities, const FrequencyGrid& grid,
              const std::function<void()>& poll);

  /// out = M in, for a field of the class `whole`. Each site's list is `stride` numbers long.
  void apply(const SiteTransform& transform, Buffer& rows, Parity whole, const Value* in, Value* out,
             Index stride) const;
  double bytes() const { return static_cast<double>(inverses_.bytes()); }

 private:
  /// A frequency, and the nearest one of the coarse grid or of its mirror image.
  struct Nearest {
    Index fine = 0, coarse = 0;
    bool flipped = false;
  };
  static std::vector<Nearest> nearest_of(const FrequencyAxis& fine, const FrequencyAxis& coarse);
  void invert(const Coupling& faded, const std::vector<Matrix>& means);
  void filter(Index batch, const std::vector<int>& copies, const ChannelSigns& signs, float* spectra,
              float* scratch) const;
  Index matrix_size() const {
    return std::ssize(slots_) * grid_.groups_for(std::ssize(slots_)) * grid_.kernels.lanes;
  }

  const FrequencyGrid& grid_;
  std::vector<int> slots_;  ///< Of the currents that take part.
  std::vector<Parity> parities_;
  /// A mean post that has no mirror differs from its image, and each has its own inverses.
  Index hands_ = 1, coarse_rows_ = 0;
  std::vector<Nearest> columns_,
      rows_;  ///< The rows are sorted, so that those of one inverse are neighbours.
  Buffer inverses_;
};

}  // namespace colonnade::posts
