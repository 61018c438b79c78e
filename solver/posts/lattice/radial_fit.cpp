#include "solver/posts/lattice/radial_fit.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/draws.hpp"
#include "core/machine/parallel.hpp"
#include "core/machine/wide.hpp"
#include "core/special/lagrange.hpp"
#include "solver/posts/waves/cylinder.hpp"

namespace colonnade::posts {
namespace {

/// Within so many steps, the modes that decay vary too fast to be interpolated.
constexpr double exact_steps = 6;
/// Interpolation on six nodes errs by this, times the sixth power of a wave's radians between two.
constexpr int radial_nodes = 6;
constexpr double interpolation_error = 0.005;
/// A mode is dropped where it has decayed by e to this power. Modes cancel each other, so it is far below any
/// tolerance.
constexpr double last_decay = 25;
/// Distances that differ by this share are the same one.
constexpr double same_distance = 1e-9;
/// Each entry's share of the tolerance. The errors of a current's many entries add up as random numbers do.
constexpr double entry_share = 0.3;

double length_of(const SitePattern& lattice, Index x, Index y) {
  return std::hypot(static_cast<double>(x) * lattice.step.x, static_cast<double>(y) * lattice.step.y) / 2;
}

/// The pairs, and a row with each one's u.
std::pair<std::vector<RadialFit::Pair>, Matrix> pairs_of(const Currents& currents) {
  const std::vector<Currents::Slot> slots = currents.slots();
  const ModeScales scales(currents.beta, static_cast<int>(currents.patterns.size()), currents.radius);
  std::vector<RadialFit::Pair> pairs;
  Matrix amplitudes(std::ssize(slots), std::ssize(currents.beta));
  for (int i = 0, first = 0; i < std::ssize(slots); ++i) {
    const Currents::Slot slot = slots[i];
    if (i > 0 && slot.order != slots[i - 1].order) first = static_cast<int>(pairs.size());
    const bool is_lone = slot.order == 0;
    const int pair = first + slot.pattern - (is_lone && slot.odd ? currents.even_at_zero : 0);
    if (pair == std::ssize(pairs)) pairs.push_back({slot.order});
    pairs[pair].slots[slot.odd ? 1 : 0] = i;
    pairs[pair].weight = std::max(pairs[pair].weight, currents.weights[slot.order][slot.pattern]);
    const double factor = !is_lone ? std::sqrt(2.0) : slot.odd ? -1 : 1;
    for (int j = 0; j < amplitudes.columns(); ++j) {
      if (is_lone && slot.odd != (j < currents.te_count)) continue;
      amplitudes[pair][j] =
          factor * currents.patterns[slot.order][slot.pattern][j] / scales.mantissa(slot.order, j);
    }
  }
  return {pairs, amplitudes};
}

/// Each mode's H_n(beta d) at some distances, with the exponential parts of the two scales.
class ModeWaves {
 public:
  ModeWaves(const Currents& currents, const std::vector<double>& distances)
      : modes_(std::ssize(currents.beta)), at_(distances.size()) {
    parallel_for(std::ssize(distances), 64, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        for (Index mode = 0; mode < modes_; ++mode) {
          const Complex beta = currents.beta[mode];
          const double decay = beta.imag() * (distances[i] - 2 * currents.radius);
          if (decay > last_decay) continue;
          Start start{mode, 2.0 / (beta * distances[i]), {}};
          scaled_hankels(beta * distances[i], start.waves);
          for (Complex& wave : start.waves) wave *= std::exp(-decay);
          at_[i].push_back(start);
        }
      }
    });
  }

  /// A row for each distance, times its weight.
  Matrix of_order(int n, std::span<const double> weights) const {
    Matrix waves(std::ssize(weights), modes_);
    for (Index i = 0; i < waves.rows(); ++i) {
      for (const Start& start : at_[i]) {
        Complex here = start.waves[0], next = start.waves[1];
        for (int k = 1; k <= n; ++k)
          here = std::exchange(next, static_cast<double>(k) * start.step * next - here);
        waves[i][start.mode] = weights[i] * here;
      }
    }
    return waves;
  }

 private:
  struct Start {
    Index mode;
    Complex step;
    std::array<Complex, 2> waves;
  };
  Index modes_;
  std::vector<std::vector<Start>> at_;
};

/// Takes from v its parts along `rank` orthonormal rows, and returns the norm of the rest.
COLONNADE_WIDE double orthogonalize(const double* rows, Index rank, Index size, double* v) noexcept {
  const auto along = [&](const double* row) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (Index i = 0; i < size; ++i) sum += row[i] * v[i];
    return sum;
  };
  for (Index k = 0; k < 2 * rank; ++k) {
    const double *row = rows + k % rank * size, part = along(row);
#pragma omp simd
    for (Index i = 0; i < size; ++i) v[i] -= part * row[i];
  }
  return std::sqrt(along(v));
}

/// Real orthonormal rows that span the sums of `waves` by each row of `amplitudes`, to within `error`. Random
/// mixtures of those are added until several bring nothing new (Halko, Martinsson and Tropp, 2011).
Matrix real_span(const Matrix& amplitudes, const Matrix& waves, double error) {
  constexpr Index mixtures = 8, enough_misses = 4;
  constexpr double rounding = 1e-12;
  const Index size = waves.rows();
  Draws draws(1);
  std::vector<double> rows;
  Index rank = 0;
  for (Index misses = 0; misses < enough_misses;) {
    Matrix mixing(mixtures, amplitudes.rows());
    for (Complex& each : mixing.values()) each = {draws.next(), draws.next()};
    const Matrix samples = waves * (mixing * amplitudes).transposed();
    for (Index k = 0; k < 2 * mixtures && misses < enough_misses; ++k) {
      rows.resize((rank + 1) * size);
      double* v = rows.data() + rank * size;
      for (Index i = 0; i < size; ++i)
        v[i] = k % 2 == 0 ? samples[i][k / 2].real() : samples[i][k / 2].imag();
      const double whole = orthogonalize(v, 0, size, v), rest = orthogonalize(rows.data(), rank, size, v);
      if (!(rest > std::max(error, rounding * whole))) {
        ++misses;
        continue;
      }
      for (Index i = 0; i < size; ++i) v[i] /= rest;
      ++rank;
    }
  }
  Matrix span(rank, size);
  std::copy_n(rows.begin(), rank * size, span.values().begin());
  return span;
}

}  // namespace

SitePattern offsets_within(const SitePattern& lattice, std::array<Index, 2> extent) {
  SitePattern offsets{lattice.step, lattice.staggered, {true, true}, {}};
  for (std::int32_t j = 0; j < extent[1]; ++j) {
    for (std::int32_t i = 0; i < extent[0]; ++i)
      offsets.sites.push_back({2 * i + (lattice.staggered ? j % 2 : 0), 2 * j});
  }
  return offsets;
}

std::vector<double> RadialFit::choose_distances(const Currents& currents, const Folding& folding,
                                                double tolerance) {
  const SitePattern& lattice = folding.pattern;
  const double area = lattice.step.x * lattice.step.y;
  const double farthest = length_of(lattice, 2 * folding.extent[0], 2 * folding.extent[1]);
  double limit = std::max(exact_steps * std::sqrt(area), 2 * folding.nearest), fastest = exact_steps / limit;
  for (const Complex beta : currents.beta)
    if (beta.imag() * (limit - 2 * currents.radius) < -std::log(tolerance))
      fastest = std::max(fastest, std::abs(beta));
  spacing_ = std::min(limit / (2 * radial_nodes),
                      std::pow(tolerance / interpolation_error, 1.0 / radial_nodes) / fastest);
  if (farthest / spacing_ > static_cast<double>(folding.extent[0] * folding.extent[1]) / 2) limit = farthest;

  std::vector<double> near, counts;
  const auto within = [&](int axis, double step) {
    return std::min(folding.extent[axis], static_cast<Index>(limit / step) + 1);
  };
  for (const auto& [x, y] :
       offsets_within(lattice, {within(0, lattice.step.x), within(1, lattice.step.y)}).sites) {
    const double distance = length_of(lattice, x, y);
    if (distance >= folding.nearest * (1 - same_distance) && distance <= limit) near.push_back(distance);
  }
  std::ranges::sort(near);
  for (const double distance : near) {
    if (distances_.empty() || distance > distances_.back() * (1 + same_distance)) {
      distances_.push_back(distance);
      counts.push_back(0);
    }
    counts.back() += 4;
  }
  exact_count_ = std::ssize(distances_);
  for (int node = -radial_nodes / 2; limit < farthest && limit + (node - radial_nodes) * spacing_ < farthest;
       ++node) {
    distances_.push_back(limit + node * spacing_);
    counts.push_back(2 * pi * distances_.back() * spacing_ / area);
  }
  // The errors of distant posts add up in phase along the directions in which light travels.
  for (std::size_t i = 0; i < counts.size(); ++i)
    counts[i] = std::sqrt(counts[i] * std::max(1.0, distances_[i]));
  return counts;
}

RadialFit::RadialFit(const Currents& currents, const Folding& folding, double tolerance) {
  const auto paired = pairs_of(currents);
  const Matrix& u = paired.second;
  pairs = paired.first;
  functions_.resize(pairs.empty() ? 0 : 2 * pairs.back().order + 1);
  const std::vector<double> weights = choose_distances(currents, folding, tolerance);
  if (weights.empty() || pairs.empty()) return;
  const ModeWaves modes(currents, distances_);

  // The parts A and B of each harmonic. Their amplitudes in the modes are scaled by their importance.
  std::vector<std::vector<std::array<int, 2>>> parts(functions_.size());
  for (int row = 0; row < std::ssize(pairs); ++row) {
    for (int column = row; column < std::ssize(pairs); ++column) {
      entries.push_back({row, column, {}, 0});
      for (int part = 0; part < 2; ++part)
        parts[harmonic(entries.back(), part)].push_back({static_cast<int>(entries.size()) - 1, part});
    }
  }
  const auto importance = [&](const Entry& entry) {
    return std::sqrt(pairs[entry.row].weight * pairs[entry.column].weight);
  };
  const auto amplitudes_of = [&](int n) {
    Matrix amplitudes(std::ssize(parts[n]), u.columns());
    for (int i = 0; i < amplitudes.rows(); ++i) {
      const Entry& entry = entries[parts[n][i][0]];
      const Complex factor = imaginary_unit * importance(entry) / 8.0;
      for (int j = 0; j < u.columns(); ++j) {
        const bool is_negative =
            parts[n][i][1] == 1 && (j < currents.te_count) == (pairs[entry.row].order % 2 == 0);
        amplitudes[i][j] = (is_negative ? -factor : factor) * u[entry.row][j] * u[entry.column][j];
      }
    }
    return amplitudes;
  };
  // Errors are measured against the strongest coupling of the nearest posts.
  const Matrix strongest = amplitudes_of(0) * modes.of_order(0, {weights.data(), 1}).transposed();
  double error = 0;
  for (const Complex each : strongest.values())
    error = std::max(error, entry_share * tolerance * std::abs(each));

  parallel_for(harmonics(), 1, [&](Index harmonic, Index) {
    const auto n = static_cast<int>(harmonic);
    if (parts[n].empty()) return;
    const Matrix amplitudes = amplitudes_of(n), waves = modes.of_order(n, weights);
    const Matrix span = real_span(amplitudes, waves, error);
    if (span.rows() == 0) return;
    Matrix terms = amplitudes * (span * waves).transposed();
    Matrix gram = terms.adjoint() * terms;
    for (Complex& each : gram.values()) each = each.real();
    const Matrix sorting = singular_vectors(gram).vectors;
    terms = terms * sorting;
    Functions& functions = functions_[n];
    for (int i = 0; i < terms.rows(); ++i) {
      Index count = terms.columns();
      for (double lost = 0; count > 0 && (lost += std::norm(terms[i][count - 1])) < error * error;) --count;
      Entry& entry = entries[parts[n][i][0]];
      for (Index k = 0; k < count; ++k)
        entry.terms[parts[n][i][1]].push_back(terms[i][k] / importance(entry));
      functions.count = std::max(functions.count, count);
    }
    const Matrix values = span.transposed() * sorting.column_range(0, functions.count);
    for (Index i = 0; i < values.rows(); ++i) {
      for (Index k = 0; k < functions.count; ++k)
        functions.values.push_back(static_cast<float>(values[i][k].real() / weights[i]));
    }
  });
  for (Entry& entry : entries) {
    for (int part = 0; part < 2; ++part) {
      const Functions& functions = functions_[harmonic(entry, part)];
      for (Index i = 0; i < exact_count_ && distances_[i] < 2 * distances_[0]; ++i) {
        const Vector& terms = entry.terms[part];
        Complex value = 0;
        for (Index k = 0; k < std::ssize(terms); ++k)
          value += terms[k] * double{functions.values[i * functions.count + k]};
        entry.near_square += std::norm(weights[i] * value);
      }
    }
  }
}

void RadialFit::evaluate(int harmonic, double distance, Index count, float* values) const {
  const Functions& functions = functions_[harmonic];
  std::fill_n(values, count, 0.0F);
  if (distance < distances_[0] * (1 - same_distance)) return;
  if (distance <= distances_[exact_count_ - 1] * (1 + 2 * same_distance)) {
    const auto found = std::lower_bound(distances_.begin(), distances_.begin() + exact_count_,
                                        distance * (1 - 2 * same_distance));
    std::copy_n(functions.values.begin() + (found - distances_.begin()) * functions.count, count, values);
    return;
  }
  const double place = (distance - distances_[exact_count_]) / spacing_;
  const Index first = static_cast<Index>(place) - (radial_nodes / 2 - 1);
  const LagrangeWeights<radial_nodes> nodes(place - static_cast<double>(first));
  for (int node = 0; node < radial_nodes; ++node) {
    const float* row = functions.values.data() + (exact_count_ + first + node) * functions.count;
    const auto weight = static_cast<float>(nodes.value[node]);
#pragma omp simd
    for (Index k = 0; k < count; ++k) values[k] += weight * row[k];
  }
}

}  // namespace colonnade::posts
