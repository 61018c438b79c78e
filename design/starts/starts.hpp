// The designs that a run may start from, for regions of any kind. Those that are designed with a solver are
// made when they are first asked for, since reading a job must stay cheap. Each kind of region has a folder
// here, and docs/starts.md is the overview.
#pragma once

#include <map>
#include <mutex>

#include "colonnade/options.hpp"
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

/// A start that is designed for the problem, mostly with a solver. Each geometry lists those that it has.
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

/// How a region starts. Unless it is designed or random, it takes the start of its kind.
struct RegionStart {
  StartRegion region{};
  const DesignedStart* designed = nullptr;
  std::function<std::vector<double>(int attempt)> random_values{};
  /// Allowed variables for the values of either of those.
  std::function<std::vector<double>(const std::vector<double>&)> variables_near{};
  bool from_file = false;
  std::string warning{};  ///< If it has to be changed to keep the rules.
};

/// The starts of all of a problem's regions. Once they are added, any thread may use it.
class Starts {
 public:
  /// For the next region.
  void add(RegionStart start) {
    if (!start.warning.empty()) warnings_.push_back(start.warning);
    regions_.push_back(std::move(start));
  }

  const std::vector<RegionStart>& regions() const { return regions_; }
  const std::vector<std::string>& warnings() const { return warnings_; }

  /// The variables of this attempt. Only the first call for it makes them.
  DesignValues remembered(int attempt, const std::function<DesignValues()>& make) const {
    const std::lock_guard lock(mutex_);
    if (!made_.contains(attempt)) made_.emplace(attempt, make());
    return made_[attempt];
  }

 private:
  std::vector<RegionStart> regions_;
  std::vector<std::string> warnings_;
  mutable std::mutex mutex_;
  mutable std::map<int, DesignValues> made_;
};

/// The designed start that a region's `start` names, or without that key the geometry's default. Null if
/// there is none.
const DesignedStart* read_designed_start(const Options& region, const Problem& problem);

/// Allowed variables for each region, the same in every run unless their search runs out of time. Later
/// attempts differ from the first: a `random` start takes the next seed, a designed one its next choice, and
/// any other is shaken.
std::vector<std::vector<double>> start_variables(const Problem& problem, int attempt = 0,
                                                 const StartProgress& progress = StartProgress());

/// The values that the free numbers start from, if the first region's start chooses them.
std::optional<std::vector<double>> start_numbers(const Problem& problem);

/// Predicted for one attempt, on one core.
double start_seconds(const Problem& problem);

/// Whether it costs solves to make the start.
bool has_designed_start(const Problem& problem);

/// Whether there are regions, and each starts from a file.
bool has_only_file_starts(const Problem& problem);

/// How many starts a run of so many iterations should race, where the job does not say.
int useful_starts(const Problem& problem, int iterations);

}  // namespace colonnade
