#include "solver/posts/lattice/mean_lattice.hpp"

#include <algorithm>
#include <numeric>

#include "core/machine/parallel.hpp"

namespace colonnade::posts {
namespace {

/// Beyond so many currents, M would cost more than G.
constexpr Index most_mean_currents = 64;
/// A current takes part if this much of it returns from the other posts.
constexpr double least_loop_gain = 0.25;

/// In steps: how far a wave gets among posts that have nothing in common. It gets farther as they differ
/// less.
constexpr double reach_at_full_spread = 12;
/// Every product reads all inverses, which should stay in the last cache.
constexpr double most_inverse_bytes = 16e6;
/// A mean post is its own mirror image if their difference has this share of its square, or less.
constexpr double least_handedness = 1e-4;

/// The mean post in some slots, and its mirror image if that differs. The entries between two parities change
/// their sign in a mirror, so in a design that has one they cancel.
std::vector<Matrix> hands_of(const Matrix& mean, const std::vector<int>& slots,
                             const std::vector<Parity>& parities, bool has_mirror) {
  std::vector<Matrix> hands(2, Matrix(std::ssize(slots), std::ssize(slots)));
  double even = 0, handed = 0;
  for (int i = 0; i < std::ssize(slots); ++i) {
    for (int j = 0; j < std::ssize(slots); ++j) {
      const bool is_handed = parities[i] != parities[j];
      hands[0][i][j] = is_handed && has_mirror ? 0 : mean[slots[i]][slots[j]];
      hands[1][i][j] = is_handed ? -hands[0][i][j] : hands[0][i][j];
      (is_handed ? handed : even) += std::norm(hands[0][i][j]);
    }
  }
  hands.resize(handed > least_handedness * even ? 2 : 1);
  return hands;
}

/// The currents that couple most, in the order of their slots. They fill whole groups.
std::vector<int> coupled_slots(const RadialFit& fit, const Matrix& mean, const FrequencyGrid& grid) {
  std::vector<double> sizes(fit.pairs.size()), by_pair(sizes.size()), gains(mean.rows());
  for (std::size_t pair = 0; pair < sizes.size(); ++pair) {
    for (const int slot : fit.pairs[pair].slots) {
      double square = 0;
      for (int j = 0; slot >= 0 && j < mean.columns(); ++j) square += std::norm(mean[slot][j]);
      sizes[pair] = std::max(sizes[pair], std::sqrt(square));
    }
  }
  for (const RadialFit::Entry& entry : fit.entries) {
    const double gain = entry.near_square * sizes[entry.row] * sizes[entry.column];
    by_pair[entry.row] += gain;
    if (entry.column != entry.row) by_pair[entry.column] += gain;
  }
  for (std::size_t pair = 0; pair < sizes.size(); ++pair)
    for (const int slot : fit.pairs[pair].slots)
      if (slot >= 0) gains[slot] = std::sqrt(by_pair[pair]);
  std::vector<int> slots(gains.size());
  std::iota(slots.begin(), slots.end(), 0);
  std::ranges::stable_sort(slots, {}, [&](int slot) { return -gains[slot]; });
  const Index strong = std::ranges::count_if(gains, [](double gain) { return gain > least_loop_gain; });
  const Index count =
      grid.groups_for(std::clamp<Index>(strong, 1, most_mean_currents)) * grid.kernels.lanes / 2;
  slots.resize(std::min(count, std::ssize(slots)));
  std::ranges::sort(slots);
  return slots;
}

}  // namespace

MeanLattice::MeanLattice(const RadialFit& fit, const Folding& folding, const MeanPost& mean,
                         const std::vector<Parity>& parities, const FrequencyGrid& grid,
                         const std::function<void()>& poll)
    : grid_(grid) {
  slots_ = coupled_slots(fit, mean.response, grid);
  std::vector<int> channels(parities.size(), -1);
  for (int i = 0; i < std::ssize(slots_); ++i) {
    channels[slots_[i]] = i;
    parities_.push_back(parities[slots_[i]]);
  }
  const std::vector<Matrix> means = hands_of(mean.response, slots_, parities_, folding.mirrors() != 0);
  hands_ = std::ssize(means);

  const double affordable =
      std::sqrt(most_inverse_bytes / static_cast<double>(hands_ * matrix_size() * Index{sizeof(float)}));
  const auto reach = static_cast<Index>(std::min(affordable, reach_at_full_spread / mean.spread));
  const std::array<Index, 2> extent{std::min(folding.extent[0], reach), std::min(folding.extent[1], reach)};
  const auto window = [&](Point steps) {
    return (1 - steps.x / static_cast<double>(extent[0])) * (1 - steps.y / static_cast<double>(extent[1]));
  };
  const Coupling faded(fit, folding.pattern, {extent, channels, window}, poll);
  coarse_rows_ = faded.grid.y.length;
  columns_ = nearest_of(grid.x, faded.grid.x);
  rows_ = nearest_of(grid.y, faded.grid.y);
  std::ranges::stable_sort(rows_, {}, &Nearest::coarse);
  invert(faded, means);
}

std::vector<MeanLattice::Nearest> MeanLattice::nearest_of(const FrequencyAxis& fine,
                                                          const FrequencyAxis& coarse) {
  // The coarse frequencies and their negatives lie in the middles of equal bins.
  const auto bin = [&](double frequency) {
    return static_cast<Index>(std::abs(frequency) / pi * static_cast<double>(coarse.length));
  };
  std::vector<Index> by_bin(coarse.length);
  for (Index i = 0; i < coarse.length; ++i) by_bin[bin(coarse.frequencies[i])] = i;
  std::vector<Nearest> nearest;
  for (Index i = 0; i < fine.length; ++i) {
    const Index found = by_bin[bin(fine.frequencies[i])];
    nearest.push_back({i, found, fine.frequencies[i] * coarse.frequencies[found] < 0});
  }
  return nearest;
}

void MeanLattice::invert(const Coupling& faded, const std::vector<Matrix>& means) {
  const FrequencyGrid& coarse = faded.grid;
  const Index size = std::ssize(slots_), groups = coarse.groups_for(size), lanes = coarse.kernels.lanes;
  const Index width = groups * lanes, stride = coarse.batch_stride();
  inverses_ = Buffer::uncleared(coarse.x.length * coarse_rows_ * hands_ * matrix_size() * sizeof(float));
  parallel_for(coarse.batches, 1, [&](Index batch, Index) {
    Buffer memory((groups * stride + coarse.scratch_for(1, groups)) * sizeof(float)),
        column(width * sizeof(float));
    float* spectra = memory.as<float>();
    const Index first = batch * coarse.columns_per_batch;
    const Index count = std::min(coarse.columns_per_batch, coarse.x.length - first) * coarse_rows_;
    const auto matrix_at = [&](Index k, Index hand) {
      const Index frequency = coarse.columns[first + k / coarse_rows_] * coarse_rows_ + k % coarse_rows_;
      return inverses_.as<float>() + (frequency * hands_ + hand) * matrix_size();
    };
    std::vector<Index> pivots(size);
    for (Index hand = 0; hand < hands_; ++hand) {
      for (Index j = 0; j < size; ++j) {
        for (Index i = 0; i < size; ++i) column.as<Value>()[i] = Value(-coarse.gain() * means[hand][j][i]);
        for (Index group = 0; group < groups; ++group)
          for (Index k = 0; k < count; ++k)
            std::copy_n(column.as<float>() + group * lanes, lanes, spectra + group * stride + k * lanes);
        faded.multiply(batch, spectra, 1, spectra + groups * stride);
        for (Index k = 0; k < count; ++k) {
          float* to = matrix_at(k, hand) + j * width;
          for (Index group = 0; group < groups; ++group)
            std::copy_n(spectra + group * stride + k * lanes, lanes, to + group * lanes);
          to[2 * j] += 1;
        }
      }
      for (Index k = 0; k < count; ++k) coarse.kernels.invert(matrix_at(k, hand), size, pivots.data());
    }
  });
}

void MeanLattice::filter(Index batch, const std::vector<int>& copies, const ChannelSigns& signs,
                         float* spectra, float* scratch) const {
  const Index first = batch * grid_.columns_per_batch, stride = grid_.batch_stride(), size = matrix_size();
  for (Index k = 0; k < std::min(grid_.columns_per_batch, grid_.x.length - first); ++k) {
    const Nearest& column = columns_[grid_.columns[first + k]];
    for (const Nearest& row : rows_) {
      const int flips = (column.flipped ? 1 : 0) + (row.flipped ? 2 : 0);
      const float* inverses =
          inverses_.as<float>() + (column.coarse * coarse_rows_ + row.coarse) * hands_ * size;
      float* values = spectra + (k * grid_.y.length + row.fine) * grid_.kernels.lanes;
      for (const int copy : copies) {
        const Index hand = sign_in(copy ^ flips, 3) < 0 ? hands_ - 1 : 0;
        grid_.kernels.filter(inverses + hand * size, std::ssize(slots_), signs.in(flips), values, stride,
                             scratch);
        values += signs.groups() * stride;
      }
    }
  }
}

void MeanLattice::apply(const SiteTransform& transform, Buffer& rows, Parity whole, const Value* in,
                        Value* out, Index stride) const {
  const ChannelSigns signs(grid_, parities_, whole);
  const Index size = std::ssize(slots_), width = signs.groups() * grid_.kernels.lanes;
  const auto scale = static_cast<float>(1 / grid_.gain());
  transform.convolve(
      signs, rows,
      [&](Index first, Index count, float* values) {
        for (Index site = first; site < first + count; ++site, values += width)
          for (Index i = 0; i < size; ++i)
            reinterpret_cast<Value*>(values)[i] = in[site * stride + slots_[i]];
      },
      [&](Index batch, float* spectra, float* scratch) {
        filter(batch, transform.copies(), signs, spectra, scratch);
      },
      [&](Index first, Index count, float* values) {
        if (out != in) std::copy_n(in + first * stride, count * stride, out + first * stride);
        for (Index site = first; site < first + count; ++site, values += width)
          for (Index i = 0; i < size; ++i)
            out[site * stride + slots_[i]] = scale * reinterpret_cast<Value*>(values)[i];
      });
}

}  // namespace colonnade::posts
