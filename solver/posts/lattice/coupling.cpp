#include "solver/posts/lattice/coupling.hpp"

#include <algorithm>
#include <numeric>

namespace colonnade::posts {
namespace {

/// The entries are listed in strips of so many pairs, whose four copies then stay in the first cache.
constexpr int strip_pairs = 16;

}  // namespace

Coupling::Coupling(const RadialFit& fit, const SitePattern& lattice, const Choice& choice,
                   const std::function<void()>& poll)
    : grid(choice.extent), groups_(grid.groups_for(std::ranges::max(choice.channels) + 1)) {
  const std::vector<Index> counts = list_entries(fit, choice.channels);
  make_tables(fit, offsets_within(lattice, choice.extent), choice, counts, poll);
}

std::vector<Index> Coupling::list_entries(const RadialFit& fit, const std::vector<int>& channels) {
  const Index lanes = grid.kernels.lanes;
  const auto missing = static_cast<int>(groups_ * lanes / 2);
  signs_ = Buffer(groups_ * lanes * sizeof(float));
  // By reciprocity the transform of G is symmetric, once each column is multiplied by (-1)^m.
  const auto sign_of = [&](int pair) { return fit.pairs[pair].order % 2 == 0 ? 1.0F : -1.0F; };
  std::vector<LatticeKernels::Pair> pairs;
  for (int pair = 0; pair < std::ssize(fit.pairs); ++pair) {
    const auto channel_of = [&](int slot) {
      if (slot < 0 || channels[slot] < 0) return missing;
      std::fill_n(signs_.as<float>() + 2 * Index{channels[slot]}, 2, sign_of(pair));
      return channels[slot];
    };
    pairs.push_back({channel_of(fit.pairs[pair].slots[0]), channel_of(fit.pairs[pair].slots[1])});
  }

  std::vector<const RadialFit::Entry*> kept;
  std::vector<Index> counts(fit.harmonics()), firsts(counts.size());
  const auto is_missing = [&](int pair) { return pairs[pair].even == missing && pairs[pair].odd == missing; };
  for (const RadialFit::Entry& entry : fit.entries) {
    if (is_missing(entry.row) || is_missing(entry.column) ||
        (entry.terms[0].empty() && entry.terms[1].empty()))
      continue;
    kept.push_back(&entry);
    for (int part = 0; part < 2; ++part) {
      Index& count = counts[fit.harmonic(entry, part)];
      count = std::max(count, std::ssize(entry.terms[part]));
    }
  }
  std::exclusive_scan(counts.begin(), counts.end(), firsts.begin(), Index{0});
  table_count_ = std::accumulate(counts.begin(), counts.end(), Index{0});
  std::ranges::stable_sort(kept, {},
                           [](const RadialFit::Entry* entry) { return entry->column / strip_pairs; });

  for (std::size_t i = 0; i < kept.size(); ++i) {
    const RadialFit::Entry& entry = *kept[i];
    if (i == 0 || entry.row != kept[i - 1]->row) rows_.push_back({pairs[entry.row], 0});
    ++rows_.back().entries;
    LatticeKernels::Entry& listed = entries_.emplace_back();
    listed.column = pairs[entry.column];
    // A product applies each entry and its transpose, so one on the diagonal counts twice.
    const double factor = sign_of(entry.column) * (entry.row == entry.column ? 0.5 : 1) / grid.gain();
    for (int part = 0; part < 2; ++part) {
      const int n = fit.harmonic(entry, part);
      listed.first[part] = static_cast<std::uint16_t>(firsts[n]);
      listed.terms[part] = static_cast<std::uint16_t>(entry.terms[part].size());
      for (const Complex term : entry.terms[part])
        coefficients_.emplace_back(factor * (n % 2 == 0 ? term : imaginary_unit * term));
    }
  }
  return counts;
}

void Coupling::make_tables(const RadialFit& fit, const SitePattern& offsets, const Choice& choice,
                           const std::vector<Index>& counts, const std::function<void()>& poll) {
  if (table_count_ == 0) return;
  const Index lanes = grid.kernels.lanes, block_size = 2 * table_count_ * lanes;
  // Two more blocks let a product ask for the next ones ahead of time.
  tables_ = Buffer::uncleared((grid.batches * grid.blocks_per_batch + 2) * block_size * sizeof(float));
  const SiteTransform transform(grid, offsets);
  // Two real functions of one parity share a channel. A harmonic has its cosines, and then its sines.
  const auto half_for = [](Index count) { return count + count % 2; };
  Buffer rows = Buffer::uncleared(transform.row_bytes(grid.groups_for(half_for(std::ranges::max(counts)))));
  Index first_table = 0;
  for (int n = 0; n < fit.harmonics(); first_table += counts[n++]) {
    if (counts[n] == 0) continue;
    if (poll) poll();
    const Index count = counts[n], half = half_for(count);
    std::vector<Parity> parities(half / 2, n % 2);
    parities.resize(half, 3 - n % 2);
    const ChannelSigns signs(grid, parities, 0);
    const auto source = [&](Index first, Index sites, float* values) {
      for (Index site = first; site < first + sites; ++site, values += signs.groups() * lanes) {
        const Point steps{offsets.sites[site][0] / 2.0, offsets.sites[site][1] / 2.0};
        const Complex offset(steps.x * offsets.step.x, steps.y * offsets.step.y);
        const double distance = std::sqrt(std::norm(offset));
        Complex turn = offsets.scale(site) * (choice.window ? choice.window(steps) : 1),
                power = distance > 0 ? offset / distance : 0;
        for (int rest = n; rest > 0; rest /= 2, power *= power)
          if (rest % 2 == 1) turn *= power;
        const std::complex<float> factors(turn);
        fit.evaluate(n, distance, count, values);
#pragma omp simd
        for (Index k = 0; k < count; ++k) {
          values[half + k] = values[k] * factors.imag();
          values[k] *= factors.real();
        }
      }
    };
    transform.analyse(signs, rows, source, [&](Index batch, float* spectra, float* by_lane) {
      for (Index block = 0; block < grid.blocks_per_batch; ++block) {
        for (Index group = 0; group < signs.groups(); ++group)
          grid.kernels.transpose(spectra + group * grid.batch_stride() + block * lanes * lanes,
                                 by_lane + group * lanes * lanes);
        float* table = tables_.as<float>() + (batch * grid.blocks_per_batch + block) * block_size +
                       2 * first_table * lanes;
        for (Index k = 0; k < 2 * count; ++k, table += lanes) {
          // At odd n the transforms are imaginary, so a channel's two parts have changed places.
          const Index lane = k % 2 * half + k / 2;
          const float *from = by_lane + (lane ^ n % 2) * lanes, sign = n % 2 == 1 && lane % 2 == 1 ? -1 : 1;
#pragma omp simd
          for (Index i = 0; i < lanes; ++i) table[i] = sign * from[i];
        }
      }
    });
  }
}

void Coupling::multiply(Index batch, float* spectra, int copies, float* scratch) const {
  const LatticeKernels::Product product{
      rows_.data(),       std::ssize(rows_),
      entries_.data(),    reinterpret_cast<const float*>(coefficients_.data()),
      signs_.as<float>(), groups_,
      table_count_};
  const float* tables =
      tables_.as<float>() + batch * grid.blocks_per_batch * 2 * table_count_ * grid.kernels.lanes;
  grid.kernels.couple(product, tables, grid.blocks_per_batch, spectra, grid.batch_stride(), copies, scratch);
}

}  // namespace colonnade::posts
