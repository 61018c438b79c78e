// One period of a lens, solved for all its lights by the periodic solver.
#pragma once

#include <memory>
#include <span>

#include "design/starts/edges/lens_design.hpp"
#include "solver/interface/solver.hpp"

namespace colonnade {

/// Room for the modes that the solvers of one period share.
inline constexpr double cell_store_bytes = 1e7;

/// Whether the periodic solver can solve the lens's cells, at a cost that suits a start.
bool has_solvable_cells(const LensSpec& lens);

/// What it takes one core to solve all lights on one wall of a cell, with their gradients.
double wall_seconds(const LensSpec& lens);

/// For one thread. Solvers of the same period share their modes through the store.
class CellSolver {
 public:
  /// It measures this diffraction order, under the light that comes in at x.
  CellSolver(const LensSpec& lens, double x, double period, int order, Store& store);

  /// Each light's amplitude, whose square is the efficiency. It is 0 where a solve fails.
  std::vector<Complex> amplitudes(const Values& edges);

  struct Sum {
    Complex value;
    Values gradient;  ///< That of the value's magnitude, by each edge.
  };
  /// The sum of each light's amplitude times its factor.
  Sum sum(const Values& edges, std::span<const Complex> factors);

 private:
  void add_from(std::size_t light, const Edges& edges, std::span<const Complex> factors, Sum& sum);

  std::vector<std::unique_ptr<Discretization>> lights_;
};

}  // namespace colonnade
