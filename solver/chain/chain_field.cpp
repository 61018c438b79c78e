#include "solver/chain/chain_field.hpp"

#include <cmath>

#include "core/machine/parallel.hpp"
#include "core/special/legendre.hpp"

namespace colonnade::walls {
namespace {

/// Fields cross the network in pieces of this many segments.
constexpr Index segments_per_message = 2048;
constexpr Index points_per_task = 4096;

}  // namespace

ChainField ChainField::gathered(Index count, const Team& team) const {
  return with_packing([&]<class Real>(const Packing<Real>&) {
    const Index each = part_count * stride_;
    ChainField all(*packings_, single_, {0, team.rank() == 0 ? count : 0});
    for (Index begin = 0; begin < count; begin += segments_per_message) {
      const Index end = std::min(count, begin + segments_per_message);
      const Range held{std::max(begin, segments_.begin), std::min(end, segments_.end)};
      std::vector<double> message((end - begin) * each);
      if (held.size() > 0)
        std::copy_n(part<Real>(held.begin, left_value), held.size() * each,
                    message.begin() + (held.begin - begin) * each);
      team.sum(message);
      if (team.rank() == 0) std::copy(message.begin(), message.end(), all.part<Real>(begin, left_value));
    }
    return all;
  });
}

void BoxValues::add(const BoxValues& other, Complex factor) {
  line.resize(std::max(line.size(), other.first + other.line.size()));
  parallel_for(std::ssize(other.line), points_per_task, [&](Index begin, Index end) {
    for (Index j = begin; j < end; ++j)
      for (int c = 0; c < lanes::channels; ++c) line[other.first + j][c] += factor * other.line[j][c];
  });
  for (std::size_t end = 0; end < ends.size(); ++end) {
    ends[end].resize(std::max(ends[end].size(), other.ends[end].size()));
    add_scaled(ends[end], other.ends[end], factor);
  }
}

Complex pairing(const BoxValues& loads, const BoxValues& traces) {
  assert(loads.line.empty() || traces.first + traces.line.size() <= loads.line.size());
  Channels sums{};
  for (std::size_t j = 0; !loads.line.empty() && j < traces.line.size(); ++j)
    for (int c = 0; c < lanes::channels; ++c) sums[c] += traces.line[j][c] * loads.line[traces.first + j][c];
  Complex sum = sums[0] + sums[1] + sums[2] + sums[3];
  for (std::size_t end = 0; end < loads.ends.size(); ++end) {
    if (!traces.ends[end].empty()) sum += dot(loads.ends[end], traces.ends[end].data());
  }
  return sum;
}

BoxValues patch_over(const Lattice& lattice, const SegmentChain& chain, Range run, const ChainField& field) {
  const Segment &first = chain.segments[run.begin], &last = chain.segments[run.end - 1];
  const auto cell = [&](double x) { return static_cast<Index>((x - lattice.first) / lattice.step); };
  // With a point to spare on each side, against rounding.
  const Index from = std::max<Index>(0, cell(first.left) - lanes::taps / 2);
  const Index to = std::min(lattice.count, cell(last.left + last.length) + lanes::taps / 2 + 2);
  BoxValues patch{std::vector<Channels>(to - from), {}, from};
  if (run.begin == 0 && !chain.half) patch.ends[0] = field.read(0, left_value);
  if (run.end == chain.size()) patch.ends[1] = field.read(run.end - 1, right_value);
  return patch;
}

BoxValues gathered(std::span<const BoxValues> patches, const Lattice& lattice, int unknowns,
                   const Team& team) {
  BoxValues all{std::vector<Channels>(lattice.count), {Vector(unknowns), Vector(unknowns)}};
  for (const BoxValues& patch : patches) all.add(patch, 1);
  team.sum({reinterpret_cast<double*>(all.line.data()), all.line.size() * lanes::channel_reals});
  for (Vector& end : all.ends) sum_over(team, end);
  return all;
}

lanes::Sampling make_sampling(int terms) {
  lanes::Sampling rule;
  rule.terms = terms;
  const std::vector<Node> nodes = legendre_rule(terms);
  for (int q = 0; q < terms; ++q) {
    rule.nodes[q] = nodes[q].at;
    for (int p = 0; p < terms; ++p) rule.moments[p][q] = nodes[q].weight * std::legendre(p, nodes[q].at);
  }
  // Lagrange's polynomials, in the offset from the middle of the taps.
  const auto place = [](int tap) { return tap - (lanes::taps - 1) / 2.0; };
  for (int tap = 0; tap < lanes::taps; ++tap) {
    rule.lagrange[0][tap] = 1;
    for (int other = 0; other < lanes::taps; ++other) {
      for (int d = lanes::taps - 1; other != tap && d >= 0; --d) {
        const double lower = d > 0 ? rule.lagrange[d - 1][tap] : 0;
        rule.lagrange[d][tap] = (lower - place(other) * rule.lagrange[d][tap]) / (tap - other);
      }
    }
  }
  return rule;
}

}  // namespace colonnade::walls
