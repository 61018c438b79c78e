// The arcs, cut into panels. On each, u and q = du/dn / p are polynomials, given at Gauss's nodes. Panels are
// short where the field varies fast: in dense materials, at sharp bends, and near corners, gaps and dipoles.
#pragma once

#include "core/special/legendre.hpp"
#include "solver/boundary/boundary.hpp"
#include "solver/interface/solver.hpp"

namespace colonnade::boundary {

/// The leanest useful level. A level's richness is its ratio to this.
inline constexpr double lean_level = 18;
/// The dense system then takes 0.6 GB, and minutes.
inline constexpr Index most_nodes = 3000;
inline constexpr int highest_order = 16;

struct Panel : Arc {
  Point middle;
  double length = 0;
};

struct Sample {
  Point at, normal;
  double weight = 0;  ///< The length of outline that it stands for.
};

struct Mesh {
  /// It stops short once it has more than `most_nodes`. The setting must outlive it.
  Mesh(const Setting& setting, double level);

  const Panel& panel_of(Index site) const { return panels[site / order]; }
  Index size() const { return std::ssize(sites); }

  Boundary boundary;
  double richness;
  int order;               ///< The nodes of a panel.
  std::vector<Node> rule;  ///< Those nodes, on [-1, 1].
  std::vector<Panel> panels;
  std::vector<Sample> sites;  ///< The nodes of all panels, one panel after another.
};

}  // namespace colonnade::boundary
