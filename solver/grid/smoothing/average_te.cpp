// chi(column, slot) = sum over lines of weight(line, slot) * profile(line, column), where the profile is
// Keys' kernel convolved with eps - eps_background along the line.
#include <array>

#include "solver/grid/smoothing/average.hpp"
#include "solver/grid/smoothing/filter.hpp"

namespace colonnade::smoothing {
namespace {

constexpr Filter keys;

class TeAverage final : public Average {
 public:
  TeAverage(const Grid& grid, const Rows& rows) : slots_(grid.slot_count()), rows_(rows) {}

  void evaluate(const Tile& tile, std::span<const Scanline> lines, Cells& chi) override {
    std::fill(chi.diagonal.begin(), chi.diagonal.end(), 0);
    for (const Strip& strip : tile.strips) {
      for (std::size_t sample = strip.begin; sample < strip.end; ++sample) {
        const RowWeights weights = tile.weights(rows_, strip, sample);
        const Profile profile = smooth(tile, lines[sample]);
        const std::vector<double> twice = doubled(weights);
        for (Index column = 0; column < Tile::columns; ++column) {
          if (profile[column] == 0.0) continue;
          auto* out = reinterpret_cast<double*>(chi.diagonal.data() + column * slots_ + weights.first);
          const double re = profile[column].real(), im = profile[column].imag();
#pragma omp simd
          for (std::size_t i = 0; i < twice.size(); i += 2) {
            out[i] += re * twice[i];
            out[i + 1] += im * twice[i + 1];
          }
        }
      }
    }
  }

  void differentiate(const Tile& tile, std::span<const Scanline>, const Cells& seed) override {
    rates_.resize(tile.samples.size());
    for (const Strip& strip : tile.strips) {
      for (std::size_t sample = strip.begin; sample < strip.end; ++sample) {
        const RowWeights weights = tile.weights(rows_, strip, sample);
        for (Index column = 0; column < Tile::columns; ++column) {
          const Complex* in = seed.diagonal.data() + column * slots_ + weights.first;
          Complex sum = 0;
          for (std::size_t i = 0; i < weights.values.size(); ++i) sum += weights.values[i] * in[i];
          rates_[sample][column] = sum;
        }
      }
    }
  }

  Complex fill_rate(std::size_t sample, double position, const Permittivity& from,
                    const Permittivity& to) const override {
    Complex sum = 0;
    for_points_near(position, position, Tile::columns,
                    [&](int column) { sum += keys.value(column - position) * rates_[sample][column]; });
    return (to.zz - from.zz) * sum;
  }

 private:
  using Profile = std::array<Complex, Tile::columns>;

  static Profile smooth(const Tile& tile, const Scanline& line) {
    Profile profile{};
    const std::vector<Run> runs = line.runs();
    for (std::size_t i = 0; i + 1 < runs.size(); ++i) {
      const Complex contrast = runs[i].permittivity.zz - line.background().zz;
      if (contrast == 0.0) continue;
      const double low = tile.position(runs[i].start.x), high = tile.position(runs[i + 1].start.x);
      for_points_near(low, high, Tile::columns,
                      [&](int column) { profile[column] += contrast * keys.cover(low, high, column); });
    }
    return profile;
  }

  /// Each weight twice, for the real and the imaginary part.
  static std::vector<double> doubled(const RowWeights& weights) {
    std::vector<double> twice(2 * weights.values.size());
    for (std::size_t i = 0; i < twice.size(); ++i) twice[i] = weights.values[i / 2];
    return twice;
  }

  int slots_;
  const Rows& rows_;
  std::vector<Profile> rates_;  ///< The derivatives by each line's profile.
};

}  // namespace

std::unique_ptr<Average> make_te_average(const Grid& grid, const Rows& rows) {
  return std::make_unique<TeAverage>(grid, rows);
}

}  // namespace colonnade::smoothing
