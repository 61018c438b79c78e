// On the staggered grid, eps_xy is taken at each Ey, and joins it with the four Ex around it, a quarter each.
#pragma once

#include <span>

#include "solver/grid/contrast.hpp"
#include "solver/grid/grid.hpp"

namespace colonnade::smoothing {

/// There are none in TE, or where every face is upright or level and every tensor diagonal.
bool needs_links(const Medium& medium, const Scene& scene);

class Links {
 public:
  Links(const Medium& medium, const Scene& scene, const Grid& grid);

  const std::vector<Link>& list() const { return list_; }
  /// The links' values for `columns` columns, from eps_xy in every slot of those and of the next.
  std::vector<Complex> values(Index columns, std::span<const Complex> xy) const;
  /// Adds the derivatives, by eps_xy, of those links' part of dot(adjoint, chi forward). The fields hold the
  /// next column too, if the grid has one.
  void pull_back(Index columns, std::span<const Complex> forward, std::span<const Complex> adjoint,
                 std::span<Complex> by_xy) const;

 private:
  Index slots_;
  std::vector<Link> list_;  ///< From Ex to Ey.
};

}  // namespace colonnade::smoothing
