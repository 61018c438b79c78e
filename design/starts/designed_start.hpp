// A start that is designed for the problem, mostly with a solver. Each geometry lists those that it has.
#pragma once

#include "design/problem.hpp"
#include "design/starts/progress.hpp"

namespace colonnade {

/// A region that a designed start has to fill, and its rules.
struct StartRegion {
  std::size_t index = 0;  ///< In Problem::regions.
  Interval x;
  double min_width = 0, min_gap = 0;
  std::optional<double> pitch{};  ///< Asks for one feature in each cell of this pitch.
  bool lattice = false;           ///< Whether the features must stay in the middle of those cells.
};
using StartRegions = std::span<const StartRegion>;

struct DesignedStart {
  const char* type;
  /// Whether it can serve. It is asked before the regions have their kinds.
  bool (*suits)(const Problem& problem);
  /// What a job needs for that, such as "an objective with a focus".
  const char* needs;
  /// Values for each of the regions, or none at all to leave them the starts of their kinds. They are then
  /// made to keep the rules. Attempt 0 is the best guess, and each later one is another good one.
  DesignValues (*design)(const Problem& problem, StartRegions regions, int attempt,
                         const StartProgress& progress);
  /// About what one attempt takes on one core. Null is no time to speak of.
  double (*seconds)(const Problem& problem, StartRegions regions) = nullptr;
  /// Whether its attempts are worth a race that the job has not asked for. Null is never.
  bool (*is_raced)(const Problem& problem, const StartRegion& region) = nullptr;
  /// The values that the free numbers start from. Null leaves them the job's.
  std::vector<double> (*free_numbers)(const Problem& problem) = nullptr;
};

}  // namespace colonnade
