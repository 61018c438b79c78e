#include "solver/walls/wall_solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/accuracy.hpp"
#include "solver/chain/chain_field.hpp"
#include "solver/chain/sizing.hpp"
#include "solver/interface/slicing_solver.hpp"
#include "solver/interface/symmetry.hpp"
#include "solver/thickness/basis_solver.hpp"

namespace colonnade::walls {
namespace {

/// Each cross-section's modes then take about a minute.
constexpr int most_modes = 1000;
/// On one core, and for each mode cubed: finding a cross-section's modes.
constexpr double modes_seconds = 6e-8;
/// For each source and each segment: its loads and solves, in products of a matrix with a vector.
constexpr double solve_products = 22;
/// For each point of the lattice: tabulating a wave, and the power balance and the views of one case.
constexpr double wave_seconds = 4e-7, measuring_seconds_per_point = 4e-5, measuring_seconds = 0.05;
/// What the views hold at a time, in all and for each point of the lattice.
constexpr double view_bytes = 3e7, view_bytes_per_point = 600;

class WallSolver final : public BasisSolver {
 public:
  WallSolver() : BasisSolver(Absorption::Slow) {}

  std::optional<std::string> objection(const Setting& setting, double level) const override {
    if (auto reason = foreign_shape(setting.scene, setting.medium.polarization)) return reason;
    if (auto reason = beyond_maxwell(setting.medium, setting.scene)) return reason;
    return too_large(setting, Frame(setting), level, most_modes, "walls take");
  }

  std::vector<std::string> doubts(const Setting& setting, double /*level*/) const override {
    return corner_doubts(setting.medium, setting.scene);
  }

  Cost predict(const Setting& setting, double level, bool gradient, int designs) const override {
    const Frame frame(setting);
    const int size = plan_basis(setting, frame, level).size();
    const bool half = setting.mirror && std::ranges::all_of(setting.lights, [](const Light& each) {
                        return is_even(each.spec);
                      });
    const ChainSize whole(setting, frame, frame.box.x.length(), 0.5);
    const double segments = whole.segments / (half ? 2 : 1),
                 bare_segments = frame.box.x.length() / frame.longest / (half ? 2 : 1);
    const auto lights = static_cast<double>(setting.lights.size());
    const double fields = std::min(lights, static_cast<double>(block_size(segments))) * (gradient ? 2 : 1);
    const auto bytes = [&](bool single, double count) {
      return factor_bytes(size, single) + count * part_count * vector_bytes(size, single);
    };
    const bool final_single = final_solve_is_single(setting, segments, size);
    const double solving =
        segments / setting.team->size() *
        std::max(gradient ? bytes(true, fields) : 0, bytes(final_single, gradient ? 1 : fields));

    double waves = 2 * lights;
    for (const Light& light : setting.lights) waves += static_cast<double>(light.measurements.size());
    const auto points = static_cast<double>(frame.lattice.count);
    const double square = static_cast<double>(size) * size;
    const double kept =
        (half ? 1.7 : 1) * waves * points * sizeof(Channels) + whole.sections * square * 12 * sizeof(Complex);
    const double passing = 2 * fields * points * sizeof(Channels) + segments * 100;
    const auto seconds = [&](double chain, double factorizations, double solves, bool in_single) {
      return chain *
             kernel_seconds(factorizations * factor_flops(size) + solves * solve_products * 8 * square,
                            in_single);
    };
    return {whole.segments * size,
            kept + passing + std::max(solving, view_bytes + view_bytes_per_point * points),
            kept,
            whole.sections * modes_seconds * square * size + waves * points * wave_seconds +
                seconds(bare_segments, 0, lights, false),
            seconds(segments, designs, lights * (gradient ? 2 : 1), gradient || final_single),
            lights * (measuring_seconds + measuring_seconds_per_point * points)};
  }

  std::unique_ptr<Discretization> discretize(Setting setting, double level) const override {
    return walls::discretize(std::move(setting), level);
  }

 private:
  BasisPlan basis_for(const Setting& setting, double level) const override {
    return plan_basis(setting, Frame(setting), level);
  }
};

}  // namespace
}  // namespace colonnade::walls

const colonnade::Solver& colonnade::wall_solver() {
  static const auto solver = with_slicing(std::make_unique<walls::WallSolver>(), Trapezoids::Sliced);
  return *solver;
}
