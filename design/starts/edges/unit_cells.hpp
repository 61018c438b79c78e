// The periods of a lens, and its layout from them.
//
// Each place takes the pillar whose periodic array has the transmission that it wants. The pitch is chosen
// with the width: a fine one gives the optimizer more edges, and holds no modes that its neighbours could
// disturb, but only a coarse one reaches the lowest and the highest fills.
#pragma once

#include <cmath>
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

/// One period of a lens, solved for all its lights by the periodic solver. It is for one thread. Solvers of
/// the same period share their modes through the store.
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

/// What a design aims at: the most of Re sum over lights of factor_c A_c. A factor holds its light's weight,
/// and exp(-i offset).
using LensFactors = std::vector<Complex>;

/// For each light: its factor times exp(-i delay(x)).
std::vector<Complex> factors_at(const LensSpec& lens, const LensFactors& factors, double x);

/// The finest pitch, in inner wavelengths. Finer pillars act as the same mean medium.
inline constexpr double finest_pitch = 0.5;

/// The transmissions of pillars of many widths, at several pitches.
class UnitCells {
 public:
  /// The lens must outlive it.
  explicit UnitCells(const LensSpec& lens);
  /// How many cells that solves.
  static int count(const LensSpec& lens);

  struct Offsets {
    LensFactors factors;
    double amplitude = 0;  ///< What the cells would give the lights, on average.
  };
  /// Offsets that are each the best nearby, from the best down. `pitch_penalty` scales the cost of a coarse
  /// pitch.
  std::vector<Offsets> best_offsets(double pitch_penalty) const;

  /// What each light wants at x, as factors_at gives it.
  using Wanted = std::function<std::vector<Complex>(double x)>;
  struct Layout {
    Values edges;
    double end = 0;  ///< Where the last cell ends.
  };
  /// Cells from the low end of x to about its high end.
  Layout lay_out(const Wanted& wanted, Interval x, double pitch_penalty) const;

 private:
  struct Cell {
    double width = 0;
    double cost = 0;                     ///< The amplitude that it must gain to be chosen.
    std::vector<Complex> transmissions;  ///< For each light.
  };
  struct Library {
    double pitch = 0;
    std::vector<Cell> cells;
  };
  struct Pick {
    double pitch = 0;
    const Cell* cell = nullptr;
    double gain = -HUGE_VAL;
  };

  Library make_library(double pitch, int widths, bool finest) const;
  /// Replaces `best` by any better cell of the library.
  static void pick(const Library& library, const std::vector<Complex>& wanted, double pitch_penalty,
                   Pick& best);

  const LensSpec& lens_;
  std::vector<Library> libraries_;
};

}  // namespace colonnade
