#include "solver/grid/waves/tiled_wave.hpp"

#include <array>
#include <cmath>

#include "core/machine/parallel.hpp"
#include "solver/background/sources/kinds.hpp"
#include "solver/grid/complex_loops.hpp"
#include "solver/grid/waves/line_source.hpp"

namespace colonnade {
namespace {

using Tile = TiledField::Tile;

constexpr int most_terms = 16;     // A term costs about 0.1 ns for each slot; more would save little memory.
constexpr int terms_per_pass = 4;  // Summed in registers between one load and one store.
constexpr Index longest_tile = 2048;  // The wave from the focus of a centimetre lens converges on these.
constexpr Index shortest_series = 2 * Index{most_terms};  // Below this a series saves nothing.
// Against the wave's local or typical size. A large grid is solved in single precision, and a small one may
// be part of a study of convergence.
constexpr double large_grid_tolerance = 3e-8, small_grid_tolerance = 1e-11;
constexpr Index typical_samples = 7;
constexpr Index small_grid_values = 1 << 19;

/// The size of the wave on a typical column. A median is not misled by the peak at a line source.
double typical_value(const Grid& grid, const FieldSampler& sampler) {
  const Index count = std::min(grid.columns, typical_samples);
  std::vector<Complex> column(grid.slots.size());
  std::vector<double> sizes(count);
  for (Index i = 0; i < count; ++i) {
    sampler.sample(grid.x((2 * i + 1) * grid.columns / (2 * count)), column);
    for (const Complex value : column) sizes[i] = std::max(sizes[i], std::abs(value));
  }
  std::sort(sizes.begin(), sizes.end());
  return std::max(sampler.scale, sizes[count / 2]);
}

class TileBuilder {
 public:
  TileBuilder(const Grid& grid, const FieldSampler& sampler, double tolerance)
      : grid_(grid),
        sampler_(sampler),
        slots_(grid.slots.size()),
        tolerance_(tolerance),
        typical_(typical_value(grid, sampler)) {}

  void cover(Index first, Index columns, std::vector<Tile>& tiles) const {
    if (columns < shortest_series) return tiles.push_back(verbatim(first, columns));
    if (!is_rough(first, columns)) {
      Tile tile = series(first, columns);
      if (truncate(tile)) {
        if (tile.terms > 0) tiles.push_back(std::move(tile));
        return;
      }
    }
    cover(first, columns / 2, tiles);
    cover(first + columns / 2, columns - columns / 2, tiles);
  }

 private:
  bool is_rough(Index first, Index columns) const {
    const Interval& rough = sampler_.rough;
    const double low = grid_.x(first), high = grid_.x(first + columns - 1);
    return (rough.length() > 0 && low < rough.high && high > rough.low) ||
           (sampler_.finest > 0 && high - low > sampler_.finest * most_terms / 4);
  }

  Tile verbatim(Index first, Index columns) const {
    Tile tile{first, columns, 0, 0, std::vector<Complex>(columns * slots_)};
    for (Index i = 0; i < columns; ++i) {
      sampler_.sample(grid_.x(first + i), std::span(tile.values).subspan(i * slots_, slots_));
    }
    return tile;
  }

  double carrier_at(double x) const {
    std::vector<Complex> left(slots_), right(slots_);
    sampler_.sample(x - grid_.spacing / 2, left);
    sampler_.sample(x + grid_.spacing / 2, right);
    Complex turn = 0;
    for (std::size_t s = 0; s < slots_; ++s) turn += std::conj(left[s]) * right[s];
    return std::arg(turn);
  }

  Tile series(Index first, Index columns) const {
    const double half = static_cast<double>(columns - 1) / 2, centre = grid_.x(first, half);
    Tile tile{first, columns, most_terms, carrier_at(centre), std::vector<Complex>(most_terms * slots_)};
    std::vector<Complex> column(slots_);
    for (int node = 0; node < most_terms; ++node) {
      const double angle = pi * (node + 0.5) / most_terms, offset = half * std::cos(angle);
      sampler_.sample(centre + offset * grid_.spacing, column);
      const Complex phase = std::polar(1.0 / most_terms, -tile.carrier * offset);
      for (int n = 0; n < most_terms; ++n) {
        const Complex weight = phase * (n == 0 ? 1 : 2 * std::cos(n * angle));
        for (std::size_t s = 0; s < slots_; ++s) tile.values[n * slots_ + s] += weight * column[s];
      }
    }
    return tile;
  }

  /// Drops the terms that do not matter. A series has converged if its last two are among them.
  bool truncate(Tile& tile) const {
    double size = typical_ * typical_;
    for (std::size_t s = 0; s < slots_; ++s) size = std::max(size, std::norm(tile.values[s]));
    std::size_t kept = tile.values.size();
    while (kept > 0 && std::norm(tile.values[kept - 1]) <= tolerance_ * tolerance_ * size) --kept;
    if (kept > (most_terms - 2) * slots_) return false;
    tile.terms = terms_per_pass * static_cast<int>(ceil_div(Index(kept), Index(terms_per_pass * slots_)));
    tile.values.resize(tile.terms * slots_);
    tile.values.shrink_to_fit();
    return true;
  }

  const Grid& grid_;
  const FieldSampler& sampler_;
  std::size_t slots_;
  double tolerance_, typical_;
};

void sum_series(const Tile& tile, double t, std::span<Complex> column) {
  std::array<double, most_terms> chebyshev{1, t};
  for (int n = 2; n < tile.terms; ++n) chebyshev[n] = 2 * t * chebyshev[n - 1] - chebyshev[n - 2];
  const std::size_t count = 2 * column.size();
  auto* out = reinterpret_cast<double*>(column.data());
  for (int n = 0; n < tile.terms; n += terms_per_pass) {
    const double* in = reinterpret_cast<const double*>(tile.values.data()) + n * count;
    const double keep = n == 0 ? 0 : 1;
    const double a = chebyshev[n], b = chebyshev[n + 1], c = chebyshev[n + 2], d = chebyshev[n + 3];
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i) {
      out[i] = keep * out[i] + a * in[i] + b * in[i + count] + c * in[i + 2 * count] + d * in[i + 3 * count];
    }
  }
}

}  // namespace

TiledField::TiledField(const Grid& grid, const FieldSampler& sampler)
    : slots_(grid.slot_count()), pieces_(slots_ == 0 ? 0 : ceil_div(grid.columns, longest_tile)) {
  if (pieces_.empty()) return;
  const bool small = grid.columns * slots_ < small_grid_values;
  const double tolerance = std::max(sampler.noise, small ? small_grid_tolerance : large_grid_tolerance);
  const TileBuilder builder(grid, sampler, tolerance);
  parallel_for(grid.columns, longest_tile, [&](Index begin, Index end) {
    builder.cover(begin, end - begin, pieces_[begin / longest_tile]);
  });
}

/// Calls visit(column, phase, values) for each column of a piece where the wave is not zero.
template <class Visit>
void TiledField::for_columns(Index piece, Visit&& visit) const {
  std::vector<Complex> column(slots_);
  for (const Tile& tile : pieces_[piece]) {
    const double half = static_cast<double>(tile.columns - 1) / 2;
    const Complex turn = std::polar(1.0, tile.carrier);
    Complex phase = std::polar(1.0, -tile.carrier * half);
    for (Index i = 0; i < tile.columns; ++i, phase *= turn) {
      if (tile.terms == 0) {
        visit(tile.first + i, phase, std::span(tile.values).subspan(i * slots_, slots_));
      } else {
        sum_series(tile, static_cast<double>(i) / half - 1, column);
        visit(tile.first + i, phase, std::span<const Complex>(column));
      }
    }
  }
}

void TiledField::add_to(Complex weight, Field& field) const {
  parallel_for(std::ssize(pieces_), 1, [&](Index piece, Index) {
    for_columns(piece, [&](Index column, Complex phase, std::span<const Complex> values) {
      field.add(column, values, weight * phase);
    });
  });
}

Complex TiledField::dot(const Field& field) const {
  return parallel_sum(std::ssize(pieces_), 1, [&](Index piece, Index) {
    std::vector<Complex> other(slots_);
    Complex sum = 0;
    for_columns(piece, [&](Index column, Complex phase, std::span<const Complex> values) {
      field.read(column, other);
      sum += phase * sum_products(values.data(), other.data(), slots_);
    });
    return sum;
  });
}

TiledWave::TiledWave(std::shared_ptr<const Source> source, Complex factor)
    : TiledWave([source = std::move(source)](const Grid& window) { return on_slots(*source, window); },
                factor) {}

std::shared_ptr<const TiledField> TiledWave::on(const Grid& window) const {
  constexpr std::size_t windows_kept = 4;  // A whole grid and its two mirror halves, and one to spare.
  const std::lock_guard lock(cache_->mutex);
  auto& entries = cache_->entries;
  for (const auto& [known, tiles] : entries) {
    if (known == window) return tiles;
  }
  if (entries.size() == windows_kept) entries.erase(entries.begin());
  const bool empty = window.columns == 0 || window.slots.empty();
  entries.emplace_back(window,
                       std::make_shared<TiledField>(window, empty ? FieldSampler() : sampler_(window)));
  return entries.back().second;
}

FieldSampler on_slots(const Source& source, const Grid& window) {
  if (const auto* dipole = std::get_if<Dipole>(&source.spec)) {
    const DipoleMoment moment(*dipole, source.medium);
    return LineSources(source.medium, moment.components, {dipole->at.x, dipole->at.x}, dipole->at.y, window)
        .sampler(dipole->at.x, moment.strengths);
  }
  const std::vector<SlotRun> runs = slot_runs(window);
  std::vector<FieldSampler> parts;
  for (const SlotRun& run : runs)
    parts.push_back(source.sampler(run.sites, {window.x(-1), window.x(window.columns)}, window.columns));
  FieldSampler whole = parts.front();
  whole.sample = [runs, parts](double x, std::span<Complex> column) {
    for (std::size_t i = 0; i < runs.size(); ++i) parts[i].sample(x + runs[i].offset, runs[i].of(column));
  };
  return whole;
}

}  // namespace colonnade
