// All that the design loop has to remember, and how each release has saved it.
#pragma once

#include <fmt/format.h>

#include "design/design_updater.hpp"
#include "design/race.hpp"
#include "design/schedule.hpp"

namespace colonnade {

/// Version 1 has one start, and no plan, constraints or free numbers. Version 3 holds neither the start nor
/// the designs of earlier stages. No release wrote version 2.
inline constexpr std::uint32_t state_version = 4;

/// Of the run: when the best design is tried at a higher fidelity. The rest can then still mend it there.
/// A resonant design exploits each in turn, so it may need both.
inline constexpr double refinement_checks[] = {0.6, 0.85};

/// The first three are the schedule's phases. Each later one has a higher fidelity than the one before.
enum RunStage : std::int32_t { Rough = -1, Coarse, Main, Finest = Main + std::size(refinement_checks) };

/// Designs are ranked by how near they come to keeping the constraints, and then by their objectives.
struct Standing {
  double violation = 0, objective = 0;
  bool beats(const Standing& other) const {
    return violation != other.violation ? violation < other.violation : objective > other.objective;
  }
  void exchange(Archive& archive) { archive(violation, objective); }
};

struct LoopState {
  const Problem& problem;
  OptimizerSettings settings;
  Schedule schedule{problem, settings};

  // These are saved.
  std::int32_t total = settings.iterations;
  bool planning = settings.fills_time;  ///< While `total` is only a guess.
  std::int32_t stage = Rough;
  std::int32_t stage_start = 0;   ///< The first iteration at this fidelity.
  std::int32_t patient_from = 0;  ///< The first iteration that counts against `patience`.
  std::int32_t checked_at = 0;    ///< The iteration before which a higher fidelity was last tried.
  bool converged = false;
  double elapsed = 0;
  std::vector<double> history{}, resolutions{}, violations{};
  std::vector<std::int64_t> hints{};
  Design best{{}, free_values(problem)};  ///< It has no values before the first step.
  Standing best_standing{};               ///< At this stage's fidelity, whichever stage has found it.
  /// The best designs of earlier stages. The last fidelity may rank them otherwise than the next one did.
  std::vector<Design> finalists{};
  std::vector<std::vector<double>> start{};  ///< The variables of each region, once they are made.
  double making_seconds = 0;                 ///< That all starts have taken. `elapsed` includes them.
  bool knows_start = true;
  std::vector<double> widths{};  ///< Of the free numbers, from the first step on.
  Race race{};
  /// For each start, from its first turn until it has lost.
  std::vector<std::optional<DesignUpdater>> updaters{};

  int done() const { return static_cast<int>(history.size()); }
  Standing best_until(int end) const {
    Standing found{violations[stage_start], history[stage_start]};
    for (int i = stage_start + 1; i < end; ++i) {
      if (const Standing each{violations[i], history[i]}; each.beats(found)) found = each;
    }
    return found;
  }

  DesignUpdater updater_in(DesignSpace space) const {
    return {problem, std::move(space), settings.make(task_of(problem)), schedule.polishes()};
  }

  void exchange(Archive& archive) {
    std::uint32_t version = state_version;
    archive(version);
    if (version != 1 && version != 3 && version != state_version) {
      throw InputError(
          fmt::format("the saved state has format version {}, and this Colonnade reads versions 1, 3 and {}",
                      version, state_version));
    }
    std::vector<char> type(settings.type.begin(), settings.type.end());
    archive(type, total, stage, stage_start, patient_from, checked_at, converged, elapsed, history,
            resolutions, hints, best.values);
    Archive::expect(std::string(type.begin(), type.end()) == settings.type);
    Archive::expect(stage <= Finest &&
                    stage >= (schedule.automatic() ? Rough
                              : settings.coarse    ? Coarse
                                                   : Main) &&
                    total >= 1);
    Archive::expect(resolutions.size() == history.size() &&
                    (done() == 0 || best.values.size() == problem.regions.size()));
    Archive::expect(stage_start >= 0 && stage_start < std::max(1, done()) && patient_from >= stage_start &&
                    patient_from <= done());
    version > 1 ? exchange_starts(archive) : restore_lone_start(archive);
    if (version < 4) {
      if (done() > 0) best_standing = best_until(done());
      return;
    }
    archive(best_standing, finalists, start, making_seconds);
    const auto fits = [&](const Design& design) {
      return design.values.size() == problem.regions.size() && design.numbers.size() == problem.free.size();
    };
    Archive::expect(std::ranges::all_of(finalists, fits) &&
                    (start.empty() || start.size() == problem.regions.size()));
  }

 private:
  void exchange_starts(Archive& archive) {
    archive(planning, violations, best.numbers, knows_start, widths, race);
    Archive::expect(!planning || settings.fills_time);
    Archive::expect(violations.size() == history.size() && best.numbers.size() == problem.free.size() &&
                    widths.size() == (done() == 0 ? 0 : problem.free.size()) &&
                    race.starts() == settings.starts);
    updaters.resize(settings.starts);
    for (std::optional<DesignUpdater>& updater : updaters) {
      bool present = updater.has_value();
      archive(present);
      if (present && !updater) updater = updater_in(DesignSpace::blank(problem, widths));
      if (present) archive(*updater);
    }
  }

  void restore_lone_start(Archive& archive) {
    Archive::expect(settings.starts == 1 && problem.free.empty());
    violations.resize(history.size());
    planning = knows_start = false;
    updaters.emplace_back(updater_in(DesignSpace::blank(problem, {})))->restore_lone(archive, done());
  }
};

}  // namespace colonnade
