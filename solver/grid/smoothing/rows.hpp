// Quadrature across the thickness. The weight of row j for the heights [a, b] is the integral over them of
// phi_j(y) / h, where phi_j is the filter centred on the row. The filter may need rows beyond a face of the
// background, where the field is not smooth. TE extrapolates them from the three nearest rows on this side,
// which for a shape that stands on the face gives Gregory's end weights, 1 + (2, -3, 1) / 24. TM mirrors them
// in the face, which keeps each slot's weights a mean.
#pragma once

#include <vector>

#include "solver/grid/grid.hpp"
#include "solver/grid/smoothing/filter.hpp"

namespace colonnade::smoothing {

/// Weights of the slots from `first` on.
struct RowWeights {
  int first = 0;
  std::vector<double> values;
};

/// The rows of one component.
class Rows {
 public:
  Rows(const Medium& medium, const Grid& grid, Component component, Filter filter);

  const Filter& filter() const { return filter_; }

  /// For heights within one layer. They are empty where the grid has no rows.
  RowWeights integral(int layer, Interval y) const;
  /// For a quadrature point at `y` that stands for a strip of height `height`.
  RowWeights sample(int layer, double y, double height) const;
  /// Adds the heights of the lattice's points that lie inside `y`. The filter is a polynomial between them.
  void add_knots(int layer, Interval y, std::vector<double>& knots) const;

  /// Adds the heights beyond which each run of rows holds nothing.
  void add_ends(std::vector<double>& heights) const {
    for (const Band& band : bands_) {
      heights.insert(heights.end(), {band.y - band.pitch, band.y + band.count * band.pitch});
    }
  }

  bool holds(int layer, double y) const { return find(layer, y) != nullptr; }
  /// The height of the slot's cell over the spacing: 1, but in a layer whose cells are stretched.
  double cell_height(int slot) const { return cell_heights_[slot]; }

 private:
  /// Evenly spaced rows of one layer. A row on a face belongs to a band on each side.
  struct Band {
    int layer = 0, first = 0, count = 0;
    double y = 0, pitch = 0;
  };
  const Band* find(int layer, double y) const;
  template <class Weight>
  RowWeights fold(const Band& band, double low, double high, Weight weight) const;

  Component component_;
  Filter filter_;
  double spacing_;
  std::vector<Band> bands_;
  std::vector<double> cell_heights_;
};

}  // namespace colonnade::smoothing
