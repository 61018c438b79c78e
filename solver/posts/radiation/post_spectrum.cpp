#include "solver/posts/radiation/post_spectrum.hpp"

#include <cstring>

#include "core/machine/parallel.hpp"
#include "core/machine/wide.hpp"

namespace colonnade::posts {
namespace {

/// A cubic through four samples errs by this times the fourth power of the radians between them.
constexpr double cubic_error = 3.0 / 128;
/// The radians between the waves that choose the mixtures of many patterns.
constexpr double typical_turn = 1.5;
/// The rows or columns of a transform that a thread takes at a time, and the posts in a lot of a sum.
constexpr Index line_piece = 4, post_lot = 256;

/// On a lattice, its centre is one of the even places, so that the spectrum is periodic.
Cylinder cylinder_of(const LightWaves& light, const Emission& emission) {
  Cylinder posts = Cylinder::around(emission.places, heights_of(light));
  if (emission.sites != nullptr) {
    const Point step = emission.sites->least_step(), site = emission.places.front();
    const Point shift{std::remainder(posts.centre.x - site.x, step.x),
                      std::remainder(posts.centre.y - site.y, step.y)};
    posts.centre = {posts.centre.x - shift.x, posts.centre.y - shift.y};
    posts.radius += std::hypot(shift.x, shift.y);
  }
  posts.radius += radius_of(light), posts.orders = emission.patterns.orders();
  return posts;
}

SpectrumTable empty_table(const BareStack& stack, const LightWaves& light, const Emission& emission,
                          const Cylinder& posts, double limit) {
  const Growth growth = growth_across(stack, posts.heights);
  const Box box = Places{emission.places}.bounds();
  const auto reach = [&](Interval range, double centre) {
    return std::max(range.high - centre, centre - range.low) + radius_of(light);
  };
  const Point half_size{reach(box.x, posts.centre.x), reach(box.y, posts.centre.y)};
  Point step{kappa_step(half_size.x, growth, stack.folds), kappa_step(half_size.y, growth, stack.folds)};
  if (emission.sites != nullptr) {
    const auto dividing = [](double most, double pitch) {
      const double period = 2 * pi / pitch;
      return period / static_cast<double>(QuadFft::length_from(static_cast<Index>(period / most) + 1));
    };
    const Point pitch = emission.sites->least_step();
    step = {dividing(step.x, pitch.x), dividing(step.y, pitch.y)};
  }
  // Even rings reach half a stencil past their last node.
  return {step, half_size,
          limit + (Stencil::most_taps / 2.0 + 2) * kappa_step(posts.radius, growth, stack.folds)};
}

/// What some of the patterns receive, on an even grid of kappa that starts a step under 0.
struct PatternBatch {
  PatternBatch(const std::vector<Reception>& all, double step, Index first, Index count)
      : step(step), first(first), count(count) {
    Index column = 0;
    for (const Reception& reception : all) {
      const Matrix& own = reception.received;
      const Index begin = std::max(first, column), end = std::min(first + count, column + own.columns());
      if (begin < end) {
        runs.push_back({reception.order, end - first});
        received.resize(own.rows() / channels * count);
        for (int row = 0; row < own.rows(); ++row)
          for (Index q = begin; q < end; ++q)
            received[row / channels * count + q - first].set(row % channels, own[row][q - column]);
      }
      column += own.columns();
    }
  }
  Index quads() const { return ceil_div(count, channels); }

  double step;
  Index first, count;
  std::vector<std::pair<int, Index>> runs;  ///< Each order, rising, and the end of its patterns.
  std::vector<Quad> received;               ///< For each kappa and pattern.
};

/// Adds to one column of the table. `sums` has the batch's S for ky = j step in its row j modulo `rows`.
COLONNADE_WIDE void add_patterns(const PatternBatch& batch, double kx, double step, Index half_rows,
                                 const Quad* sums, Index rows, Quad* column) noexcept {
  const Index quads = batch.quads();
  for (Index j = 0, row = 0; j <= half_rows; ++j, row = row + 1 == rows ? 0 : row + 1) {
    const double ky = step * static_cast<double>(j), kappa = std::sqrt(kx * kx + ky * ky);
    const double cosine = kappa > 0 ? kx / kappa : 1, sine = kappa > 0 ? ky / kappa : 0;
    const auto cell = static_cast<Index>(kappa / batch.step);
    const auto t = static_cast<float>(kappa / batch.step - static_cast<double>(cell));
    const std::array<float, 4> weights{-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2,
                                       -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6};
    const Quad* samples = &batch.received[cell * batch.count];
    // The cells at ky and at -ky share what the patterns receive.
    const Quad *upper_sums = sums + row * quads, *lower_sums = sums + (row == 0 ? 0 : rows - row) * quads;
    const Complex turn(sine, -cosine);
    Complex phase = 1;
    int order = 0;
    for (; order > batch.runs.front().first; --order) phase *= std::conj(turn);
    QuadSum upper, lower;
    Index q = 0;
    for (const auto& [own_order, end] : batch.runs) {
      for (; order < own_order; ++order) phase *= turn;
      QuadSum upper_run, lower_run;
      for (; q < end; ++q) {
        const Quad received = weights[0] * samples[q] + weights[1] * samples[q + batch.count] +
                              weights[2] * samples[q + 2 * batch.count] +
                              weights[3] * samples[q + 3 * batch.count];
        upper_run.add(channel_of(upper_sums, q), received),
            lower_run.add(channel_of(lower_sums, q), received);
      }
      const std::complex<float> own(phase);
      upper.add(own, upper_run.total());
      lower.add(order % 2 == 0 ? std::conj(own) : -std::conj(own), lower_run.total());
    }
    column[j] += reflected(upper.total(), static_cast<float>(cosine), static_cast<float>(sine));
    if (j > 0) column[-j] += reflected(lower.total(), static_cast<float>(cosine), static_cast<float>(-sine));
  }
}

/// The making of a table.
struct Tabulation {
  SpectrumTable& table;
  const std::vector<Reception>& receptions;
  double kappa_step;
  const Strengths& strengths;
  std::vector<Point> offsets;  ///< From each post to the centre.
  const Poll& poll;

  Index patterns() const { return std::ssize(strengths) / std::ssize(offsets); }
  void copy_strengths(Index post, const PatternBatch& batch, Quad* to) const {
    std::memcpy(static_cast<void*>(to), &strengths[post * patterns() + batch.first],
                batch.count * sizeof(strengths[0]));
  }
  void add_column(const PatternBatch& batch, Index i, const Quad* sums, Index rows) const {
    add_patterns(batch, table.step.x * static_cast<double>(i), table.step.y, table.half_rows(i), sums, rows,
                 table.column(i));
  }
  /// In equal turns, with `cells` quads of memory for each four patterns.
  void for_batches(Index cells, const std::function<void(const PatternBatch&)>& add) const {
    const Index most = std::clamp(static_cast<Index>(most_transform_bytes / sizeof(Quad)) / cells, Index{1},
                                  most_batch_quads);
    const Index quads = ceil_div(patterns(), channels),
                each = channels * ceil_div(quads, ceil_div(quads, most));
    for (Index first = 0; first < patterns(); first += each) {
      if (poll) poll();
      add(PatternBatch(receptions, kappa_step, first, std::min(each, patterns() - first)));
    }
  }

  void add_lattice(Point pitch) const;
  void add_scattered(double tolerance) const;
};

void Tabulation::add_lattice(Point pitch) const {
  const QuadFft along_x(std::llround(2 * pi / (pitch.x * table.step.x))),
      along_y(std::llround(2 * pi / (pitch.y * table.step.y)));
  const Index columns = along_x.length(), rows = along_y.length();
  const auto wrapped = [](double cells, Index length) {
    return (std::llround(cells) % length + length) % length;
  };
  std::vector<std::vector<Index>> in_row(rows);
  for (Index post = 0; post < std::ssize(offsets); ++post)
    in_row[wrapped(offsets[post].y / pitch.y, rows)].push_back(post);
  std::vector<Index> filled;
  for (Index row = 0; row < rows; ++row)
    if (!in_row[row].empty()) filled.push_back(row);
  const Index count = std::ssize(filled);

  Buffer halfway;  // For each kx and each row that has posts.
  for_batches(count * columns, [&](const PatternBatch& batch) {
    const Index width = batch.quads();
    if (halfway.bytes() == 0) halfway = Buffer::uncleared(count * columns * width * sizeof(Quad));
    parallel_for(count, line_piece, [&](Index begin, Index end) {
      Buffer spare = Buffer::uncleared(2 * columns * width * sizeof(Quad));
      Quad* line = spare.as<Quad>();
      for (Index row = begin; row < end; ++row) {
        std::fill_n(line, columns * width, Quad{});
        for (const Index post : in_row[filled[row]])
          copy_strengths(post, batch, line + wrapped(offsets[post].x / pitch.x, columns) * width);
        const Quad* sums = along_x.transform(line, line + columns * width, width);
        for (Index i = 0; i < columns; ++i)
          std::copy_n(sums + i * width, width, halfway.as<Quad>() + (i * count + row) * width);
      }
    });
    const Index half = table.half_columns();
    parallel_for(std::min(columns, 2 * half + 1), line_piece, [&](Index begin, Index end) {
      Buffer spare = Buffer::uncleared(2 * rows * width * sizeof(Quad));
      Quad* line = spare.as<Quad>();
      for (Index first = begin - half; first < end - half; ++first) {
        const Quad* own = halfway.as<Quad>() + wrapped(static_cast<double>(first), columns) * count * width;
        std::fill_n(line, rows * width, Quad{});
        for (Index row = 0; row < count; ++row)
          std::copy_n(own + row * width, width, line + filled[row] * width);
        const Quad* sums = along_y.transform(line, line + rows * width, width);
        for (Index i = first; i <= half; i += columns) add_column(batch, i, sums, rows);
      }
    });
  });
}

void Tabulation::add_scattered(double tolerance) const {
  // The posts are the waves of this sum, and the cells its places, each column's in the order of a transform.
  const Index half = table.half_columns(), posts = std::ssize(offsets);
  std::vector<Point> cells;
  std::vector<Index> starts;
  for (Index i = -half; i <= half; ++i) {
    starts.push_back(std::ssize(cells));
    const Index last = table.half_rows(i);
    for (Index j = 0; j <= 2 * last; ++j)
      cells.push_back({table.step.x * static_cast<double>(i),
                       table.step.y * static_cast<double>(j > last ? j - 2 * last - 1 : j)});
  }
  for_batches(nonuniform_cells * std::ssize(cells), [&](const PatternBatch& batch) {
    const Index width = batch.quads();
    const auto fill = [&](Index lot, std::span<Point> k, std::span<Quad> amplitudes) {
      std::ranges::fill(amplitudes, Quad{});
      for (Index i = 0; i < std::ssize(k); ++i) {
        k[i] = offsets[lot * post_lot + i];
        copy_strengths(lot * post_lot + i, batch, &amplitudes[i * width]);
      }
    };
    WaveTerms terms{Places{offsets}.bounds(), width, {}, fill};
    for (Index first = 0; first < posts; first += post_lot)
      terms.lot_sizes.push_back(std::min(post_lot, posts - first));
    const std::vector<Quad> sums = sum_waves({cells, table.step}, terms, tolerance, poll);
    parallel_for(2 * half + 1, line_piece, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i)
        add_column(batch, i - half, &sums[starts[i] * width], 2 * table.half_rows(i - half) + 1);
    });
  });
}

/// From `first` past `last`.
std::vector<double> even_kappas(double first, double last, double step) {
  std::vector<double> kappas(static_cast<std::size_t>((last - first) / step) + 2);
  for (std::size_t i = 0; i < kappas.size(); ++i) kappas[i] = first + step * static_cast<double>(i);
  return kappas;
}

}  // namespace

PostSheets::PostSheets(const BareStack& stack, const LightWaves& light, const Emission& emission,
                       double limit, const Poll& poll)
    : Sheets(stack, cylinder_of(light, emission), {limit}),
      limit(limit),
      profiles_(stack, light),
      table_(empty_table(stack, light, emission, source, limit)) {
  // What a pattern receives turns with kappa as its radius and its height, and fastest where the waves graze.
  // There the fourth derivative of cos(kz height) is that of this many radians for each unit of kappa.
  const Growth growth = growth_across(stack, source.heights);
  const double rate =
      radius_of(light) + growth.thickness + 0.3 * growth.k * growth.thickness * growth.thickness;
  const double step = std::pow(stack.tolerance / cubic_error, 0.25) / rate;
  const std::vector<Reception> all =
      receptions(emission.patterns, profiles_.sampled(even_kappas(-step, table_.radius + 2 * step, step)),
                 profiles_.typical(even_kappas(0, limit, typical_turn / rate)), stack.tolerance);
  const Strengths few = are_mixed(all) ? mixed(emission.strengths, all, Mixing::FromPatterns) : Strengths{};

  Tabulation tabulation{table_, all, step, are_mixed(all) ? few : emission.strengths, {}, poll};
  for (const Point place : emission.places)
    tabulation.offsets.push_back({source.centre.x - place.x, source.centre.y - place.y});
  if (tabulation.patterns() == 0) return;
  if (emission.sites != nullptr) {
    tabulation.add_lattice(emission.sites->least_step());
  } else {
    tabulation.add_scattered(stack.tolerance);
  }
}

}  // namespace colonnade::posts
