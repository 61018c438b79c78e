// Gives a solver of plain rows those that taper or wear a coat. The steps of a taper shrink as the level
// rises, so two levels tell the error of the slicing along with the rest.
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade {

/// What becomes of the tapered pillars of fixed rows.
enum class Trapezoids { Kept, Sliced };

/// It passes on every method of Solver, and changes nothing for a scene without such rows.
class SlicingSolver final : public Solver {
 public:
  /// `plain` must outlive it.
  SlicingSolver(const Solver& plain, Trapezoids trapezoids)
      : Solver(plain.traits), plain_(plain), trapezoids_(trapezoids) {}

  std::optional<std::string> objection(const Setting& setting, double level) const override;
  std::vector<std::string> doubts(const Setting& setting, double level) const override;
  double default_level(const Setting& setting) const override;
  Strain strain(const Setting& setting) const override { return plain_.strain(setting); }
  double resolution(const Setting& setting, double level) const override;
  Cost predict(const Setting& setting, double level, bool gradient, int designs) const override;
  std::unique_ptr<Discretization> discretize(Setting setting, double level) const override;

 private:
  bool slices(const Setting& setting) const;
  double richness(Setting setting, double level) const;
  Setting sliced(const Setting& setting, double level) const;

  const Solver& plain_;
  Trapezoids trapezoids_;
};

}  // namespace colonnade
