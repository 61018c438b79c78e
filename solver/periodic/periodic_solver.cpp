#include "solver/periodic/periodic_solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/accuracy.hpp"
#include "solver/interface/slicing_solver.hpp"
#include "solver/periodic/discretization.hpp"
#include "solver/thickness/basis_solver.hpp"

namespace colonnade::periodic {
namespace {

/// On one core: the rate of small dense products, and the seconds for each function cubed that finding a
/// cross-section's modes takes.
constexpr double small_flops_per_second = 1.5e10, modes_seconds = 4e-8;
/// For each source and each segment: its solves and its gradient, in products of a matrix with a vector.
constexpr double solve_products = 20;
/// The near-field view: in all, and for each function, each segment and each wavelength of the period.
constexpr double view_seconds = 0.02, view_seconds_per_term = 1e-6, view_bytes = 1e7;

/// What no level removes where an order grazes, with room for a weak grating.
constexpr double grazing_error = 10 * least_grazing;

bool has_grazing_order(const Diffraction& light) {
  for (const Side side : both_sides) {
    const OrderRange open = light.orders_within(std::sqrt(light.permittivity(side)).real());
    for (const int order : {open.first - 1, open.first, open.last, open.last + 1}) {
      if (std::abs(light.ky(side, order)) < least_grazing * wavenumber) return true;
    }
  }
  return false;
}

std::optional<std::string> foreign_material(const Setting& setting) {
  const auto is_foreign = [&](const Permittivity& tensor) {
    return !walls::has_label(tensor, setting.medium.polarization);
  };
  const char* rule =
      "is of a tensor material, and with a \"period\" TM takes no xy, and a metal only with xx = yy";
  const bool crystals = !walls::Crystals(setting.medium, setting.scene).known.empty();
  for (std::size_t i = 0; i < setting.scene.shapes.size(); ++i) {
    const auto& [outline, tensor] = setting.scene.shapes[i];
    if (is_foreign(tensor)) return fmt::format("shapes[{}] {}", i, rule);
    if (crystals &&
        (std::holds_alternative<GaussianBump>(outline) || std::holds_alternative<Pixels>(outline)))
      return fmt::format(
          "shapes[{}] mixes materials, which in TM a job with a \"period\" and a crystal cannot", i);
  }
  for (std::size_t i = 0; i < setting.scene.rows.size(); ++i) {
    if (is_foreign(setting.scene.rows[i].permittivity)) return fmt::format("design[{}] {}", i, rule);
  }
  return {};
}

/// About how many walls a design has, and how many different cross-sections between them.
std::array<double, 2> count_parts(const Setting& setting, const Tiling& tiling) {
  std::set<double> sides;
  std::set<std::array<double, 5>> kinds;
  for (const Tile& tile : tiling.tiles) {
    sides.insert({tile.x.low, tile.x.high});
    kinds.insert({static_cast<double>(tile.slabs.first), static_cast<double>(tile.slabs.end),
                  tile.permittivity.real(), tile.permittivity.imag(), tile.fill});
  }
  const auto courses = static_cast<double>(tiling.courses.size());
  const double rows = std::max(1.0, static_cast<double>(setting.scene.rows.size()));
  const double walls =
      std::max(1.0, static_cast<double>(sides.size()) + setting.value_count * courses / rows);
  const double parts = static_cast<double>(kinds.size()) + courses;
  return {walls, std::min(walls, 1 + parts * parts)};
}

class PeriodicSolver final : public walls::BasisSolver {
 public:
  /// A cell makes a staircase of a curve, and in TM a metal's steps converge slowly.
  Strain strain(const Setting& setting) const override {
    const auto is_stepped = [](const Shape& shape) {
      return !std::holds_alternative<Rectangle>(shape.outline);
    };
    const bool slow =
        std::ranges::any_of(setting.scene.shapes, is_stepped) && has_tm_metal(setting.medium, setting.scene);
    return slow ? Strain::RefinesSlowly : Strain::None;
  }

  std::optional<std::string> objection(const Setting& setting, double level) const override {
    if (auto reason = foreign_material(setting)) return reason;
    if (auto reason = beyond_maxwell(setting.medium, setting.scene)) return reason;
    const CellPlan plan(setting, level);
    if (plan.basis.size() <= most_functions) return {};
    return fmt::format(
        "the shapes and layers are {:.3g} wavelengths thick in all, and make {} slices. With a \"period\" "
        "they need a basis of over {} functions, which is the limit. Use fewer different heights, or a "
        "looser solver.accuracy",
        plan.tiling.span().length(), plan.tiling.slabs.size(), most_functions);
  }

  std::vector<std::string> doubts(const Setting& setting, double level) const override {
    std::vector<std::string> found;
    const CellPlan plan(setting, level);
    for (std::size_t i = 0; i < setting.lights.size(); ++i) {
      if (setting.accuracy < grazing_error && has_grazing_order(plan.lights[i])) {
        found.push_back(
            fmt::format("An order grazes at the wavelength {:g}. The result may then err by {:g}, which is "
                        "more than solver.accuracy.",
                        setting.medium.wavelength, grazing_error));
      }
      for (const Measurement& measurement : setting.lights[i].measurements) {
        const auto* wanted = std::get_if<OrderAmplitude>(&measurement);
        if (wanted == nullptr || plan.lights[i].travels(wanted->towards, wanted->order)) continue;
        found.push_back(fmt::format(
            "The objective's order {} does not travel {} the structure at the wavelength {:g}, so its "
            "efficiency is 0.",
            wanted->order, wanted->towards == Side::Above ? "above" : "below", setting.medium.wavelength));
      }
    }
    return found;
  }

  Cost predict(const Setting& setting, double level, bool gradient, int designs) const override {
    const CellPlan plan(setting, level);
    const auto [walls, sections] = count_parts(setting, plan.tiling);
    const double size = plan.basis.size(), square = size * size,
                 lights = static_cast<double>(plan.lights.size());
    // A cross-section and a wall each hold three matrices, and the gradient two for each cross-section it
    // tries.
    const double matrix_bytes = sizeof(Complex) * square, kept = 3 * matrix_bytes * sections;
    const double tried = gradient ? sections * static_cast<double>(plan.tiling.courses.size()) : 0;
    const double flops = designs * walls * Cell::flops_per_cube * square * size +
                         lights * (gradient ? 2 : 1) * 8 * square * (size + walls * solve_products);
    return {walls * size,
            kept + matrix_bytes * (3 * walls + 2 * tried) + view_bytes,
            kept,
            sections * modes_seconds * square * size,
            flops / small_flops_per_second,
            lights * (view_seconds + view_seconds_per_term * size * walls * plan.tiling.period)};
  }

  std::unique_ptr<Discretization> discretize(Setting setting, double level) const override {
    return std::make_unique<CellDiscretization>(std::move(setting), level);
  }

 private:
  walls::BasisPlan basis_for(const Setting& setting, double level) const override {
    return CellPlan(setting, level).basis;
  }
};

}  // namespace
}  // namespace colonnade::periodic

const colonnade::Solver& colonnade::periodic_solver() {
  static const periodic::PeriodicSolver plain;
  static const SlicingSolver solver(plain, Trapezoids::Kept);
  return solver;
}
