// How the materials under a slot's filter become one value: the only part that differs between TE and TM.
#pragma once

#include <memory>

#include "solver/grid/smoothing/tile.hpp"

namespace colonnade::smoothing {

/// For each column and slot of a tile: a value of chi, or the derivative of a sum by that value.
struct Cells {
  std::vector<Complex> diagonal;
  std::vector<Complex> xy;  ///< The tensor's off-diagonal part. Empty where the grid needs no links.
};

/// The average over one tile at a time. An object holds work space, and belongs to one thread.
class Average {
 public:
  virtual ~Average() = default;

  /// Averages the runs of each of the tile's samples, and sets `chi`.
  virtual void evaluate(const Tile& tile, std::span<const Scanline> lines, Cells& chi) = 0;
  /// Prepares the derivatives of the sum of seed * chi. Only their real parts need be right.
  virtual void differentiate(const Tile& tile, std::span<const Scanline> lines, const Cells& seed) = 0;
  /// That sum's change, per cell of width, where `to` replaces `from` on one sample's line at `position`.
  virtual Complex fill_rate(std::size_t sample, double position, const Permittivity& from,
                            const Permittivity& to) const = 0;
  /// The same for a thin sliver of `guest` in `host`, which brings walls of its own.
  virtual Complex sliver_rate(std::size_t sample, double position, double /*slope*/, const Permittivity& host,
                              const Permittivity& guest) const {
    return fill_rate(sample, position, host, guest);
  }
  /// The change, besides the fill's, when a wall between them moves to the right and takes its normal along.
  virtual Complex normal_rate(std::size_t /*sample*/, double /*position*/, double /*slope*/,
                              const Permittivity& /*left*/, const Permittivity& /*right*/) const {
    return 0;
  }
};

/// `rows` are those of Ez.
std::unique_ptr<Average> make_te_average(const Grid& grid, const Rows& rows);
/// The sharpest filter whose overshoot keeps every mean of eps and of 1 / eps well clear of zero.
Filter tm_filter(const Medium& medium, const Scene& scene);
bool is_lossless_in_tm(const Medium& medium, const Scene& scene);
/// `rows` are those of Ex and of Ey.
std::unique_ptr<Average> make_tm_average(const Medium& medium, const Grid& grid, std::span<const Rows> rows,
                                         bool lossless);

}  // namespace colonnade::smoothing
