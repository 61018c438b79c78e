// A small random device, and its exact discrete solution by Gaussian elimination.
#pragma once

#include <random>

#include "solver/hbs/matrix.hpp"
#include "solver/solver.hpp"

namespace colonnade::testing {

struct DenseProblem {
  Medium medium;
  Grid grid;
  std::shared_ptr<const ColumnKernel> kernel;
  std::vector<Complex> chi, incident;

  /// Runs of material of random length, lit by an oblique wave with noise on it.
  DenseProblem(Polarization polarization, double width, double height, Complex contrast, unsigned seed)
      : medium{1, polarization, {1.0}, {}} {
    const Scene scene{{{Rectangle{{-width / 2, width / 2}, {0, height}}, Permittivity::isotropic(4)}}, {}};
    grid = make_grid(medium, scene, 12);
    kernel = make_kernel(medium, grid);
    std::mt19937 random(seed);
    std::uniform_real_distribution<double> uniform;
    double fill = 1;
    for (Index column = 0; column < grid.columns; ++column) {
      if (uniform(random) < 0.4) fill = uniform(random) < 0.4 ? 0 : uniform(random);
      for (const Slot& slot : grid.slots) {
        chi.push_back(slot.y > 0 && slot.y < height ? fill * contrast : 0);
        incident.push_back(std::polar(1 + 0.1 * uniform(random), 2 * grid.x(column) + 6 * slot.y));
      }
    }
  }

  Field field(const std::vector<Complex>& values, Precision precision, const Grid& part) const {
    const Index first = std::lround((part.first_x - grid.first_x) / grid.spacing), slots = grid.slot_count();
    Field result(part.columns, grid.slot_count(), precision);
    if (part.columns > 0) result.write(0, std::span(values).subspan(first * slots, part.columns * slots));
    return result;
  }

  std::vector<Complex> dense_solution() const {
    const Index slots = grid.slot_count(), size = std::ssize(chi);
    hbs::Matrix system = hbs::Matrix::identity(size), right_side(size, 1);
    std::vector<Complex> response(slots);
    for (Index j = 0; j < size; ++j) {
      right_side(j, 0) = incident[j];
      for (Index column = 0; column < grid.columns && chi[j] != 0.0; ++column) {
        kernel->response(column - j / slots, static_cast<int>(j % slots), response);
        for (Index a = 0; a < slots; ++a) system(column * slots + a, j) -= response[a] * chi[j];
      }
    }
    const hbs::Matrix solution = system.inverse() * right_side;
    return {solution.data(), solution.data() + size};
  }

  /// Solves on `solved`, which is the grid or its right half.
  Solution solve(const SolverOptions& options, const Grid& solved) const {
    const Precision precision = precision_for(options);
    const Grid own = own_part(solved, *options.team);
    Solver solver(medium, solved, *kernel, {field(chi, precision, grid), {}, {}}, options);
    Factorization factors(solver, {field(chi, precision, own), {}, {}});
    return factors.solve(field(incident, precision, own), options.tolerance);
  }

  double error(const Field& found, const std::vector<Complex>& truth, const Grid& part) const {
    const Field expected = field(truth, Precision::Double, part);
    double difference = 0, size = 1e-300;
    for (Index column = 0; column < part.columns; ++column) {
      for (int slot = 0; slot < part.slot_count(); ++slot) {
        difference += std::norm(found.at(column, slot) - expected.at(column, slot));
        size += std::norm(expected.at(column, slot));
      }
    }
    return std::sqrt(difference / size);
  }
};

}  // namespace colonnade::testing
