// The field that a load makes in a cell. In a segment each mode's amplitude obeys a'' + beta^2 a = -g, with
// g = V^T f. It is a particular solution, which is known for each part of the load,
//     g exp(i kx x):     -g exp(i kx x) / (beta^2 - kx^2),
//     g delta(x - x0):   g i exp(i beta |x - x0|) / (2 beta),
// and the two free waves that give it the values on the walls.
#pragma once

#include "solver/periodic/cell.hpp"

namespace colonnade::periodic {

/// The load f of M u'' + K u = -f.
struct Load {
  /// exp(i kx x) on the node of an outer face.
  struct Wave {
    Side side = Side::Below;
    double kx = 0;
    Complex weight;
  };
  /// What measures value^T u + slope^T u' at a place within the cell.
  struct Spike {
    Cell::Place place;
    Vector value, slope;
  };

  std::vector<Wave> waves;
  std::vector<Spike> spikes;

  void add(const Load& other, Complex factor);
};

/// A measurement as c = offset + integral over the cell of f^T u. That f is also the load of the adjoint
/// solve.
struct MeasurementLoad {
  /// Takes a PointField or an OrderAmplitude.
  MeasurementLoad(const Measurement& measurement, const Diffraction& light, const Cell& cell);

  Complex offset;
  Load load;
};

/// A vector and its derivative along x.
struct State {
  Vector value, slope;
};

class BlochField {
 public:
  /// The cell must outlive it. `factors` are its own.
  BlochField(const Cell& cell, const walls::DenseElimination& factors,
             const walls::DenseElimination::Closure& closure, Load load);

  const Cell& cell() const { return cell_; }
  /// What the field gains over so many periods.
  Complex gain(double turns) const { return std::polar(1.0, turns * std::arg(phase_)); }
  /// The relative jump of M u' across the walls, which is the residual.
  double error() const { return error_; }

  /// The amplitudes of a segment's modes.
  State amplitudes(std::size_t segment, double x) const;
  /// u and u' at a place.
  State at(const Cell::Place& place) const;
  /// u and M u', which are continuous, at a place.
  State continuous_at(const Cell::Place& place) const;
  /// The Fourier coefficient of u along each outer face, for a kx of its orders. The load must have no spike.
  std::array<Complex, 2> traces(double kx) const;
  /// The integral of f^T u over the cell, likewise.
  Complex measure(const Load& other) const;

 private:
  /// The amplitudes of the particular solution.
  State particular(std::size_t segment, double x) const;

  /// Of one segment, at its two ends.
  struct Ends {
    std::array<State, 2> whole;
    std::array<Vector, 2> free;  ///< The values less the particular solution's.
  };

  const Cell& cell_;
  Complex phase_;
  Load load_;
  std::vector<Ends> ends_;
  double error_ = 0;
};

/// Adds to `sum`, which is in the job's unit. Edges that share a wall get the mean of their two one-sided
/// derivatives.
void add_derivatives(const BlochField& forward, const BlochField& adjoint, Derivatives& sum);

}  // namespace colonnade::periodic
