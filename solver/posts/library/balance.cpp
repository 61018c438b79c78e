#include "solver/posts/library/balance.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/machine/parallel.hpp"
#include "core/reach.hpp"
#include "solver/posts/library/channels.hpp"

namespace colonnade::posts {
namespace {

/// Light falls on the posts, their neighbours answer, and they answer those. A further turn adds no new
/// pattern.
constexpr int turns = 3;
/// In pitches: the distances that stand for all neighbours.
constexpr std::array neighbour_distances{1.0, 1.4142, 2.0, 4.0, 12.0};
/// The weakest falling wave that is tried, as a share of the weakest current that is kept.
constexpr double weakest_wave = 0.5;
/// Plane waves in each layer, between normal and grazing incidence, and as many that decay.
constexpr int light_angles = 8;

/// Fewer rows with the same A^H A, but for what is under `share` of the largest.
Matrix root_of(const Matrix& gram, double share) {
  const SingularVectors found = singular_vectors(gram);
  const auto is_kept = [&](double value) { return value > share * found.values.front(); };
  Matrix rows = found.vectors.column_range(0, std::ranges::count_if(found.values, is_kept)).adjoint();
  for (int i = 0; i < rows.rows(); ++i) rows.scale_row(i, found.values[i]);
  return rows;
}

Matrix stacked(std::span<const Matrix> parts, int columns) {
  int count = 0;
  for (const Matrix& part : parts) count += part.rows();
  Matrix all(count, columns);
  count = 0;
  for (const Matrix& part : parts) all.set_block(std::exchange(count, count + part.rows()), 0, part);
  return all;
}

/// A plane wave in one layer, which travels up or down. It is no larger than `size` at any post.
struct TypicalWave {
  int layer;
  double kappa, way, size;
  bool is_tm;
};

/// Light along z, which lenses mostly get, counts as much as all other directions together.
std::vector<TypicalWave> typical_waves(const LibrarySetting& setting) {
  const Medium& medium = setting.device.medium;
  double open = 0;
  for (const Side side : both_sides)
    open = std::max(
        open, wavenumber * std::max(1.0, std::sqrt(medium.permittivity[medium.outer_layer(side)]).real()));
  std::vector<std::pair<double, double>> spectrum{{least_kappa, 1}};
  for (int i = 0; i < light_angles; ++i) {
    const double share = (i + 1.0) / light_angles, beyond = std::lerp(open, setting.light.highest, share);
    spectrum.emplace_back(share * open, 1 / std::sqrt(light_angles));
    if (beyond > open)
      spectrum.emplace_back(beyond,
                            std::exp(-near_zone * std::sqrt(beyond * beyond - wavenumber * wavenumber)) /
                                std::sqrt(light_angles));
  }
  std::vector<TypicalWave> waves;
  for (int layer = medium.layer_at(setting.light.axial_heights.front());
       layer <= medium.layer_at(setting.light.axial_heights.back()); ++layer) {
    for (const auto& [kappa, size] : spectrum) {
      for (const double way : {1, -1})
        for (const bool is_tm : {false, true}) waves.push_back({layer, kappa, way, size, is_tm});
    }
  }
  return waves;
}

/// Rows of light waves that span the typical ones of this family.
Matrix typical_light(const LibrarySetting& setting, const std::vector<TypicalWave>& waves, int family) {
  const LightWaves& light = setting.light;
  const Medium& medium = setting.device.medium;
  const auto flat = static_cast<int>(light.tangential_heights.size());
  Matrix rows(std::ssize(waves), light.waves().count());
  for (int row = 0; row < rows.rows(); ++row) {
    const TypicalWave& wave = waves[row];
    if (family < 2 && wave.is_tm != (family == 0)) continue;
    const Interval span = intersection(layer_span(medium, wave.layer), setting.device.post_heights);
    const Complex rise = walls::forward_root(wavenumber * wavenumber * medium.permittivity[wave.layer] -
                                             wave.kappa * wave.kappa);
    const auto profile = [&](double z) {
      const double travelled = wave.way > 0 ? z - span.low : span.high - z;
      return distance_from(span, z) > 1e-9 ? 0 : wave.size * std::exp(imaginary_unit * rise * travelled);
    };
    // A TM wave has no divergence: kappa p = de / dz.
    const double length = std::sqrt(std::norm(rise) + wave.kappa * wave.kappa);
    const Complex tangential = wave.is_tm ? imaginary_unit * wave.way * rise / length : 1;
    const LightWaves::Weights weights = light.weights(wave.kappa, std::max(family - 1, 0));
    for (int k = 0; k < light.kappa_count(); ++k) {
      Complex* own = rows[row] + Index{k} * light.per_kappa();
      for (int i = 0; i < flat; ++i)
        own[(wave.is_tm ? flat : 0) + i] =
            weights.tangential[k] * tangential * profile(light.tangential_heights[i]);
      for (int i = 0; wave.is_tm && i < std::ssize(light.axial_heights); ++i)
        own[2 * flat + i] = weights.axial[k] * wave.kappa / length * profile(light.axial_heights[i]);
    }
  }
  const SingularVectors found = singular_vectors(rows * rows.adjoint());
  const double least = weakest_wave * library_tolerance(setting.plan) * found.values.front();
  const auto count = std::ranges::count_if(found.values, [&](double value) { return value > least; });
  return found.vectors.column_range(0, count).adjoint() * rows;
}

class Balancer {
 public:
  Balancer(const LibrarySetting& setting, std::span<const Body> samples, const ModeScales& scales)
      : setting_(setting),
        samples_(samples),
        scales_(scales),
        is_tm_(polarizations_of(setting.model)),
        modes_(setting.model.modes().count()),
        families_(scales.orders() + 2),
        posts_(samples.size()),
        light_(families_),
        falling_(families_) {
    const std::vector<TypicalWave> waves = typical_waves(setting);
    parallel_for(families_, 1, [&](Index family, Index) {
      const Matrix rows = typical_light(setting, waves, static_cast<int>(family));
      falling_[family] = light_[family] = side_by_side(Matrix(rows.rows(), modes_), rows);
    });
    parallel_for(std::ssize(samples), 1, [&](Index i, Index) {
      posts_[i] = make_scatterer(samples[i], scales, setting.plan.richness);
    });
  }

  /// Finds L for the present O. Each neighbour and each order adds in power.
  void translate() {
    // Neighbours meet only the modes.
    const std::vector<Matrix> sent =
        mean_over_rows(modes_, [](int, const Matrix& leaving) { return leaving.adjoint() * leaving; });
    const int top = 2 * scales_.orders();
    std::vector<Matrix> steps;
    for (const double distance : neighbour_distances) {
      Matrix& own = steps.emplace_back(modes_, 2 * top + 1);
      for (int j = 0; j < modes_; ++j)
        translation_steps(setting_.model.modes().kappa[j], {distance * setting_.pitch, 0},
                          2 * scales_.radius(), {own[j], own[j] + own.columns()});
    }
    parallel_for(families_, 1, [&](Index family, Index) {
      const std::array parts{light_[family], from_neighbours(static_cast<int>(family), sent, steps)};
      falling_[family] = stacked(parts, static_cast<int>(is_tm_.size()));
    });
  }

  Balance truncate() const {
    const auto waves = static_cast<int>(is_tm_.size());
    std::vector<Matrix> tests;
    for (const Matrix& rows : falling_) tests.push_back(rows.transposed());
    // H^H O, and beside it H^H H.
    const std::vector<Matrix> products = mean_over_rows(waves, [&](int family, const Matrix& leaving) {
      const Matrix tested = leaving * tests[family];
      return tested.adjoint() * side_by_side(leaving, tested);
    });
    std::vector<SingularVectors> splits(families_);
    parallel_for(families_, 1, [&](Index family, Index) {
      splits[family] = singular_vectors(products[family].column_range(waves, products[family].rows()));
    });
    double largest = 0;
    for (const SingularVectors& split : splits)
      largest = std::max(largest, split.values.empty() ? 0 : split.values.front());

    const Waves& modes = setting_.model.modes();
    Balance found{{{}, {}, 0, modes.kappa, modes_ / 2, scales_.radius()}, {}};
    for (int family = 0; family < families_; ++family) {
      const std::vector<double>& values = splits[family].values;
      const auto count = std::ranges::count_if(
          values, [&](double value) { return value > library_tolerance(setting_.plan) * largest; });
      Matrix vectors = splits[family].vectors.column_range(0, count);
      for (int i = 0; i < count; ++i) vectors.scale_column(i, 1 / std::sqrt(values[i]));
      found.tests.push_back(vectors.transposed() * falling_[family]);
      Matrix patterns = vectors.adjoint() * products[family].column_range(0, waves);
      if (family != 1) {
        found.currents.patterns.emplace_back(0, patterns.columns());
        found.currents.weights.emplace_back();
      }
      for (int i = 0; i < count; ++i) {
        patterns.scale_row(i, 1 / values[i]);
        found.currents.weights.back().push_back(values[i] / largest);
      }
      found.currents.patterns.back() =
          stacked(std::array{found.currents.patterns.back(), patterns}, patterns.columns());
    }
    found.currents.even_at_zero = found.tests.front().rows();
    return found;
  }

 private:
  /// For each family: the mean over the samples of a sum over the rows of O, which has so many waves. All of
  /// O would take gigabytes for fins, so `sum_of` is given some rows at a time.
  std::vector<Matrix> mean_over_rows(int waves,
                                     const std::function<Matrix(int, const Matrix&)>& sum_of) const {
    const auto add = [](Matrix& sum, const Matrix& part, double factor) {
      if (sum.values().empty()) sum = Matrix(part.rows(), part.columns());
      sum.add(part, factor);
    };
    std::vector<std::vector<Matrix>> sums(samples_.size(), std::vector<Matrix>(families_));
    parallel_for(std::ssize(samples_), 1, [&](Index i, Index) {
      const bool round = samples_[i].shape == PostShape::Circle;
      for (const BlockResponse& block : respond(*posts_[i], round, falling_, is_tm_, waves)) {
        for (std::size_t c = 0; c < block.channels.size(); ++c) {
          // Any post but a circle answers in both of a family's channels, and we take their mean.
          const int family = block.channels[c].family();
          add(sums[i][family], sum_of(family, block.leaving[c]),
              !round && block.channels[c].order > 0 ? 0.5 : 1);
        }
      }
    });
    std::vector<Matrix> means(families_);
    for (const std::vector<Matrix>& own : sums) {
      for (int family = 0; family < families_; ++family)
        add(means[family], own[family], 1 / static_cast<double>(samples_.size()));
    }
    return means;
  }

  Matrix from_neighbours(int family, const std::vector<Matrix>& sent,
                         const std::vector<Matrix>& steps) const {
    const int mu = std::max(family - 1, 0), orders = scales_.orders();
    // A mode is felt as strongly as it is sent, so that is how the rows are weighed before some are dropped.
    std::vector<double> felt;
    for (int j = 0; j < modes_; ++j) {
      const bool belongs = family > 1 || is_tm_[j] == (family == 0);
      felt.push_back(belongs ? std::sqrt(sent[family][j][j].real()) : 0);
    }
    Matrix gram(modes_, modes_);
    Vector rate(modes_);
    for (int m = -orders; m <= orders; ++m) {
      const Matrix source = m == 0 ? Matrix(sent[0]).add(sent[1]) : sent[std::abs(m) + 1];
      for (const Matrix& step : steps) {
        for (int j = 0; j < modes_; ++j) {
          const double sign = m < 0 && !is_tm_[j] ? -1 : 1;
          rate[j] = sign * felt[j] * step[j][2 * orders + m - mu] /
                    (scales_.mantissa(m, j) * scales_.mantissa(mu, j));
        }
        for (int i = 0; i < modes_; ++i)
          for (int j = 0; j < modes_; ++j) gram[i][j] += std::conj(rate[i]) * source[i][j] * rate[j];
      }
    }
    Matrix rows = root_of(gram, weakest_wave * library_tolerance(setting_.plan));
    // Rounding leaves a trace of every mode in the rows, which must not be blown up.
    const double least = 1e-7 * std::ranges::max(felt);
    for (int j = 0; j < modes_; ++j) rows.scale_column(j, felt[j] > least ? 1 / felt[j] : 0);
    return rows;
  }

  const LibrarySetting& setting_;
  std::span<const Body> samples_;
  const ModeScales& scales_;
  std::vector<bool> is_tm_;
  int modes_, families_;
  std::vector<std::unique_ptr<Scatterer>> posts_;
  std::vector<Matrix> light_, falling_;  ///< For each family: the light's part of L, and L.
};

}  // namespace

std::vector<bool> polarizations_of(const Model& model) {
  std::vector<bool> is_tm = model.modes().is_tm;
  is_tm.insert(is_tm.end(), model.light.is_tm.begin(), model.light.is_tm.end());
  return is_tm;
}

Balance balanced(const LibrarySetting& setting, std::span<const Body> samples, const ModeScales& scales) {
  Balancer balancer(setting, samples, scales);
  for (int turn = 1; turn < turns; ++turn) {
    if (setting.poll) setting.poll();
    balancer.translate();
  }
  if (setting.poll) setting.poll();
  return balancer.truncate();
}

}  // namespace colonnade::posts
