// One period of a lens, solved for all its lights by the periodic solver.
#pragma once

#include <memory>
#include <span>

#include "design/starts/edges/lens_design.hpp"
#include "solver/interface/solver.hpp"

namespace colonnade {

/// Whether the periodic solver can solve the brief's cells, at a cost that suits a start.
bool has_solvable_cells(const LensBrief& brief);

/// On one core: for solving all lights on one wall of a cell, with their gradients.
double wall_seconds(const LensBrief& brief);

/// For one thread. Solvers of the same period share their modes through the store.
class CellSolver {
 public:
  /// It measures this diffraction order, under the light that comes in at x.
  CellSolver(const LensBrief& brief, double x, double period, int order, Store& store);

  /// For each light, such that its square is the efficiency. It is 0 where a solve fails.
  std::vector<Complex> amplitudes(const std::vector<double>& edges);

  struct Sum {
    Complex value;
    std::vector<double> gradient;  ///< Of its size, by each edge.
  };
  /// The sum of each light's amplitude times its factor.
  Sum sum(const std::vector<double>& edges, std::span<const Complex> factors);

 private:
  void add_from(std::size_t light, const Edges& edges, std::span<const Complex> factors, Sum& sum);

  std::vector<std::unique_ptr<Discretization>> lights_;
};

}  // namespace colonnade
