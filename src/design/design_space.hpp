// The variables of all regions as one vector, and the edges that they stand for. Under the mirror symmetry
// the edges are (e_i - e_{n-1-i}) / 2, which is even exactly, and feasible because feasibility is convex.
#pragma once

#include "design/problem.hpp"

namespace colonnade {

/// A value. The problem must outlive it.
class DesignSpace {
 public:
  /// At the start's topology.
  explicit DesignSpace(const Problem& problem);

  const std::vector<double>& start() const { return start_; }
  /// Each of these throws InputError for a vector of the wrong length.
  Edges edges(const std::vector<double>& variables) const;
  std::vector<double> pull_back(const std::vector<double>& variables, const Edges& edge_gradient) const;
  std::vector<double> project(const std::vector<double>& variables) const;
  std::vector<Interval> bounds(const std::vector<double>& variables) const;

  /// Lets each region change its topology. From then on the space takes the new variables.
  std::optional<Reshaped> reshape(const std::vector<double>& variables,
                                  const std::vector<Sensitivity>& sensitivities);
  /// The number of variables of each region, which is all the state that a space has.
  const std::vector<std::int64_t>& sizes() const { return sizes_; }
  void set_sizes(std::vector<std::int64_t> sizes);

 private:
  std::vector<std::vector<double>> split(const std::vector<double>& variables) const;

  const Problem* problem_;
  std::vector<double> start_;
  std::vector<std::int64_t> sizes_;
};

/// The edges as they are written: rounded to each region's `grid_snap`.
Edges as_written(const Problem& problem, Edges edges);

/// The start, as it is written. This is what a job without an optimizer simulates.
Edges start_edges(const Problem& problem);

}  // namespace colonnade
