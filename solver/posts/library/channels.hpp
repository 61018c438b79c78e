// A post's response in the real waves of lattice/currents.hpp, which its mirrors keep apart.
#pragma once

#include "solver/posts/response/scatterer.hpp"

namespace colonnade::posts {

/// The real waves of one order that are even in y, or odd.
struct Channel {
  int order = 0;
  bool odd = false;

  /// The two channels of an order above 0 share their patterns. Those of order 0 are TM and TE, and do not.
  int family() const { return order == 0 && !odd ? 0 : order + 1; }
};

/// The amplitudes of exp(+-i m phi) in one real wave of amplitude 1. The same numbers, conjugated, give a
/// real wave's share in the amplitudes of exp(+-i m phi).
Complex complex_share(int signed_order, bool is_tm, bool odd);

/// The channels that a post couples. A round post keeps each to itself, and answers an odd one as it does the
/// even one, which alone is listed above order 0. Any other has four blocks, as in lattice/responses.hpp.
std::vector<std::vector<Channel>> blocks_of(bool round, int orders);

/// What leaves a post for some waves in each channel.
struct BlockResponse {
  std::vector<Channel> channels;
  /// For each of `channels`: a row for each falling wave of each channel in turn.
  std::vector<Matrix> leaving;
};

/// `falling` has some rows for each family, with the modes and the light waves, whose polarizations are
/// `is_tm`. What leaves has the first `waves_out` of those, which are the modes or all.
std::vector<BlockResponse> respond(const Scatterer& post, bool round, const std::vector<Matrix>& falling,
                                   const std::vector<bool>& is_tm, int waves_out);

/// A fin is given so many rows at once. Each has all its orders, so more would not stay in the cache.
inline constexpr int fin_rows_at_once = 32;

}  // namespace colonnade::posts
