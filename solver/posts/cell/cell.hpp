// A cell of posts that repeats without end, under plane waves.
#pragma once

#include "solver/posts/plan.hpp"

namespace colonnade::posts {

/// One solved light.
class SolvedCellLight : public CellLight {
 public:
  double residual = 0;  ///< Of the iterative solve.
  int steps = 0;
};

/// The different directions of these plane waves.
std::vector<SpaceWave> directions_of(std::span<const SpaceSource> sources);

/// A light for each source, which must be a plane wave with a polarization. Those of one direction share all
/// the work. The lights keep what they need, but for the setting, which must outlive them. The device
/// was made of `groups`, and the fields near the posts make another one of them.
std::vector<std::unique_ptr<SolvedCellLight>> solve_cell(const Device& device, const Plan& plan,
                                                         std::span<const SpaceSource> sources,
                                                         const Setting& setting,
                                                         const std::vector<PostGroup>& groups);

Cost cell_cost(const Device& device, const Plan& plan, std::span<const SpaceSource> sources);

/// Why the cell cannot be solved, if so. The words name the job's key.
std::optional<std::string> cell_objection(const Device& device, const Plan& plan,
                                          std::span<const SpaceSource> sources);

}  // namespace colonnade::posts
