// The designs that a run may start from. Those that are designed with a solver are made when they are first
// asked for, since reading a job must stay cheap. docs/starts.md is the overview.
#pragma once

#include <map>
#include <mutex>

#include "design/geometry.hpp"
#include "design/starts/edges/row_start.hpp"
#include "design/starts/progress.hpp"
#include "parametrizations/edges/starts.hpp"

namespace colonnade {

/// A region that a designed start has to fill.
struct StartRow {
  std::size_t region = 0;
  RowRules rules;
  std::optional<double> pitch;  ///< The lattice's, or the start's own.
};

/// A start that is designed for the problem. Each is one file, and one line of the table in starts.cpp.
struct StartKind {
  const char* type;
  /// Whether it can serve. It is asked before the regions have their parametrizations.
  bool (*suits)(const Problem& problem);
  /// What a job needs for that, such as "an objective with a focus".
  const char* needs;
  /// Rising edges for each of the rows, or none at all to leave them their sketches. They are then made to
  /// keep the rules. Attempt 0 is the best guess, and each later one is another good one.
  Edges (*design)(const Problem& problem, std::span<const StartRow> rows, int attempt,
                  const StartWatch& watch);
  /// About what one attempt takes on one core. Null is no time to speak of.
  double (*seconds)(const Problem& problem, std::span<const StartRow> rows) = nullptr;
  /// How many attempts are worth a race that the job has not asked for. Null is 1.
  int (*rivals)(const Problem& problem, const StartRow& row) = nullptr;
};

/// The starts of all of a problem's regions. Once they are read, any thread may use it.
class Starts {
 public:
  /// Reads the start of the next region from that region's keys.
  void read(const Options& keys, const Region& region, const Problem& problem);

  std::vector<std::vector<double>> variables(const Problem& problem, int attempt,
                                             const StartWatch& watch) const;
  double seconds(const Problem& problem) const;
  bool designs() const;
  int rivals(const Problem& problem) const;
  const std::string& type(std::size_t region) const { return entries_.at(region).type; }
  /// One for each start that has to be changed to keep the rules.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  struct Entry {
    std::string type;
    std::optional<StartRow> row{};  ///< None for a plugin's region.
    PlainStart plain{};
    const StartKind* kind = nullptr;
  };

  std::vector<StartRow> rows_of(const StartKind& kind) const;

  std::vector<Entry> entries_;
  std::vector<std::string> warnings_;
  mutable std::mutex mutex_;
  mutable std::map<int, std::vector<std::vector<double>>> made_;
};

/// Allowed variables for each region, the same in every run unless the watch cuts their search short. Later
/// attempts differ from the first: a `random` start takes the next seed, a designed one its next choice, and
/// any other is shaken.
std::vector<std::vector<double>> start_variables(const Problem& problem, int attempt = 0,
                                                 const StartWatch& watch = StartWatch());

/// Predicted for one attempt, on one core.
double start_seconds(const Problem& problem);

/// Whether it costs solves to make the start.
bool has_designed_start(const Problem& problem);

/// How many starts a run of so many iterations should race, where the job does not say.
int useful_starts(const Problem& problem, int iterations);

/// As in `start.type`, also where the job left the choice open. Empty for a plugin's region.
std::string start_type(const Problem& problem, std::size_t region);

}  // namespace colonnade
