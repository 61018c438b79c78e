// Convolutions over the sites of a lattice, by Fourier transforms that need no padding.
//
// Along an axis of H sites, a convolution without wrapping takes 2 H frequencies. Those at odd multiples of
// pi / 2H are the H frequencies 2 pi (l + 1/4) / H and their negatives. A field's spectrum at the negatives
// is that of its mirror image at the first H. So with P for the product at those H x H frequencies alone,
//     G = 1/4 times the sum over the four mirror images R of R P R,
// and one table of G serves all four "copies". A field that is even or odd under a mirror is its own image,
// and needs half of the copies, and half of the transforms along x.
#pragma once

#include "core/machine/buffer.hpp"
#include "solver/posts/lattice/folding.hpp"
#include "solver/posts/lattice/lanes/kernels.hpp"

namespace colonnade::posts {

/// The transform along one axis.
struct FrequencyAxis {
  /// Its length is the quickest that is long enough. It has no prime factor above 7.
  explicit FrequencyAxis(Index least);

  Index length;
  std::vector<int> radices;
  std::vector<std::complex<float>> roots;
  /// In radians per step, between -pi and pi, in the order in which the transform leaves them.
  std::vector<double> frequencies;
};

/// The frequencies of a plane, in batches of whole columns along y. A batch is padded to pairs of blocks,
/// each of `lanes`.
struct FrequencyGrid {
  explicit FrequencyGrid(std::array<Index, 2> least);

  const LatticeKernels& kernels;
  FrequencyAxis x, y;
  std::vector<Index> columns;  ///< In the order of the batches, which is that of their distances from 0.
  Index columns_per_batch, batches, blocks_per_batch;

  Index groups_for(Index channels) const { return ceil_div(2 * channels, kernels.lanes); }
  /// The floats in one group's spectrum over a batch. The odd one keeps groups from sharing the cache's sets.
  Index batch_stride() const { return (blocks_per_batch * kernels.lanes + 1) * kernels.lanes; }
  /// The floats that `LatticeKernels::couple` works in.
  Index scratch_for(Index copies, Index groups) const {
    return 4 * copies * (groups + 1) * kernels.lanes * kernels.lanes;
  }
  /// Over a forward and a backward transform, the sum of the copies grows by this factor.
  double gain() const { return 4 * static_cast<double>(x.length * y.length); }
};

/// The sign that each lane of each group takes in each of the four images.
class ChannelSigns {
 public:
  /// For a field of the class `whole`.
  ChannelSigns(const FrequencyGrid& grid, const std::vector<Parity>& channels, Parity whole);

  Index groups() const { return groups_; }
  const float* in(int image) const { return signs_.as<float>() + image * width_; }

 private:
  Index groups_, width_;
  Buffer signs_;
};

/// The transforms between the sites of a pattern and a grid of frequencies.
class SiteTransform {
 public:
  /// Gets the first site of a row, their number, and each one's groups in turn.
  using RowVisit = std::function<void(Index first, Index count, float* values)>;
  /// Gets each copy's groups in turn, `batch_stride` apart, and room for `LatticeKernels::couple`.
  using BatchVisit = std::function<void(Index batch, float* spectra, float* scratch)>;

  /// The grid must outlive it.
  SiteTransform(const FrequencyGrid& grid, const SitePattern& pattern);

  /// The mirrors that made each copy.
  const std::vector<int>& copies() const { return copies_; }
  /// Of the `rows` that the functions below work in.
  Index row_bytes(Index groups) const;

  /// `source` writes the values, and `visit` reads their spectra. Both are called from many threads.
  void analyse(const ChannelSigns& signs, Buffer& rows, const RowVisit& source,
               const BatchVisit& visit) const;
  /// `product` changes the spectra, and `sink` reads the values that they then have, times the grid's gain.
  void convolve(const ChannelSigns& signs, Buffer& rows, const RowVisit& source, const BatchVisit& product,
                const RowVisit& sink) const;

 private:
  void along_rows(const ChannelSigns& signs, Buffer& rows, const RowVisit& visit, bool back) const;
  void along_columns(const ChannelSigns& signs, Buffer& rows, const BatchVisit& visit, bool back) const;
  Index line_stride() const { return (grid_.x.length | 1) * grid_.kernels.lanes; }

  const FrequencyGrid& grid_;
  Index x_copies_, y_copies_, longest_row_ = 0;
  std::vector<int> copies_;
  std::vector<Index> row_starts_;  ///< With the end of the last row.
  std::vector<bool> is_shifted_;   ///< Whether a row lies half a step along x from the others.
  std::vector<LatticeKernels::Tap> site_taps_, row_taps_;
  std::vector<std::complex<float>> shifts_;
};

}  // namespace colonnade::posts
