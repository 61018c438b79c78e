#include "solver/chain/gather.hpp"

#include <algorithm>

namespace colonnade::walls {
namespace {

/// Fields cross the network in pieces of this many segments.
constexpr Index segments_per_message = 2048;

}  // namespace

Traces gathered(ChainView view, const Traces& own, const Team& team) {
  std::vector<Channels> weights(view.frame.lattice.count);
  const auto add = [](Channels& sum, const Channels& term) {
    for (int c = 0; c < lanes::channels; ++c) sum[c] += term[c];
  };
  for (const Traces::Patch& patch : own.patches) {
    for (std::size_t j = 0; j < patch.weights.size(); ++j) {
      add(weights[patch.first + j], patch.weights[j]);
      if (view.chain.half) add(weights[weights.size() - 1 - patch.first - j], patch.weights[j]);
    }
  }
  team.sum({reinterpret_cast<double*>(weights.data()), weights.size() * lanes::channel_reals});
  Traces all{{}, {own.ends[view.chain.half ? 1 : 0], own.ends[1]}};
  all.patches.push_back({0, std::move(weights)});
  for (Vector& end : all.ends) {
    end.resize(view.sections.basis().size());
    team.sum({reinterpret_cast<double*>(end.data()), 2 * end.size()});
  }
  return all;
}

ChainField gathered(const Packings& packings, Index count, const ChainField& own, const Team& team) {
  return own.with_packing(packings, [&]<class Real>(const Packing<Real>& packing) {
    const Index each = part_count * packing.vector();
    ChainField all(packing, {0, team.rank() == 0 ? count : 0});
    for (Index begin = 0; begin < count; begin += segments_per_message) {
      const Index end = std::min(count, begin + segments_per_message);
      const Range held{std::max(begin, own.segments().begin), std::min(end, own.segments().end)};
      std::vector<double> message((end - begin) * each);
      if (held.size() > 0)
        std::copy_n(own.part<Real>(held.begin, left_value), held.size() * each,
                    message.begin() + (held.begin - begin) * each);
      team.sum(message);
      if (team.rank() == 0) std::copy(message.begin(), message.end(), all.part<Real>(begin, left_value));
    }
    return all;
  });
}

}  // namespace colonnade::walls
