// A block of columns, cut into horizontal strips and sampled by lines.
//
// A strip lies between two horizontal faces. If all of its walls are upright, one line tells all about it,
// and the smoothing is exact. Otherwise Gauss points sample it, two in each cell that a wall passes through.
// The lines do not depend on the edges of pillars, so chi is differentiable in them.
#pragma once

#include "core/canvas.hpp"
#include "solver/grid/smoothing/rows.hpp"

namespace colonnade::smoothing {

using namespace scanline;

/// Blocks start at multiples of this from x = 0, so that every window of a grid gets the same values.
inline constexpr int block_columns = 64;

struct Sample {
  double y = 0;
  double height = 0;  ///< Of the part of the strip that it stands for.
};

struct Strip {
  Interval y;
  int layer = 0;
  bool upright = true;
  std::size_t begin = 0, end = 0;  ///< Its samples.
};

struct Tile {
  /// The block that starts `block` blocks to the right of x = 0. `rows` are those of each component.
  Tile(const Canvas& canvas, std::span<const Rows> rows, double spacing, Index block);

  /// The block's columns and the next one, which its last links need.
  static constexpr int columns = block_columns + 1;
  /// Of x, in cells from the first column.
  double position(double at) const { return at / spacing - origin; }

  /// The weights of `rows` for one of the strip's samples.
  RowWeights weights(const Rows& rows, const Strip& strip, std::size_t sample) const {
    return strip.upright ? rows.integral(strip.layer, strip.y)
                         : rows.sample(strip.layer, samples[sample].y, samples[sample].height);
  }

  double spacing, origin;
  Interval x;  ///< All that the columns' filters reach.
  std::vector<const Piece*> pieces;
  std::vector<Strip> strips;
  std::vector<Sample> samples;
};

}  // namespace colonnade::smoothing
