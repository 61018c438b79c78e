// Makes plain rows of those that taper or wear a coat, so that no solver needs to know of either. A coat is
// exact. A tapered wall becomes a staircase, each step of which is a row whose edges follow the design's.
#pragma once

#include "core/profile.hpp"
#include "solver/interface/solver.hpp"

namespace colonnade {

/// What becomes of the tapered pillars of fixed rows.
enum class Trapezoids { Kept, Sliced };

class Slicing {
 public:
  /// The steps shrink as the square of `richness`, which is 1 for the coarsest that are of any use.
  Slicing(const Setting& setting, double richness, Trapezoids trapezoids);

  static bool is_needed(const Scene& scene, Trapezoids trapezoids);

  /// The setting that it was made from, with plain rows.
  Setting apply(Setting setting) const;

  /// A design, as the plain rows have it.
  struct Design {
    Edges edges;
    std::vector<std::vector<Index>> origins;  ///< As in MovedEdge.
  };
  Design design(const Edges& edges) const;
  /// From the plain rows to those of `edges`.
  Derivatives pull_back(const Derivatives& sliced, const Design& design, const Edges& edges) const;

 private:
  /// Where a plain row's edges come from.
  struct Slice {
    std::size_t row = 0;
    bool moves = false;
    double left = 0, right = 0;
    bool is_coat = false;
  };

  void add_shape(const Shape& shape, Trapezoids trapezoids);
  void add_row(const PillarRow& row, std::size_t number);
  std::vector<Interval> steps_within(Interval y) const;

  Ends ends_;
  std::vector<double> faces_;  ///< Of all staircases, which share them so that the steps stay few.
  Scene scene_;
  std::vector<Slice> slices_;
};

}  // namespace colonnade
