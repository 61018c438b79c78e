// Light that travels has far longer waves than the grid can hold. So the columns are first blurred with a
// Gaussian and thinned out, and the Gaussian's transform is divided out of the shorter sums.
#include <algorithm>
#include <cmath>
#include <map>

#include "core/machine/parallel.hpp"
#include "solver/grid/sheets.hpp"

namespace colonnade {
namespace {

/// The thinned columns sample the shortest wanted wave at least this often.
constexpr double samples_per_period = 4;
/// Aliases, and the Gaussian's tails, are weakened by exp(-this).
constexpr double suppression = 18;
/// A narrow band of wavenumbers gains nothing from more, and would pad a short device with a wide Gaussian.
constexpr Index longest_stride = 32;
constexpr Index sheet_columns_per_task = 256;
/// Neighbouring slots share cache lines, so several are gathered in one pass.
constexpr Index slots_together = 4;

/// Lengths are in columns. With a stride of 1, the filter changes nothing.
class Thinning {
 public:
  /// `turn` is the largest |kx| times the grid's spacing.
  explicit Thinning(double turn)
      : stride_(static_cast<Index>(
            std::clamp(2 * pi / (samples_per_period * turn), 1.0, static_cast<double>(longest_stride)))) {
    if (stride_ == 1) return;
    const double alias = 2 * pi / static_cast<double>(stride_) - turn;
    variance_ = 2 * suppression / (alias * alias - turn * turn);
    reach_ = static_cast<Index>(std::ceil(variance_ * alias));
    weights_.clear();
    for (Index n = -reach_; n <= reach_; ++n) {
      weights_.push_back(static_cast<double>(stride_) / std::sqrt(2 * pi * variance_) *
                         std::exp(-static_cast<double>(n * n) / (2 * variance_)));
    }
  }

  Index stride() const { return stride_; }
  /// The first thinned column lies this far before the first one of the source.
  Index reach() const { return reach_; }
  /// What undoes the blur of a wave that turns by this much in each column.
  Complex gain(Complex turn) const { return std::exp(variance_ / 2 * turn * turn); }

  template <class Real>
  Field apply(const Field& source, Index first, Index count) const {
    Field thin((count - 1 + 2 * reach_) / stride_ + 1, source.slots(), source.precision());
    const Index size = Index{2} * source.slots();
    const auto* in = reinterpret_cast<const Real*>(source.data<Real>()) + first * size;
    parallel_for(thin.columns(), sheet_columns_per_task, [&](Index begin, Index end) {
      for (Index column = begin; column < end; ++column) {
        Real* out = reinterpret_cast<Real*>(thin.data<Real>()) + column * size;
        const Index lowest = column * stride_ - 2 * reach_;
        for (Index n = std::max<Index>(0, lowest); n < std::min(count, column * stride_ + 1); ++n) {
          const auto weight = static_cast<Real>(weights_[n - lowest]);
          const Real* row = in + n * size;
#pragma omp simd
          for (Index i = 0; i < size; ++i) out[i] += weight * row[i];
        }
      }
    });
    return thin;
  }

 private:
  Index stride_, reach_ = 0;
  double variance_ = 0;
  std::vector<double> weights_{1};
};

}  // namespace

std::vector<Complex> sheet_spectra(const Grid& grid, const Field& polarization, Index first, Index count,
                                   double origin, const Progression& wavenumbers) {
  const Index slots = grid.slot_count();
  std::vector<Complex> spectra(slots * wavenumbers.count);
  if (count == 0 || wavenumbers.count == 0) return spectra;
  const Thinning thinning(
      grid.spacing * std::max(std::abs(wavenumbers.first), std::abs(wavenumbers[wavenumbers.count - 1])));
  const Field thin = with_real(polarization.precision(), [&]<class Real>(Real) {
    return thinning.apply<Real>(polarization, first, count);
  });
  const Index columns = thin.columns();
  const ChirpSum sum({origin - grid.x(first - thinning.reach()),
                      -grid.spacing * static_cast<double>(thinning.stride()), columns},
                     wavenumbers);
  // The factors that turn the thinned sums into S, for each staggering of the slots.
  std::map<double, std::vector<Complex>> scales;
  for (const Slot& slot : grid.slots) {
    for (std::vector<Complex>& scale = scales[slot.shift]; std::ssize(scale) < wavenumbers.count;) {
      const Complex turn = wavenumbers[std::ssize(scale)] * grid.spacing;
      scale.push_back(grid.spacing * grid.spacing * thinning.gain(turn) *
                      std::exp(-imaginary_unit * turn * slot.shift));
    }
  }
  parallel_for(slots, slots_together, [&](Index begin, Index end) {
    Buffer work = sum.work_space(), gathered((end - begin) * columns * sizeof(Complex));
    Complex* rows = gathered.as<Complex>();
    with_real(thin.precision(), [&]<class Real>(Real) {
      for (Index column = 0; column < columns; ++column)
        for (Index slot = begin; slot < end; ++slot)
          rows[(slot - begin) * columns + column] = thin.data<Real>()[column * slots + slot];
    });
    std::vector<Complex> sums(wavenumbers.count);
    for (Index slot = begin; slot < end; ++slot) {
      sum.apply(std::span(rows + (slot - begin) * columns, columns), sums, work);
      const std::vector<Complex>& scale = scales.at(grid.slots[slot].shift);
      for (Index m = 0; m < wavenumbers.count; ++m) spectra[m * slots + slot] = sums[m] * scale[m];
    }
  });
  return spectra;
}

}  // namespace colonnade
