#include "solver/boundary/boundary_solver.hpp"

#include <fmt/format.h>

#include <cmath>

#include "core/accuracy.hpp"
#include "solver/boundary/discretization.hpp"

namespace colonnade::boundary {
namespace {

constexpr double usual_level = 27;

std::unique_ptr<BoundaryDiscretization> discretized(Setting setting, double level) {
  if (setting.ends.period) return periodic_discretization(std::move(setting), level);
  return finite_discretization(std::move(setting), level);
}

class BoundarySolver final : public Solver {
 public:
  BoundarySolver()
      : Solver({"outlines", "outlines", "nodes per wavelength of outline",
                "A lower solver.accuracy starts from more nodes. Round a metal's corners, and part shapes "
                "that touch"}) {}

  std::optional<std::string> objection(const Setting& setting, double level) const override {
    if (auto reason = foreign_part(setting.medium, setting.scene)) return reason;
    if (auto reason = beyond_maxwell(setting.medium, setting.scene)) return reason;
    if (bounds(setting.scene).x.length() >= setting.ends.period.value_or(HUGE_VAL))
      return "with a \"period\", outlines take only shapes that are together narrower than it";
    if (Mesh(setting, level).size() <= most_nodes) return {};
    return fmt::format("the shapes' outlines need over {} nodes, which is the limit", most_nodes);
  }

  std::vector<std::string> doubts(const Setting& /*setting*/, double /*level*/) const override { return {}; }

  /// Smooth outlines converge exponentially, and corners as a high power.
  double default_level(const Setting& setting) const override {
    return std::ceil(usual_level * std::pow(default_accuracy / setting.accuracy, 1.0 / 6));
  }

  double resolution(const Setting& setting, double level) const override {
    const Mesh mesh(setting, level);
    double total = 0;
    for (const Panel& panel : mesh.panels) total += panel.length;
    return std::round(static_cast<double>(mesh.size()) * setting.medium.wavelength / total);
  }

  Cost predict(const Setting& setting, double level, bool /*gradient*/, int /*designs*/) const override {
    return discretized(setting, level)->cost();
  }

  std::unique_ptr<Discretization> discretize(Setting setting, double level) const override {
    return discretized(std::move(setting), level);
  }
};

}  // namespace
}  // namespace colonnade::boundary

const colonnade::Solver& colonnade::boundary_solver() {
  static const boundary::BoundarySolver solver;
  return solver;
}
