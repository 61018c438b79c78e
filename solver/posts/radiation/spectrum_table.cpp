#include "solver/posts/radiation/spectrum_table.hpp"

#include <algorithm>

#include "core/machine/wide.hpp"

namespace colonnade::posts {
namespace {

constexpr int table_taps = Stencil::most_taps, half_taps = table_taps / 2;

/// `middles` starts at the column of kx = 0, and `scale` takes a heading to its place in cells.
COLONNADE_WIDE void interpolate_cells(const std::array<Stencil, 2>& stencils, const Quad* cells,
                                      const Index* middles, Point scale, std::span<const Point> headings,
                                      Quad* out) noexcept {
  for (const Point heading : headings) {
    std::array<float, table_taps> x_weights, y_weights;
    const Index* columns = middles + stencils[0].weigh(scale.x * heading.x, x_weights);
    const Quad* row = cells + stencils[1].weigh(scale.y * heading.y, y_weights);
    Quad sum;
    // Half of a column's taps fit into the registers.
    for (int half = 0; half < table_taps; half += half_taps) {
      std::array<Quad, half_taps> across;
      for (int i = 0; i < table_taps; ++i) {
        const Quad* column = row + columns[i] + half;
#pragma GCC unroll 8
        for (int j = 0; j < half_taps; ++j) across[j] += x_weights[i] * column[j];
      }
#pragma GCC unroll 8
      for (int j = 0; j < half_taps; ++j) sum += y_weights[half + j] * across[j];
    }
    *out++ = reflected(sum, static_cast<float>(heading.x), static_cast<float>(heading.y));
  }
}

}  // namespace

SpectrumTable::SpectrumTable(Point step, Point half_size, double limit)
    : step(step),
      limit(limit),
      radius(limit + half_taps * std::hypot(step.x, step.y)),
      stencils_{Stencil::band_limited(step.x * half_size.x), Stencil::band_limited(step.y * half_size.y)},
      middles_(2 * (static_cast<Index>(limit / step.x) + half_taps) + 1) {
  Index count = 0;
  for (Index i = -half_columns(); i <= half_columns(); ++i) {
    middles_[i + half_columns()] = count + half_rows(i);
    count += 2 * half_rows(i) + 1;
  }
  cells_ = Buffer(count * sizeof(Quad));
}

Index SpectrumTable::half_rows(Index i) const {
  // The stencils that hold this column are those of kx within half their width.
  const double kx = std::max(static_cast<double>(std::abs(i) - half_taps), 0.0) * step.x;
  return static_cast<Index>(std::sqrt(std::max(limit * limit - kx * kx, 0.0)) / step.y) + half_taps;
}

void SpectrumTable::interpolate(double kappa, std::span<const Point> headings, std::span<Quad> out) const {
  // A heading may be longer than 1 by its rounding.
  if (std::abs(kappa) > limit * (1 - 1e-9)) {
    std::ranges::fill(out, Quad{});
    return;
  }
  interpolate_cells(stencils_, cells_.as<Quad>(), &middles_[half_columns()], {kappa / step.x, kappa / step.y},
                    headings, out.data());
}

}  // namespace colonnade::posts
