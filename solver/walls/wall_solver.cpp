#include "solver/walls/wall_solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/accuracy.hpp"
#include "solver/chain/elimination.hpp"
#include "solver/interface/slicing_solver.hpp"
#include "solver/interface/symmetry.hpp"
#include "solver/thickness/basis_plan.hpp"
#include "solver/thickness/doubts.hpp"
#include "solver/thickness/traits.hpp"
#include "solver/walls/discretization.hpp"

namespace colonnade::walls {
namespace {

/// Each cross-section's modes then take about a minute.
constexpr int most_modes = 1000;
/// On one core: the rate of the factorization in single precision, and the seconds for each mode cubed that
/// finding a cross-section's modes takes.
constexpr double flops_per_second = 3.5e10, modes_seconds = 6e-8;
/// For each source and each segment: its loads and sweeps, in products of a matrix with a vector.
constexpr double solve_products = 22;
/// For each point of the lattice: tabulating a wave, and the power balance and the views of one case.
constexpr double wave_seconds = 4e-7, measuring_seconds_per_point = 4e-5, measuring_seconds = 0.05;
/// What the views hold at a time, in all and for each point of the lattice.
constexpr double view_bytes = 3e7, view_bytes_per_point = 600;

class WallSolver final : public Solver {
 public:
  WallSolver() : Solver(wall_traits(Absorption::Slow)) {}

  std::optional<std::string> objection(const Setting& setting, double level) const override {
    if (auto reason = foreign_shape(setting.scene, setting.medium.polarization)) return reason;
    if (auto reason = beyond_maxwell(setting.medium, setting.scene)) return reason;
    const Frame frame(setting);
    if (const std::size_t slabs = frame.painting.faces().size() - 1; slabs > most_slabs)
      return fmt::format("the shapes and layers have {} different heights, and walls take {} at most",
                         slabs + 1, most_slabs + 1);
    if (sections(setting, frame) > most_sections)
      return fmt::format(
          "the shapes and design regions have more than {} different cross-sections, which is the most that "
          "walls take",
          most_sections);
    if (const int size = plan_basis(setting, frame, level).size(); size > most_modes) {
      return fmt::format(
          "the shapes and layers are {:.3g} wavelengths thick in all, and need a basis of {} functions, "
          "where walls take {} at most",
          frame.box.y.length(), size, most_modes);
    }
    return {};
  }

  std::vector<std::string> doubts(const Setting& setting, double /*level*/) const override {
    return doubts_about(setting);
  }
  double default_level(const Setting& setting) const override { return level_for(setting); }

  double resolution(const Setting& setting, double level) const override {
    const Frame frame(setting);
    return std::round(10 * plan_basis(setting, frame, level).size() / frame.box.y.length()) / 10;
  }

  Cost predict(const Setting& setting, double level, bool gradient, int designs) const override {
    const Frame frame(setting);
    const int size = plan_basis(setting, frame, level).size();
    const bool half = setting.mirror && std::all_of(setting.lights.begin(), setting.lights.end(),
                                                    [](const Light& each) { return is_even(each.spec); });
    const std::vector<double> densest = frame.painting.densest();
    const double longest =
        std::min(frame.longest, 0.45 / std::sqrt(*std::max_element(densest.begin(), densest.end())));
    const double walls = setting.value_count + static_cast<double>(frame.painting.changes().size());
    const double uncut = frame.box.x.length() / longest,
                 bare_segments = frame.box.x.length() / frame.longest / (half ? 2 : 1);
    const double segments = std::max(std::hypot(walls, uncut / 2), uncut) / (half ? 2 : 1);
    const auto lights = static_cast<double>(setting.lights.size());
    const double fields = std::min(lights, static_cast<double>(block_size(segments))) * (gradient ? 2 : 1);
    const Packing<float> single(chosen_path(), size);
    const Packing<double> twice(chosen_path(), size);
    const auto bytes = []<class Real>(const Packing<Real>& packing, double count) {
      return sizeof(Real) * (static_cast<double>(packing.factor()) +
                             count * static_cast<double>(part_count * packing.vector()));
    };
    const bool final_single = final_solve_is_single(setting, segments, size);
    const double final_bytes =
        final_single ? bytes(single, gradient ? 1 : fields) : bytes(twice, gradient ? 1 : fields);
    const double solving =
        segments * std::max(gradient ? bytes(single, fields) : 0, final_bytes) / setting.team->size();

    double waves = 2 * lights;
    for (const Light& light : setting.lights) waves += static_cast<double>(light.measurements.size());
    const auto points = static_cast<double>(frame.lattice.count);
    const double count = std::min(sections(setting, frame), walls + 1),
                 square = static_cast<double>(size) * size;
    const double kept =
        (half ? 1.7 : 1) * waves * points * sizeof(Channels) + count * square * 12 * sizeof(Complex);
    const double passing = 2 * fields * points * sizeof(Channels) + segments * 100;
    const auto seconds = [&](double chain, double factorizations, double solves, bool in_single) {
      const double flops =
          factorizations * Factors<float>::factor_flops(single) + solves * solve_products * 8 * square;
      return chain * flops / flops_per_second * (in_single ? 1 : 2);
    };
    return {segments * (half ? 2 : 1) * size,
            kept + passing + std::max(solving, view_bytes + view_bytes_per_point * points),
            kept,
            count * modes_seconds * square * size + waves * points * wave_seconds +
                seconds(bare_segments, 0, lights, false),
            seconds(segments, designs, lights * (gradient ? 2 : 1), gradient || final_single),
            lights * (measuring_seconds + measuring_seconds_per_point * points)};
  }

  std::unique_ptr<Discretization> discretize(Setting setting, double level) const override {
    return std::make_unique<WallDiscretization>(std::move(setting), level);
  }

 private:
  /// One design has no more than it has walls, but a run meets others as the edges pass one another.
  static double sections(const Setting& setting, const Frame& frame) {
    return std::min(frame.painting.section_count(),
                    static_cast<double>(frame.painting.backdrops().size()) + 4 * setting.value_count);
  }
};

}  // namespace
}  // namespace colonnade::walls

const colonnade::Solver& colonnade::wall_solver() {
  static const walls::WallSolver plain;
  static const SlicingSolver solver(plain, Trapezoids::Sliced);
  return solver;
}
