#include "solver/chain/partition.hpp"

#include <omp.h>

#include <algorithm>
#include <cassert>

namespace colonnade::walls {
namespace {

/// A shorter piece takes too little time to pay for its thread and its joint.
constexpr Index segments_for_a_thread = 1024;
constexpr Index most_pieces = 4096;

}  // namespace

int piece_count(Index segments, const Team& team) {
  const auto threads = static_cast<Index>(team.agree(std::min(omp_get_max_threads(), omp_get_num_procs())));
  const Index each = std::clamp<Index>(segments / (segments_for_a_thread * team.size()), 1, threads);
  return static_cast<int>(std::clamp<Index>(each * team.size(), 2, most_pieces));
}

Partition::Partition(Index segments, int wanted, const Team& team) : bounds_{0} {
  assert(segments >= 2);
  const Index pieces = std::max<Index>(2, std::min<Index>(wanted, segments - 2));
  // The two outer pieces take two shares each.
  for (Index piece = 1; piece < pieces; ++piece) bounds_.push_back(segments * (piece + 1) / (pieces + 2));
  bounds_.push_back(segments);
  own_ = {ceil_div(team.rank() * pieces, team.size()), ceil_div((team.rank() + 1) * pieces, team.size())};
}

}  // namespace colonnade::walls
