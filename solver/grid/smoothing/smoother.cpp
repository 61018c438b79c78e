#include "solver/grid/smoothing/smoother.hpp"

#include "core/machine/parallel.hpp"
#include "solver/grid/complex_loops.hpp"
#include "solver/grid/smoothing/average.hpp"
#include "solver/grid/smoothing/filter.hpp"
#include "solver/grid/smoothing/links.hpp"

namespace colonnade {

using namespace smoothing;

namespace {

constexpr Index tiles_per_piece = 16;
/// In cells. The polygon has the ellipse's area, and strays from it by under a hundredth of a cell.
constexpr double ellipse_side = 0.5;
/// In cells. A tile meets several such parts of a polygon anyway, so narrower ones would only add walls.
constexpr double narrowest_part = block_columns / 4.0;

/// Derivatives by some of one row's edges or columns, from `first` on.
struct Rates {
  int row = 0;
  std::size_t first = 0;
  std::vector<double> values;
};

Index floor_div(Index count, Index group) {
  return count / group - (count % group < 0 ? 1 : 0);
}

}  // namespace

struct Smoother::State {
  State(const Medium& medium, const Scene& scene, const Grid& window)
      : grid(window),
        canvas(medium, scene, ellipse_side * grid.spacing, narrowest_part * grid.spacing),
        links(medium, scene, grid),
        lossless(is_lossless_in_tm(medium, scene)),
        offset(std::llround(grid.first_x / grid.spacing - 0.5)),
        first_block(floor_div(offset, block_columns)),
        blocks(floor_div(offset + grid.columns - 1, block_columns) + 1 - first_block) {
    if (medium.polarization == Polarization::TE) {
      rows.emplace_back(medium, grid, Component::Ez, Filter{});
    } else {
      const Filter filter = tm_filter(medium, scene);
      for (Component component : {Component::Ex, Component::Ey})
        rows.emplace_back(medium, grid, component, filter);
    }
  }

  /// What one thread needs for the tile that it works on.
  struct Work {
    const Tile* tile = nullptr;
    Index index = 0;           ///< Among the window's tiles.
    Index first = 0;           ///< The window's column at the tile's first. It may lie outside.
    Index begin = 0, end = 0;  ///< The tile's columns that lie in its block and in the window.
    std::unique_ptr<Average> average;
    Cells cells, blended;
    std::vector<Scanline> lines;
    std::vector<Complex> forward, adjoint;
  };

  void for_tiles(const std::function<void(Work&)>& visit) const {
    parallel_for(blocks, tiles_per_piece, [&](Index begin, Index end) {
      Work work;
      work.average = rows.size() == 1 ? make_te_average(grid, rows[0])
                                      : make_tm_average(canvas.medium(), grid, rows, lossless);
      work.cells.diagonal.resize(Tile::columns * grid.slots.size());
      if (!links.list().empty()) work.cells.xy = work.cells.diagonal;
      for (work.index = begin; work.index < end; ++work.index) {
        const Tile tile(canvas, rows, grid.spacing, first_block + work.index);
        work.tile = &tile;
        work.first = (first_block + work.index) * block_columns - offset;
        work.begin = std::max<Index>(0, -work.first);
        work.end = std::min<Index>(block_columns, grid.columns - work.first);
        if (!tile.strips.empty()) visit(work);
      }
    });
  }

  void paint(Work& work, const Piece* bump, const Edges& edges) const {
    work.lines.clear();
    for (const Sample& sample : work.tile->samples) {
      work.lines.emplace_back(canvas, work.tile->pieces, bump, edges, work.tile->x, sample.y);
    }
  }

  /// Adds `from`, times the weight that the blend gives to `bump`, to `to`.
  void add_blended(const Tile& tile, const Blend& blend, const Piece* bump, const Cells& from,
                   Cells& to) const {
    to.diagonal.resize(from.diagonal.size());
    to.xy.resize(from.xy.size());
    std::size_t cell = 0;
    for (int column = 0; column < Tile::columns; ++column) {
      for (const Slot& slot : grid.slots) {
        const double weight =
            blend.weight(bump, {(tile.origin + column + slot.shift) * grid.spacing, slot.y});
        to.diagonal[cell] += weight * from.diagonal[cell];
        if (!from.xy.empty()) to.xy[cell] += weight * from.xy[cell];
        ++cell;
      }
    }
  }

  const Cells& evaluate(Work& work, const Edges& edges) const {
    const Blend blend(work.tile->pieces);
    work.blended = {};
    for (const Piece* bump : blend.bumps) {
      paint(work, bump, edges);
      work.average->evaluate(*work.tile, work.lines, work.cells);
      if (blend.bumps.size() == 1) return work.cells;
      add_blended(*work.tile, blend, bump, work.cells, work.blended);
    }
    return work.blended;
  }

  /// Sets `work.cells` to the derivatives of dot(adjoint, chi forward) by the tile's cells.
  void seed(Work& work, const Field& forward, const Field& adjoint) const {
    const Index slots = grid.slot_count(), begin = work.begin * slots, end = work.end * slots;
    const Index columns = std::min(work.end + 1, forward.columns() - work.first) - work.begin;
    work.forward.resize(columns * slots);
    work.adjoint.resize(columns * slots);
    forward.read(work.first + work.begin, work.forward);
    adjoint.read(work.first + work.begin, work.adjoint);
    std::vector<Complex>& diagonal = work.cells.diagonal;
    std::fill(diagonal.begin(), diagonal.begin() + begin, 0);
    std::fill(diagonal.begin() + end, diagonal.end(), 0);
    set_products(work.adjoint.data(), work.forward.data(), end - begin, &diagonal[begin]);
    if (work.cells.xy.empty()) return;
    std::fill(work.cells.xy.begin(), work.cells.xy.end(), 0);
    links.pull_back(work.end - work.begin, work.forward, work.adjoint,
                    std::span(work.cells.xy).subspan(begin));
  }

  /// Calls `use` once for each tile and each sharp geometry of its blend, with the lines and derivatives
  /// ready. The rates that it lists are added to `sums` in the tiles' order, and so alike on any number of
  /// threads.
  void differentiate(const Edges& edges, const Field& forward, const Field& adjoint,
                     std::span<std::vector<double>> sums,
                     const std::function<void(const Work&, std::vector<Rates>&)>& use) const {
    canvas.check(edges);
    std::vector<std::vector<Rates>> tiles(blocks);
    for_tiles([&](Work& work) {
      const auto here = [&](const PillarRow& row) { return overlap(bounds(row).x, work.tile->x); };
      if (std::none_of(canvas.rows().begin(), canvas.rows().end(), here)) return;
      seed(work, forward, adjoint);
      const Blend blend(work.tile->pieces);
      for (const Piece* bump : blend.bumps) {
        work.blended = {};
        if (blend.bumps.size() > 1) add_blended(*work.tile, blend, bump, work.cells, work.blended);
        paint(work, bump, edges);
        work.average->differentiate(*work.tile, work.lines,
                                    blend.bumps.size() > 1 ? work.blended : work.cells);
        use(work, tiles[work.index]);
      }
    });
    for (const std::vector<Rates>& tile : tiles) {
      for (const Rates& rates : tile) {
        for (std::size_t i = 0; i < rates.values.size(); ++i)
          sums[rates.row][rates.first + i] += rates.values[i];
      }
    }
  }

  /// Follows a wall of the row from its foot, and adds up rate(sample, position, slope, gap, pillar), where
  /// the last two are the materials without and with a pillar there. The result is per unit length.
  template <class Rate>
  double along_wall(const Work& work, int row, double foot, Rate&& rate) const {
    const PillarRow& pillars = canvas.rows()[row];
    const Tile& tile = *work.tile;
    // Where another wall lies just there, the derivatives to the two sides differ: take their mean.
    const double aside = 1e-9 * grid.spacing + 1e-14 * std::abs(foot), slope = std::tan(pillars.slant);
    Complex sum = 0;
    for (std::size_t sample = 0; sample < tile.samples.size(); ++sample) {
      const double y = tile.samples[sample].y, x = foot + (y - pillars.y.low) * slope;
      if (y < pillars.y.low || y >= pillars.y.high || x <= tile.x.low || x >= tile.x.high) continue;
      const Scanline& line = work.lines[sample];
      for (double side : {x - aside, x + aside}) {
        sum += rate(sample, tile.position(x), slope, line.at(side, row, false), line.at(side, row, true));
      }
    }
    return sum.real() / (2 * grid.spacing);
  }

  /// The feet of the row's walls that can pass through the tile.
  Interval feet(const Tile& tile, int row) const {
    const PillarRow& pillars = canvas.rows()[row];
    const double top = lean(pillars, pillars.y.high);
    return {tile.x.low - std::max(top, 0.0), tile.x.high - std::min(top, 0.0)};
  }

  Grid grid;
  Canvas canvas;
  Links links;
  bool lossless;
  std::vector<Rows> rows;
  Index offset;  ///< Of the window's first column, in columns from x = 0.
  Index first_block, blocks;
};

Smoother::Smoother(const Medium& medium, const Scene& scene, const Grid& grid)
    : state_(std::make_shared<const State>(medium, scene, grid)) {}

bool Smoother::has_links() const {
  return !state_->links.list().empty();
}

Contrast Smoother::contrast(const Edges& edges, Precision precision) const {
  const State& state = *state_;
  state.canvas.check(edges);
  const Index slots = state.grid.slot_count();
  const std::vector<Link>& links = state.links.list();
  Contrast chi{Field(state.grid.columns, state.grid.slot_count(), precision), links,
               Field(state.grid.columns, static_cast<int>(links.size()), precision)};
  state.for_tiles([&](State::Work& work) {
    const Cells& cells = state.evaluate(work, edges);
    const Index first = work.first + work.begin, columns = work.end - work.begin;
    chi.diagonal.write(first, std::span(cells.diagonal).subspan(work.begin * slots, columns * slots));
    if (links.empty()) return;
    chi.linked.write(first, state.links.values(columns, std::span(cells.xy).subspan(work.begin * slots)));
  });
  return chi;
}

Edges Smoother::edge_gradient(const Edges& edges, const Field& forward, const Field& adjoint) const {
  const State& state = *state_;
  Edges gradient;
  for (const std::vector<double>& row : edges) gradient.emplace_back(row.size());
  state.differentiate(edges, forward, adjoint, gradient,
                      [&](const State::Work& work, std::vector<Rates>& found) {
                        for (int row = 0; row < std::ssize(edges); ++row) {
                          const auto [begin, end] = edges_near(edges[row], state.feet(*work.tile, row));
                          if (begin == end) continue;
                          Rates& rates = found.emplace_back(Rates{row, begin, {}});
                          for (std::size_t i = begin; i < end; ++i) {
                            const double outwards = i % 2 == 0 ? -1 : 1;
                            const auto rate = [&](std::size_t sample, double at, double slope,
                                                  const auto& gap, const auto& pillar) {
                              return outwards * work.average->fill_rate(sample, at, gap, pillar) +
                                     work.average->normal_rate(sample, at, slope, gap, pillar);
                            };
                            rates.values.push_back(state.along_wall(work, row, edges[row][i], rate));
                          }
                        }
                      });
  return gradient;
}

std::vector<double> Smoother::fill_gradient(int row, const Edges& edges, const Field& forward,
                                            const Field& adjoint) const {
  const State& state = *state_;
  const Grid& grid = state.grid;
  std::vector<double> gradient(grid.columns);
  state.differentiate(
      edges, forward, adjoint, {&gradient, 1}, [&](const State::Work& work, std::vector<Rates>& found) {
        const Interval feet = state.feet(*work.tile, row);
        const Index begin = grid.column_from(feet.low), end = grid.column_from(feet.high);
        Rates& rates = found.emplace_back(Rates{0, static_cast<std::size_t>(begin), {}});
        for (Index column = begin; column < end; ++column) {
          const double x = grid.x(column);
          const bool inside =
              (std::upper_bound(edges[row].begin(), edges[row].end(), x) - edges[row].begin()) % 2 == 1;
          const auto rate = [&](std::size_t sample, double at, double slope, const auto& gap,
                                const auto& pillar) {
            return inside ? -work.average->sliver_rate(sample, at, slope, pillar, gap)
                          : work.average->sliver_rate(sample, at, slope, gap, pillar);
          };
          rates.values.push_back(state.along_wall(work, row, x, rate));
        }
      });
  return gradient;
}

}  // namespace colonnade
