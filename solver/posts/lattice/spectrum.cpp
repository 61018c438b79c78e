#include "solver/posts/lattice/spectrum.hpp"

#include <algorithm>
#include <cassert>
#include <limits>
#include <numeric>

#include "core/lanes/dispatch.hpp"
#include "core/machine/parallel.hpp"

namespace colonnade::posts {
namespace {

/// Short columns are batched to this many frequencies, so that padding wastes few lanes.
constexpr Index least_batch = 128;
/// A thread's task has about this many groups, which take far longer than handing it out.
constexpr Index groups_per_task = 4096;

/// A pass of the transform along one axis takes about this share of a product.
constexpr double pass_share = 0.025;

/// The fewest passes that make up a length, or none.
std::optional<std::vector<int>> radices_of(Index length, int largest = 8) {
  if (length == 1) return std::vector<int>{};
  std::optional<std::vector<int>> best;
  for (int radix = largest; radix > 1; --radix) {
    auto rest = length % radix == 0 ? radices_of(length / radix, radix) : std::nullopt;
    if (!rest || (best && best->size() <= rest->size() + 1)) continue;
    rest->push_back(radix);
    best = std::move(rest);
  }
  return best;
}

/// The tap of a site at so many half steps. A half step that remains is left to the line's shifts.
LatticeKernels::Tap tap_at(Index half_steps, Index length, double scale) {
  LatticeKernels::Tap tap{};
  for (int image = 0; image < 2; ++image) {
    const Index whole = (image == 0 ? half_steps : -half_steps) >> 1;
    const Complex factor =
        std::polar(scale, -pi / 2 * static_cast<double>(whole) / static_cast<double>(length));
    tap.index[image] = static_cast<std::int32_t>((whole % length + length) % length);
    tap.factor[image][0] = static_cast<float>(factor.real());
    tap.factor[image][1] = static_cast<float>(factor.imag());
  }
  return tap;
}

LatticeKernels::Line line_along(const FrequencyAxis& axis, const LatticeKernels::Tap* taps, Index count) {
  return {axis.length, axis.radices.data(), reinterpret_cast<const float*>(axis.roots.data()), nullptr, taps,
          count};
}

}  // namespace

FrequencyAxis::FrequencyAxis(Index least) : length(least) {
  double least_cost = std::numeric_limits<double>::max();
  for (Index tried = least; static_cast<double>(tried) < least_cost; ++tried) {
    const std::optional<std::vector<int>> found = radices_of(tried);
    if (!found) continue;
    const double cost = static_cast<double>(tried) * (1 + pass_share * static_cast<double>(found->size()));
    if (cost >= least_cost) continue;
    least_cost = cost;
    length = tried;
    radices = *found;
  }
  const double step = 2 * pi / static_cast<double>(length);
  for (Index place = 0; place < length; ++place) {
    roots.emplace_back(std::polar(1.0, -step * static_cast<double>(place)));
    Index frequency = 0, span = length;
    for (const int radix : radices) {
      frequency += place % span / (span / radix) * (length / span);
      span /= radix;
    }
    frequencies.push_back(std::remainder(step * (static_cast<double>(frequency) + 0.25), 2 * pi));
  }
}

FrequencyGrid::FrequencyGrid(std::array<Index, 2> least)
    : kernels(chosen_kernels<LatticeKernels>()),
      x(least[0]),
      y(least[1]),
      columns(x.length),
      columns_per_batch(std::min(x.length, ceil_div(least_batch, y.length))),
      batches(ceil_div(x.length, columns_per_batch)),
      blocks_per_batch(2 * ceil_div(columns_per_batch * y.length, 2 * kernels.lanes)) {
  std::iota(columns.begin(), columns.end(), 0);
  std::ranges::sort(columns, {}, [&](Index column) { return std::abs(x.frequencies[column]); });
}

ChannelSigns::ChannelSigns(const FrequencyGrid& grid, const std::vector<Parity>& channels, Parity whole)
    : groups_(grid.groups_for(std::ssize(channels))),
      width_(groups_ * grid.kernels.lanes),
      signs_(4 * width_ * sizeof(float)) {
  for (int image = 0; image < 4; ++image) {
    for (Index lane = 0; lane < 2 * std::ssize(channels); ++lane)
      signs_.as<float>()[image * width_ + lane] = sign_in(image, channels[lane / 2] ^ whole);
  }
}

SiteTransform::SiteTransform(const FrequencyGrid& grid, const SitePattern& pattern)
    : grid_(grid), x_copies_(pattern.mirrored[0] ? 1 : 2), y_copies_(pattern.mirrored[1] ? 1 : 2) {
  for (int x = 0; x < x_copies_; ++x)
    for (int y = 0; y < y_copies_; ++y) copies_.push_back(x + 2 * y);
  for (const double frequency : grid.x.frequencies) shifts_.emplace_back(std::polar(1.0, -frequency / 2));
  std::vector<LatticeKernels::Tap> by_place;
  site_taps_.reserve(pattern.sites.size());
  for (Index site = 0; site < std::ssize(pattern.sites); ++site) {
    const auto [x, y] = pattern.sites[site];
    if (site == 0 || y != pattern.sites[site - 1][1]) {
      row_starts_.push_back(site);
      is_shifted_.push_back(pattern.staggered && x % 2 != 0);
      row_taps_.push_back(tap_at(y, grid.y.length, pattern.scale(1, y)));
    }
    for (Index next = std::ssize(by_place); next <= x; ++next)
      by_place.push_back(tap_at(next, grid.x.length, pattern.scale(0, next)));
    site_taps_.push_back(by_place[x]);
    longest_row_ = std::max(longest_row_, site + 1 - row_starts_.back());
  }
  row_starts_.push_back(std::ssize(pattern.sites));
}

Index SiteTransform::row_bytes(Index groups) const {
  return std::ssize(row_taps_) * (x_copies_ * groups | 1) * line_stride() * Index{sizeof(float)};
}

void SiteTransform::analyse(const ChannelSigns& signs, Buffer& rows, const RowVisit& source,
                            const BatchVisit& visit) const {
  along_rows(signs, rows, source, false);
  along_columns(signs, rows, visit, false);
}

void SiteTransform::convolve(const ChannelSigns& signs, Buffer& rows, const RowVisit& source,
                             const BatchVisit& product, const RowVisit& sink) const {
  along_rows(signs, rows, source, false);
  along_columns(signs, rows, product, true);
  along_rows(signs, rows, sink, true);
}

void SiteTransform::along_rows(const ChannelSigns& signs, Buffer& rows, const RowVisit& visit,
                               bool back) const {
  const LatticeKernels& kernels = grid_.kernels;
  const Index groups = signs.groups(), width = groups * kernels.lanes;
  assert(static_cast<Index>(rows.bytes()) >= row_bytes(groups));
  const Index piece = ceil_div(groups_per_task, x_copies_ * groups * grid_.x.length);
  parallel_for(std::ssize(row_taps_), piece, [&](Index begin, Index end) {
    Buffer memory(longest_row_ * width * sizeof(float));
    float* values = memory.as<float>();
    for (Index row = begin; row < end; ++row) {
      const Index first = row_starts_[row], count = row_starts_[row + 1] - first;
      LatticeKernels::Line line = line_along(grid_.x, &site_taps_[first], count);
      if (is_shifted_[row]) line.shifts = reinterpret_cast<const float*>(shifts_.data());
      if (!back) visit(first, count, values);
      for (Index group = 0; group < groups; ++group) {
        float* direct = rows.as<float>() + (row * (x_copies_ * groups | 1) + group) * line_stride();
        const Index lane = group * kernels.lanes;
        const LatticeKernels::Spectra spectra{direct, direct + (x_copies_ - 1) * groups * line_stride(),
                                              signs.in(1) + lane};
        if (back) {
          kernels.backward(line, values + lane, width, spectra);
        } else {
          kernels.forward(line, values + lane, width, spectra);
        }
      }
      if (back) visit(first, count, values);
    }
  });
}

void SiteTransform::along_columns(const ChannelSigns& signs, Buffer& rows, const BatchVisit& visit,
                                  bool back) const {
  const LatticeKernels& kernels = grid_.kernels;
  const Index groups = signs.groups(), lanes = kernels.lanes, stride = grid_.batch_stride();
  const Index lines = std::ssize(copies_) * groups, row_stride = (x_copies_ * groups | 1) * line_stride();
  const LatticeKernels::Line line = line_along(grid_.y, row_taps_.data(), std::ssize(row_taps_));
  parallel_for(grid_.batches, 1 + groups_per_task * lanes / (lines * stride), [&](Index begin, Index end) {
    Buffer memory =
        Buffer::uncleared((lines * stride + grid_.scratch_for(std::ssize(copies_), groups)) * sizeof(float));
    float* spectra = memory.as<float>();
    for (Index batch = begin; batch < end; ++batch) {
      const Index first = batch * grid_.columns_per_batch;
      const Index count = std::min(grid_.columns_per_batch, grid_.x.length - first);
      const auto transform = [&](const auto& kernel) {
        for (Index source = 0; source < x_copies_ * groups; ++source) {
          const Index group = source % groups;
          for (Index k = 0; k < count; ++k) {
            float* direct =
                spectra + (source / groups * y_copies_ * groups + group) * stride + k * line.length * lanes;
            kernel(line, rows.as<float>() + source * line_stride() + grid_.columns[first + k] * lanes,
                   row_stride,
                   {direct, direct + (y_copies_ - 1) * groups * stride, signs.in(2) + group * lanes});
          }
        }
      };
      transform(kernels.forward);
      for (Index i = 0; i < lines; ++i)
        std::fill(spectra + i * stride + count * line.length * lanes, spectra + (i + 1) * stride, 0.0F);
      visit(batch, spectra, spectra + lines * stride);
      if (back) transform(kernels.backward);
    }
  });
}

}  // namespace colonnade::posts
