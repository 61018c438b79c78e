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
                                   const std::vector<bool>& is_tm, int waves_out) {
  const int orders = static_cast<int>(falling.size()) - 2, waves = static_cast<int>(is_tm.size());
  std::vector<BlockResponse> responses;
  int most = 0;
  for (const std::vector<Channel>& block : blocks_of(round, orders)) {
    int count = 0;
    for (const Channel channel : block) count += falling[channel.family()].rows();
    responses.push_back({block, std::vector(block.size(), Matrix(count, waves_out))});
    most = std::max(most, count);
  }
  // Calls visit(the number of one of the channel's complex orders, each wave's share in it).
  const auto for_each_order = [&](Channel channel, const auto& visit) {
    for (int m = channel.order; m >= -channel.order; m -= std::max(1, 2 * channel.order)) {
      const Complex of_tm = complex_share(m, true, channel.odd), of_te = complex_share(m, false, channel.odd);
      Vector shares;
      for (const bool tm : is_tm) shares.push_back(tm ? of_tm : of_te);
      visit(m + orders, shares);
    }
  };

  // A circle solves its walls anew each time that it is asked.
  for (int begin = 0, end = 0; begin < most; begin = end) {
    end = round ? most : std::min(most, begin + fin_rows_at_once);
    // The blocks do not mix, so one row carries a wave of each.
    Matrix rows(end - begin, Index{2 * orders + 1} * waves);
    for (const BlockResponse& block : responses) {
      int first = 0;
      for (const Channel channel : block.channels) {
        const Matrix& own = falling[channel.family()];
        for_each_order(channel, [&](int order, const Vector& shares) {
          for (int row = std::max(begin, first); row < std::min(end, first + own.rows()); ++row)
            for (int w = 0; w < waves; ++w)
              rows[row - begin][order * waves + w] += shares[w] * own[row - first][w];
        });
        first += own.rows();
      }
    }
    rows = post.scatter(rows, waves_out == waves);
    for (BlockResponse& block : responses) {
      for (std::size_t c = 0; c < block.channels.size(); ++c) {
        Matrix& leaving = block.leaving[c];
        for_each_order(block.channels[c], [&](int order, const Vector& shares) {
          for (int row = begin; row < std::min(end, leaving.rows()); ++row)
            for (int w = 0; w < waves_out; ++w)
              leaving[row][w] += std::conj(shares[w]) * rows[row - begin][order * waves_out + w];
        });
      }
    }
  }
  return responses;
}

}  // namespace colonnade::posts
