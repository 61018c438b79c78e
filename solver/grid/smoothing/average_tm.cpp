// The TM average, in two steps.
//
// Within a strip: L_x and L_y are the laminates of its materials with normals x and y, and N is the mean of
// n n^T over its walls, each weighted by its length and its jump in eps. Then
//   eps = N_xx L_x + N_yy L_y, less N_xy D in the xy entry,  with D = ((L_y - L_x)_xx + (L_x - L_y)_yy) / 2.
// This is L_x for upright walls, and the exact laminate for a straight wall between isotropic materials.
// The strips are then stacked as a laminate with normal y.
//
// Without loss all of this is real, and so is done in real numbers, at a third of the cost.
#include <array>

#include "core/reach.hpp"
#include "solver/grid/smoothing/average.hpp"
#include "solver/grid/smoothing/filter.hpp"
#include "solver/grid/smoothing/laminate.hpp"

namespace colonnade::smoothing {
namespace {

/// What averages linearly within a strip. Both taus count from the background's.
template <class Number>
struct Moments {
  Symmetric<Number> across_x, across_y, normals;
};

/// The moments in each of a tile's columns.
template <class Number>
struct MomentRow {
  using Tensors = std::array<Symmetric<Number>, Tile::columns>;
  Tensors across_x{}, across_y{}, normals{};

  Moments<Number> at(Index column) const { return {across_x[column], across_y[column], normals[column]}; }
  void add(double weight, const MomentRow& other) {
    add(weight, other.across_x, across_x);
    add(weight, other.across_y, across_y);
    add(std::abs(weight), other.normals, normals);
  }

 private:
  static void add(double weight, const Tensors& from, Tensors& to) {
    const auto* in = reinterpret_cast<const double*>(from.data());
    auto* out = reinterpret_cast<double*>(to.data());
    constexpr std::size_t count = Tile::columns * (std::is_same_v<Number, double> ? 3 : 6);
#pragma omp simd
    for (std::size_t i = 0; i < count; ++i) out[i] += weight * in[i];
  }
};

/// n n^T of a wall, times its jump and its length per unit height.
template <class Tensor>
Tensor wall_normals(double slope, const Permittivity& left, const Permittivity& right) {
  const Tensor jump = Tensor::of(left) - Tensor::of(right);
  const double size = std::norm(jump.xx) + std::norm(jump.xy) + std::norm(jump.yy);
  return std::sqrt(size / (1 + slope * slope)) * Tensor{1, -slope, slope * slope};
}

/// The weight of a wall's normal at a distance. It reaches as far as the filter, but is never negative.
double window(double t) {
  const double u = 1 - t * t / (Filter::reach * Filter::reach);
  return u * u * u;
}

double window_slope(double t) {
  const double u = 1 - t * t / (Filter::reach * Filter::reach);
  return -6 * t * u * u / (Filter::reach * Filter::reach);
}

/// The first step, for one point.
template <class Number>
class Mixture {
 public:
  using Tensor = Symmetric<Number>;

  Mixture(const Moments<Number>& moments, const Tensor& tau_x, const Tensor& tau_y)
      : mean_x_(tau_x + moments.across_x),
        mean_y_(tau_y + moments.across_y),
        laminate_x_(from_tau_x(mean_x_)),
        tensor_(laminate_x_) {
    if (moments.normals.yy == 0.0) return;
    walls_ = std::real(moments.normals.xx) + std::real(moments.normals.yy);
    normal_xy_ = std::real(moments.normals.xy) / walls_;
    normal_yy_ = std::real(moments.normals.yy) / walls_;
    gap_ = from_tau_y(mean_y_) - laminate_x_;
    tensor_ += normal_yy_ * gap_;
    tensor_.xy -= normal_xy_ * (gap_.xx - gap_.yy) / 2.0;
  }

  const Tensor& tensor() const { return tensor_; }

  Moments<Number> pull_back(const Tensor& by_tensor) const {
    if (walls_ == 0) return {from_tau_x.pull_back(mean_x_, by_tensor), {}, {}};
    const Number by_spread = -normal_xy_ * by_tensor.xy / 2.0;
    const Tensor by_gap = normal_yy_ * by_tensor + Tensor{by_spread, 0, -by_spread};
    const Number by_xy = -by_tensor.xy * (gap_.xx - gap_.yy) / 2.0, by_yy = dot(by_tensor, gap_);
    const Number by_walls = -(normal_xy_ * by_xy + normal_yy_ * by_yy);
    return {from_tau_x.pull_back(mean_x_, by_tensor - by_gap), from_tau_y.pull_back(mean_y_, by_gap),
            1 / walls_ * Tensor{by_walls, by_xy, by_walls + by_yy}};
  }

 private:
  Tensor mean_x_, mean_y_, laminate_x_, tensor_, gap_;
  double walls_ = 0, normal_xy_ = 0, normal_yy_ = 0;
};

using WeightedSamples = std::vector<std::pair<std::size_t, double>>;

/// A strip as one component sees it. All slots share one mixture if it is upright, and else each has its own.
template <class Number>
struct MeanOfStrip {
  struct Part {
    MomentRow<Number> moments{};
    WeightedSamples samples;  ///< With weights that add up to 1.
    RowWeights slots;         ///< The strip's share of each slot's filter.
  };
  Symmetric<Number> tau_x, tau_y;  ///< Of the background.
  std::vector<Part> parts;
};

/// Near the strip's end a slot's weights may all but cancel, and then give no mean. There each sign gets a
/// mixture of its own.
template <class Part>
void add_parts(int slot, const WeightedSamples& samples, std::vector<Part>& parts) {
  constexpr double most_cancelled = 0.125;  // The whole of Keys' kernel has 1/13.
  double positive = 0, negative = 0;
  for (const auto& [sample, weight] : samples) (weight > 0 ? positive : negative) += weight;
  const bool whole = -negative <= most_cancelled * positive;
  for (double total : {whole ? positive + negative : positive, whole ? 0 : negative}) {
    if (total == 0) continue;
    Part& part = parts.emplace_back();
    part.slots = {slot, {total}};
    for (const auto& [sample, weight] : samples) {
      if (whole || weight * total > 0) part.samples.emplace_back(sample, weight / total);
    }
  }
}

template <class Number>
class TmAverage final : public Average {
  using Tensor = Symmetric<Number>;
  using StripMean = MeanOfStrip<Number>;
  using Part = typename StripMean::Part;
  using Row = MomentRow<Number>;

 public:
  TmAverage(const Medium& medium, const Grid& grid, std::span<const Rows> rows)
      : grid_(grid), rows_(rows), filter_(rows[0].filter()) {
    for (int slot = 0; slot < grid.slot_count(); ++slot) {
      const auto background = as<Number>(medium.permittivity[grid.slots[slot].layer]);
      backgrounds_.push_back({background, 0, background});
      taus_.push_back(to_tau_y(backgrounds_.back()));
      heights_.push_back(rows[along_y(slot)].cell_height(slot));
    }
  }

  void evaluate(const Tile& tile, std::span<const Scanline> lines, Cells& chi) override {
    stack(tile, lines, false);
    for_cells([&](std::size_t cell, int slot) {
      const Tensor& sum = stacked_[cell];
      const Tensor contrast = sum.zero() ? sum : from_tau_y(taus_[slot] + sum) - backgrounds_[slot];
      chi.diagonal[cell] = heights_[slot] * (along_y(slot) ? contrast.yy : contrast.xx);
      if (!chi.xy.empty()) chi.xy[cell] = heights_[slot] * contrast.xy;
    });
  }

  void differentiate(const Tile& tile, std::span<const Scanline> lines, const Cells& seed) override {
    stack(tile, lines, true);
    for_cells([&](std::size_t cell, int slot) {
      Tensor by_contrast{0, as<Number>(seed.xy.empty() ? 0 : seed.xy[cell]), 0};
      (along_y(slot) ? by_contrast.yy : by_contrast.xx) = as<Number>(seed.diagonal[cell]);
      stacked_[cell] = from_tau_y.pull_back(taus_[slot] + stacked_[cell], heights_[slot] * by_contrast);
    });
    for (int component = 0; component < 2; ++component) {
      rates_[component].assign(lines.size(), {});
      for (const StripMean& mean : means_[component]) {
        for (const Part& part : mean.parts) pull_back(mean, part, rates_[component]);
      }
    }
  }

  Complex fill_rate(std::size_t sample, double position, const Permittivity& from,
                    const Permittivity& to) const override {
    const Tensor before = Tensor::of(from), after = Tensor::of(to);
    const Tensor change_x = to_tau_x(after) - to_tau_x(before), change_y = to_tau_y(after) - to_tau_y(before);
    return sum_near(sample, position, [&](double distance, const Moments<Number>& rate) {
      return filter_.value(distance) * (dot(rate.across_x, change_x) + dot(rate.across_y, change_y));
    });
  }

  Complex sliver_rate(std::size_t sample, double position, double slope, const Permittivity& host,
                      const Permittivity& guest) const override {
    if (slope == 0) return fill_rate(sample, position, host, guest);
    constexpr double trace = 1e-7;  // A share small enough to act linearly, and far above rounding.
    const Tensor tau_x = to_tau_x(Tensor::of(host)), tau_y = to_tau_y(Tensor::of(host));
    const Moments<Number> moments{trace * (to_tau_x(Tensor::of(guest)) - tau_x),
                                  trace * (to_tau_y(Tensor::of(guest)) - tau_y),
                                  wall_normals<Tensor>(slope, host, guest)};
    const Tensor mixed = Mixture(moments, tau_x, tau_y).tensor();
    return fill_rate(sample, position, host, {mixed.xx, mixed.yy, host.zz, mixed.xy}) / trace;
  }

  Complex normal_rate(std::size_t sample, double position, double slope, const Permittivity& left,
                      const Permittivity& right) const override {
    const Tensor normals = wall_normals<Tensor>(slope, left, right);
    return sum_near(sample, position, [&](double distance, const Moments<Number>& rate) {
      return window_slope(distance) * dot(rate.normals, normals);
    });
  }

 private:
  /// Component 1, Ey, lies half a cell to the left.
  static double shifted(double position, int component) { return position + 0.5 * component; }
  int along_y(int slot) const { return grid_.slots[slot].component == Component::Ey ? 1 : 0; }

  template <class Visit>
  void for_cells(Visit&& visit) const {
    for (std::size_t cell = 0; cell < stacked_.size();) {
      for (int slot = 0; slot < grid_.slot_count(); ++slot) visit(cell++, slot);
    }
  }

  template <class Term>
  Complex sum_near(std::size_t sample, double position, Term&& term) const {
    Number sum = 0;
    for (int component = 0; component < 2; ++component) {
      const double at = shifted(position, component);
      for_points_near(at, at, Tile::columns,
                      [&](int column) { sum += term(at - column, rates_[component][sample].at(column)); });
    }
    return sum;
  }

  void smooth(const Tile& tile, const std::vector<Run>& runs, const StripMean& mean, int component,
              Row& profile) const {
    for (std::size_t i = 0; i + 1 < runs.size(); ++i) {
      const double low = shifted(tile.position(runs[i].start.x), component);
      const double high = shifted(tile.position(runs[i + 1].start.x), component);
      const Tensor tensor = Tensor::of(runs[i].permittivity);
      const Tensor across_x = to_tau_x(tensor) - mean.tau_x, across_y = to_tau_y(tensor) - mean.tau_y;
      if (!across_x.zero()) {
        for_points_near(low, high, Tile::columns, [&](int column) {
          const double share = filter_.cover(low, high, column);
          profile.across_x[column] += share * across_x;
          profile.across_y[column] += share * across_y;
        });
      }
      if (i == 0) continue;
      const Tensor normals =
          wall_normals<Tensor>(runs[i].start.slope, runs[i - 1].permittivity, runs[i].permittivity);
      for_points_near(low, low, Tile::columns,
                      [&](int column) { profile.normals[column] += window(column - low) * normals; });
    }
  }

  /// Which samples enter each part of the strip's mean, and which slots it enters.
  std::vector<Part> plan(const Tile& tile, const Strip& strip, int component) const {
    const RowWeights whole = rows_[component].integral(strip.layer, strip.y);
    if (strip.upright) return {{{}, {{strip.begin, 1.0}}, whole}};
    std::vector<WeightedSamples> by_slot(whole.values.size());
    for (std::size_t sample = strip.begin; sample < strip.end; ++sample) {
      const RowWeights weights = tile.weights(rows_[component], strip, sample);
      for (int i = 0; i < std::ssize(weights.values); ++i) {
        const int index = weights.first + i - whole.first;
        if (weights.values[i] == 0 || index < 0 || index >= std::ssize(by_slot)) continue;
        by_slot[index].emplace_back(sample, weights.values[i]);
      }
    }
    std::vector<Part> parts;
    parts.reserve(by_slot.size());
    for (int i = 0; i < std::ssize(by_slot); ++i) add_parts(whole.first + i, by_slot[i], parts);
    return parts;
  }

  /// Both steps, up to the sum of taus in `stacked_`.
  void stack(const Tile& tile, std::span<const Scanline> lines, bool keep_means) {
    stacked_.assign(Tile::columns * grid_.slots.size(), {});
    for (auto& means : means_) means.clear();
    for (const Strip& strip : tile.strips) {
      std::vector<std::vector<Run>> runs;
      for (std::size_t sample = strip.begin; sample < strip.end; ++sample)
        runs.push_back(lines[sample].runs());
      const Tensor background = Tensor::of(lines[strip.begin].background());
      for (int component = 0; component < 2; ++component) {
        StripMean mean{to_tau_x(background), to_tau_y(background), plan(tile, strip, component)};
        profiles_.clear();
        for (const std::vector<Run>& line : runs)
          smooth(tile, line, mean, component, profiles_.emplace_back());
        for (Part& part : mean.parts) add_part(mean, part, strip.begin);
        if (keep_means) means_[component].push_back(std::move(mean));
      }
    }
  }

  void add_part(const StripMean& mean, Part& part, std::size_t first_sample) {
    RowWeights& slots = part.slots;
    for (int i = 0; i < std::ssize(slots.values); ++i) slots.values[i] /= heights_[slots.first + i];
    for (const auto& [sample, weight] : part.samples)
      part.moments.add(weight, profiles_[sample - first_sample]);
    for (Index column = 0; column < Tile::columns; ++column) {
      const Moments<Number> moments = part.moments.at(column);
      if (moments.across_x.zero()) continue;
      const Tensor tau = to_tau_y(Mixture(moments, mean.tau_x, mean.tau_y).tensor()) - mean.tau_y;
      Tensor* out = stacked_.data() + column * grid_.slot_count() + slots.first;
      for (std::size_t i = 0; i < slots.values.size(); ++i) out[i] += slots.values[i] * tau;
    }
  }

  void pull_back(const StripMean& mean, const Part& part, std::vector<Row>& rates) const {
    Row by_moments;
    for (Index column = 0; column < Tile::columns; ++column) {
      const Tensor* in = stacked_.data() + column * grid_.slot_count() + part.slots.first;
      Tensor by_tau;
      for (std::size_t i = 0; i < part.slots.values.size(); ++i) by_tau += part.slots.values[i] * in[i];
      const Mixture mixture(part.moments.at(column), mean.tau_x, mean.tau_y);
      const Moments<Number> found = mixture.pull_back(to_tau_y.pull_back(mixture.tensor(), by_tau));
      by_moments.across_x[column] = found.across_x;
      by_moments.across_y[column] = found.across_y;
      by_moments.normals[column] = found.normals;
    }
    for (const auto& [sample, weight] : part.samples) rates[sample].add(weight, by_moments);
  }

  const Grid& grid_;
  std::span<const Rows> rows_;
  Filter filter_;
  std::vector<Tensor> backgrounds_, taus_;  ///< Of each slot's layer.
  std::vector<double> heights_;
  std::vector<Tensor> stacked_;  ///< For each cell. `differentiate` replaces it with the derivatives by it.
  std::vector<Row> profiles_;
  std::array<std::vector<StripMean>, 2> means_;
  std::array<std::vector<Row>, 2> rates_;  ///< The derivatives by each line's profile.
};

}  // namespace

Filter tm_filter(const Medium& medium, const Scene& scene) {
  // Of the least eps or 1 / eps, to overshoot. More makes corners of silicon worse, and less blurs.
  constexpr double most_lost = 0.5;
  double least = HUGE_VAL, most = 0;
  for (const Reach& part : reaches(medium, scene)) {
    for (Complex value : {part.permittivity.xx, part.permittivity.yy, medium.permittivity[part.layer]}) {
      least = std::min(least, value.real());
      most = std::max(most, std::abs(value));
    }
  }
  if (most <= least) return {};
  return {std::clamp(most_lost * least / (Filter::overshoot * (most - least)), 0.0, 1.0)};
}

bool is_lossless_in_tm(const Medium& medium, const Scene& scene) {
  const auto real = [](Complex value) { return value.imag() == 0; };
  const auto lossless = [&](const auto& part) {
    return real(part.permittivity.xx) && real(part.permittivity.xy) && real(part.permittivity.yy);
  };
  return std::ranges::all_of(medium.permittivity, real) && std::ranges::all_of(scene.shapes, lossless) &&
         std::ranges::all_of(scene.rows, lossless);
}

std::unique_ptr<Average> make_tm_average(const Medium& medium, const Grid& grid, std::span<const Rows> rows,
                                         bool lossless) {
  if (lossless) return std::make_unique<TmAverage<double>>(medium, grid, rows);
  return std::make_unique<TmAverage<Complex>>(medium, grid, rows);
}

}  // namespace colonnade::smoothing
