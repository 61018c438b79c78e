#include "solver/posts/lattice/site_responses.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "core/lanes/dispatch.hpp"
#include "core/machine/parallel.hpp"

namespace colonnade::posts {

SiteResponses::SiteResponses(const Currents& currents, const ResponseTable& responses, const Folding& folding,
                             std::span<const Post> posts, double bytes)
    : kernels_(chosen_kernels<LatticeKernels>()), slots_(currents.slots()) {
  Layout &other = layouts_[0], &round = layouts_[1];
  for (const Matrix& patterns : currents.patterns) pattern_counts_.push_back(patterns.rows());
  // A round post has a block for the even and one for the odd currents of each order, with the same matrix.
  other.blocks.resize(4);
  round.blocks.resize(2 * pattern_counts_.size());
  for (int i = 0; i < std::ssize(slots_); ++i) {
    other.blocks[parity_of(slots_[i])].slots.push_back(i);
    round.blocks[2 * slots_[i].order + (slots_[i].odd && slots_[i].order > 0 ? 1 : 0)].slots.push_back(i);
  }
  for (Layout& each : layouts_) {
    for (std::size_t i = 0; i < each.blocks.size(); ++i) {
      const Index size = std::ssize(each.blocks[i].slots);
      const bool is_shared = &each == &round && i % 2 == 1;
      each.blocks[i].offset =
          is_shared ? each.blocks[i - 1].offset : std::exchange(each.size, each.size + size * padded(size));
    }
  }

  const std::vector<Index> offsets = store(responses.table);
  for (const auto& images : folding.images) {
    first_terms_.push_back(std::ssize(terms_));
    for (const ResponseTable::Share share : responses.shares(images[0]))
      terms_.push_back(
          {offsets[share.entry], static_cast<float>(share.weight), responses.table[share.entry].round});
    const bool is_round = std::ssize(terms_) == first_terms_.back() || terms_.back().round;
    turns_.emplace_back(is_round ? 1 : std::polar(1.0, posts[images[0]].rotation));
  }
  first_terms_.push_back(std::ssize(terms_));
  // Two entries of a table that stays in the cache are as quick as one that comes from memory.
  if (terms_.size() > 2 * turns_.size()) blend(bytes);
}

std::vector<Index> SiteResponses::store(const std::vector<Response>& table) {
  std::vector<Index> offsets{0};
  for (const Response& entry : table) offsets.push_back(offsets.back() + layout(entry.round).size);
  entries_ = Buffer(offsets.back() * sizeof(Value));
  for (std::size_t entry = 0; entry < table.size(); ++entry) {
    const bool round = table[entry].round;
    for (std::size_t i = 0; i < table[entry].blocks.size(); ++i) {
      const Matrix& matrix = table[entry].blocks[i];
      Value* to = entries_.as<Value>() + offsets[entry] + layout(round).blocks[round ? 2 * i : i].offset;
      for (int row = 0; row < matrix.rows(); ++row, to += padded(matrix.rows()))
        std::transform(matrix[row], matrix[row] + matrix.rows(), to,
                       [](Complex each) { return Value(each); });
    }
  }
  return offsets;
}

void SiteResponses::blend(double bytes) {
  std::map<std::vector<Term>, Index> offsets;
  std::vector<const std::pair<const std::vector<Term>, Index>*> sums;
  std::vector<Term> blended;
  std::vector<Index> firsts{0};
  Index size = 0;
  for (std::size_t site = 0; site < turns_.size(); ++site) {
    if (first_terms_[site] < first_terms_[site + 1]) {
      const bool round = terms_[first_terms_[site]].round;
      const auto [found, is_new] = offsets.try_emplace(
          {terms_.begin() + first_terms_[site], terms_.begin() + first_terms_[site + 1]}, size);
      if (is_new) sums.push_back(&*found);
      if (is_new) size += layout(round).size;
      if (static_cast<double>(size) * sizeof(Value) > bytes) return;
      blended.push_back({found->second, 1, round});
    }
    firsts.push_back(std::ssize(blended));
  }
  Buffer entries(size * sizeof(Value));
  parallel_for(std::ssize(sums), 64, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      float* sum = entries.as<float>() + 2 * sums[i]->second;
      for (const Term& term : sums[i]->first) {
        const float *part = entries_.as<float>() + 2 * term.offset, weight = term.weight;
        const Index count = 2 * layout(term.round).size;
#pragma omp simd
        for (Index k = 0; k < count; ++k) sum[k] += weight * part[k];
      }
    }
  });
  entries_ = std::move(entries);
  terms_ = std::move(blended);
  first_terms_ = std::move(firsts);
}

void SiteResponses::rotate(Value turn, Value* values) const {
  Value power = 1;
  values += pattern_counts_[0];
  for (std::size_t order = 1; order < pattern_counts_.size(); values += 2 * Index{pattern_counts_[order++]}) {
    power *= turn;
    Value *even = values, *odd = values + pattern_counts_[order];
    for (int i = 0; i < pattern_counts_[order]; ++i) {
      const Value first = even[i], second = odd[i];
      even[i] = power.real() * first + power.imag() * second;
      odd[i] = power.real() * second - power.imag() * first;
    }
  }
}

void SiteResponses::apply(Index first, Index count, const Value* in, Value* out, Index stride) const {
  const Index size = std::ssize(slots_), width = padded(size);
  Buffer memory = Buffer::uncleared(3 * width * sizeof(Value));
  Value *product = memory.as<Value>(), *gathered = product + width, *rotated = gathered + width;
  for (Index site = first; site < first + count; ++site, in += stride, out += stride) {
    const bool is_rotated = turns_[site] != 1.0F;
    if (is_rotated) {
      std::copy_n(in, size, rotated);
      rotate(turns_[site], rotated);
    }
    const Value* falling = is_rotated ? rotated : in;
    std::fill_n(out, size, Value{});
    for (Index i = first_terms_[site]; i < first_terms_[site + 1]; ++i) {
      const Term term = terms_[i];
      for (const Block& block : layout(term.round).blocks) {
        const Index rows = std::ssize(block.slots);
        if (rows == 0) continue;
        // The slots of a round post's block follow each other.
        for (Index k = 0; !term.round && k < rows; ++k) gathered[k] = falling[block.slots[k]];
        kernels_.multiply(entries_.as<float>() + 2 * (term.offset + block.offset), rows,
                          reinterpret_cast<const float*>(term.round ? falling + block.slots[0] : gathered),
                          reinterpret_cast<float*>(product));
        for (Index k = 0; k < rows; ++k) out[block.slots[k]] += term.weight * product[k];
      }
    }
    if (is_rotated) rotate(std::conj(turns_[site]), out);
  }
}

Matrix SiteResponses::whole_at(Index site) const {
  const Index size = std::ssize(slots_);
  Matrix t(size, size);
  std::vector<Value> unit(size), column(size);
  for (Index j = 0; j < size; ++j) {
    unit[j] = 1;
    apply(site, 1, unit.data(), column.data(), size);
    unit[j] = 0;
    std::ranges::copy(column, t[j]);
  }
  return t;
}

MeanPost SiteResponses::mean(double fill) const {
  // The golden ratio spreads the samples, whatever period the design has.
  constexpr Index most_samples = 233;
  constexpr double least_spread = 1e-6;
  const Index sites = std::ssize(turns_), samples = std::min(sites, most_samples);
  const auto square_of = [](const Matrix& t) {
    return std::accumulate(t.values().begin(), t.values().end(), 0.0,
                           [](double sum, Complex each) { return sum + std::norm(each); });
  };
  const double share = fill / static_cast<double>(samples);
  MeanPost mean{Matrix(std::ssize(slots_), std::ssize(slots_))};
  double square = 0;
  for (Index i = 0; i < samples; ++i) {
    const double place = std::fmod((static_cast<double>(i) + 0.5) * std::numbers::phi, 1);
    const Matrix t = whole_at(samples == sites ? i : static_cast<Index>(place * static_cast<double>(sites)));
    mean.response.add(t, share);
    square += share * square_of(t);
  }
  if (square > 0) mean.spread = std::max(least_spread, 1 - square_of(mean.response) / square);
  return mean;
}

double SiteResponses::bytes() const {
  return static_cast<double>(entries_.bytes() + terms_.size() * sizeof(Term) +
                             turns_.size() * (sizeof(Value) + sizeof(Index)));
}

}  // namespace colonnade::posts
