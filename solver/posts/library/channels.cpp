#include "solver/posts/library/channels.hpp"

#include <algorithm>
#include <numbers>

namespace colonnade::posts {

Complex complex_share(int signed_order, bool is_tm, bool odd) {
  if (signed_order == 0) return is_tm != odd ? 1 : 0;
  // TE's sine is a quarter of a turn from TM's cosine, and so is an odd wave from an even one.
  const Complex quarter(0, signed_order > 0 ? -1 : 1);
  const double sign = signed_order < 0 && signed_order % 2 != 0 ? -1 : 1;
  return sign / std::numbers::sqrt2 * (is_tm ? 1 : quarter) * (odd ? quarter : 1);
}

std::vector<std::vector<Channel>> blocks_of(bool round, int orders) {
  std::vector<std::vector<Channel>> blocks(round ? orders + 2 : 4);
  for (int m = 0; m <= orders; ++m) {
    for (const bool odd : {false, true}) {
      const Channel channel{m, odd};
      if (!round) blocks[2 * int{odd} + int{odd != (m % 2 == 1)}].push_back(channel);
      if (round && (m == 0 || !odd)) blocks[channel.family()].push_back(channel);
    }
  }
  return blocks;
}

std::vector<BlockResponse> respond(const Scatterer& post, bool round, const std::vector<Matrix>& falling,
                                   const std::vector<bool>& is_tm) {
  const int orders = static_cast<int>(falling.size()) - 2, waves = static_cast<int>(is_tm.size());
  const std::vector<std::vector<Channel>> blocks = blocks_of(round, orders);
  std::vector<int> counts;
  for (const std::vector<Channel>& block : blocks) {
    counts.push_back(0);
    for (const Channel channel : block) counts.back() += falling[channel.family()].rows();
  }
  // Calls visit(the first column of one of the channel's complex orders, each wave's share in it).
  const auto for_each_order = [&](Channel channel, const auto& visit) {
    for (int m = channel.order; m >= -channel.order; m -= std::max(1, 2 * channel.order)) {
      Vector shares;
      for (const bool tm : is_tm) shares.push_back(complex_share(m, tm, channel.odd));
      visit((m + orders) * waves, shares);
    }
  };

  // The blocks do not mix, so one row carries a wave of each.
  Matrix rows(std::ranges::max(counts), Index{2 * orders + 1} * waves);
  for (const std::vector<Channel>& block : blocks) {
    int first = 0;
    for (const Channel channel : block) {
      const Matrix& own = falling[channel.family()];
      for_each_order(channel, [&](int column, const Vector& shares) {
        for (int row = 0; row < own.rows(); ++row)
          for (int w = 0; w < waves; ++w) rows[first + row][column + w] += shares[w] * own[row][w];
      });
      first += own.rows();
    }
  }
  rows = post.scatter(rows, true);

  std::vector<BlockResponse> responses;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    BlockResponse& response = responses.emplace_back(BlockResponse{blocks[b], {}});
    for (const Channel channel : blocks[b]) {
      Matrix& leaving = response.leaving.emplace_back(counts[b], waves);
      for_each_order(channel, [&](int column, const Vector& shares) {
        for (int row = 0; row < counts[b]; ++row)
          for (int w = 0; w < waves; ++w) leaving[row][w] += std::conj(shares[w]) * rows[row][column + w];
      });
    }
  }
  return responses;
}

}  // namespace colonnade::posts
