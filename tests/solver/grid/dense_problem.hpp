// A small random device, and its exact discrete solution by Gaussian elimination.
#pragma once

#include <random>

#include "core/algebra/dense.hpp"
#include "solver/grid/equation/equation.hpp"
#include "solver/grid/smoothing/links.hpp"

namespace colonnade::testing {

struct DenseProblem {
  Medium medium;
  Grid grid;
  std::shared_ptr<const ColumnKernel> kernel;
  std::vector<Complex> chi, incident;
  std::vector<Link> links;
  std::vector<Complex> linked;  ///< For each column and link.

  /// Runs of material of random length, lit by an oblique wave with noise on it.
  DenseProblem(Polarization polarization, double width, double height, Complex contrast, unsigned seed,
               double resolution = 12)
      : medium{1, polarization, {1.0}, {}} {
    const Scene scene{{{Rectangle{{-width / 2, width / 2}, {0, height}}, Permittivity::isotropic(4)}}, {}};
    grid = make_grid(medium, scene, resolution);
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

  /// In TM: joins each Ey in the material with the four Ex round it, as slanted walls do, but at random.
  void add_links(double strength) {
    const Scene slanted{{{Ellipse{{0, 0}, 1, 1}, Permittivity::isotropic(4)}}, {}};
    links = smoothing::Links(medium, slanted, grid).list();
    std::mt19937 random(1);
    std::uniform_real_distribution<double> uniform(-strength, strength);
    for (Index column = 0; column < grid.columns; ++column) {
      for (const Link& link : links)
        linked.push_back(uniform(random) * chi[column * grid.slot_count() + link.from]);
    }
  }

  Field field(const std::vector<Complex>& values, Precision precision, const Grid& part) const {
    const Index first = std::lround((part.first_x - grid.first_x) / grid.spacing);
    const Index count = std::ssize(values) / grid.columns;
    Field result(part.columns, static_cast<int>(count), precision);
    if (result.size() > 0) result.write(0, std::span(values).subspan(first * count, result.size()));
    return result;
  }

  Contrast contrast(Precision precision, const Grid& part) const {
    return {field(chi, precision, part), links, field(linked, precision, part)};
  }

  std::vector<Complex> dense_solution() const {
    const Index slots = grid.slot_count(), size = std::ssize(chi);
    Matrix system = Matrix::identity(size), right_side(1, size);
    std::vector<Complex> response(slots);
    // The field in slot j polarizes slot i.
    const auto polarize = [&](Index i, Index j, Complex value) {
      for (Index column = 0; column < grid.columns && value != 0.0; ++column) {
        kernel->response(column - i / slots, static_cast<int>(i % slots), response);
        for (Index a = 0; a < slots; ++a) system[column * slots + a][j] -= response[a] * value;
      }
    };
    for (Index j = 0; j < size; ++j) {
      right_side[0][j] = incident[j];
      polarize(j, j, chi[j]);
    }
    for (Index k = 0; k < std::ssize(linked); ++k) {
      const Link& link = links[k % std::ssize(links)];
      const Index column = k / std::ssize(links), i = column * slots + link.from,
                  j = (column + link.step) * slots + link.to;
      if (j >= size) continue;
      polarize(i, j, linked[k]);
      polarize(j, i, linked[k]);
    }
    return system.solved_for(right_side).values();
  }

  /// Solves on `solved`, which is the grid or its right half.
  Solution solve(const SolverOptions& options, const Grid& solved) const {
    const Precision precision = precision_for(options);
    const Grid own = own_part(solved, *options.team);
    VolumeEquation solver(medium, solved, *kernel, contrast(precision, grid), options);
    Factorization factors(solver, contrast(precision, own));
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
