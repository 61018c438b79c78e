// Turns the sharp geometry into the material operator chi, and carries derivatives back to the edges.
//
// TE: chi = K * (eps - eps_background), with K Keys' cubic kernel along x and along y. It keeps the first
// three moments, so a pillar thinner than a cell scatters correctly, and chi is smooth in every edge.
// TM: the same weights average eps as a laminate, harmonically across each face and arithmetically along it.
// The shapes are painted over each other before any averaging, so they meet without a seam.
#pragma once

#include <memory>
#include <vector>

#include "solver/grid/contrast.hpp"
#include "solver/grid/grid.hpp"

namespace colonnade {

class Smoother {
 public:
  /// `grid` comes from make_grid, or is any window of such a grid. The arguments are copied.
  Smoother(const Medium& medium, const Scene& scene, const Grid& grid);

  Contrast contrast(const Edges& edges, Precision precision) const;
  bool has_links() const;

  /// The derivative of Re dot(adjoint, chi forward) by each edge, exact for the discrete model. Only the
  /// window's columns count, so the gradients of windows add up. The links from one window to the next count
  /// only if the fields hold a column more than the window.
  Edges edge_gradient(const Edges& edges, const Field& forward, const Field& adjoint) const;

  /// For each column: the change in that sum, per unit width, when a sliver of pillar with its foot there
  /// replaces what lies beneath the row. Inside a pillar, opening a gap changes the sum by minus that.
  std::vector<double> fill_gradient(int row, const Edges& edges, const Field& forward,
                                    const Field& adjoint) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace colonnade
