#include "design/starts/starts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/draws.hpp"
#include "design/geometry.hpp"

namespace colonnade {
namespace {

/// In wavelengths. A few of an optimizer's first steps: enough to leave a shallow optimum, and not the
/// design.
constexpr double shake = 0.02;

/// The iterations of a run for each start that it races. A start shows its worth in about a sixth of these.
constexpr int iterations_per_rival = 50;
/// The best of more attempts is hardly better, since it rises only as the root of their number's logarithm.
constexpr int most_rivals = 4;

std::span<const RegionStart> starts_of(const Problem& problem) {
  return problem.starts ? problem.starts->regions() : std::span<const RegionStart>();
}

/// Regions with the same designed start are designed together.
void for_each_designed(const Problem& problem,
                       const std::function<void(const DesignedStart&, StartRegions)>& visit) {
  std::map<std::string_view, std::vector<StartRegion>> groups;
  for (const RegionStart& start : starts_of(problem)) {
    if (start.designed != nullptr) groups[start.designed->type].push_back(start.region);
  }
  for (const auto& [type, regions] : groups) visit(*starts_of(problem)[regions[0].index].designed, regions);
}

std::vector<double> shaken_start(const Problem& problem, std::size_t region, int attempt) {
  std::vector<double> variables = problem.regions[region].kind->start();
  if (attempt == 0) return variables;
  Draws draws(attempt * problem.regions.size() + region);
  const double reach = shake * shortest_wavelength(problem);
  for (double& variable : variables) variable += reach * draws.next();
  return problem.regions[region].kind->project(variables);
}

/// The first member's values, since processors of different kinds might design different ones.
std::vector<double> agreed(const Team& team, std::vector<double> values) {
  values.resize(static_cast<std::size_t>(team.agree(static_cast<double>(values.size()))));
  if (team.rank() != 0) std::ranges::fill(values, 0);
  team.sum(values);
  return values;
}

DesignValues make_variables(const Problem& problem, int attempt, const StartProgress& progress) {
  std::vector<std::optional<std::vector<double>>> values(problem.regions.size());
  for (const RegionStart& start : starts_of(problem)) {
    if (start.random_values) values[start.region.index] = start.random_values(attempt);
  }
  for_each_designed(problem, [&](const DesignedStart& designed, StartRegions regions) {
    const DesignValues made = designed.design(problem, regions, attempt, progress);
    for (std::size_t i = 0; i < made.size(); ++i) values[regions[i].index] = agreed(*problem.team, made[i]);
  });
  DesignValues variables(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto& own = values[i];
    variables[i] = own ? starts_of(problem)[i].variables_near(*own) : shaken_start(problem, i, attempt);
  }
  return variables;
}

}  // namespace

void StartProgress::poll() const {
  if (std::this_thread::get_id() != owner_) return;
  if (poll_) poll_();
  // A quicker start goes without a word.
  constexpr double seconds_between_notes = 1;
  if (!note_ || message_.empty() || seconds() < noted_at_ + seconds_between_notes) return;
  noted_at_ = seconds();
  note_(message_);
}

void StartProgress::report(const char* stage, double share) const {
  if (std::this_thread::get_id() != owner_) return;
  message_ = fmt::format("Making the start: {}, {:.0f}% done.", stage,
                         100 * std::min(1.0, std::max(share, spent())));
  poll();
}

const DesignedStart* read_designed_start(const Options& region, const Problem& problem) {
  const StartChoices choices = problem.geometry->starts();
  if (!region.has("start")) {
    const auto first =
        std::ranges::find_if(choices.defaults, [&](auto* each) { return each->suits(problem); });
    return first != choices.defaults.end() ? *first : nullptr;
  }
  const Options& start = region.object("start");
  for (const DesignedStart* each : choices.named) {
    if (start.text("type") != each->type) continue;
    start.require(each->suits(problem), "type", fmt::format("needs {}", each->needs));
    return each;
  }
  return nullptr;
}

std::vector<std::vector<double>> start_variables(const Problem& problem, int attempt,
                                                 const StartProgress& progress) {
  const auto make = [&] { return make_variables(problem, attempt, progress); };
  return problem.starts ? problem.starts->remembered(attempt, make) : make();
}

std::optional<std::vector<double>> start_numbers(const Problem& problem) {
  const DesignedStart* first = starts_of(problem).empty() ? nullptr : starts_of(problem).front().designed;
  if (problem.free.empty() || first == nullptr || first->free_numbers == nullptr) return {};
  return first->free_numbers(problem);
}

double start_seconds(const Problem& problem) {
  double sum = 0;
  for_each_designed(problem, [&](const DesignedStart& designed, StartRegions regions) {
    if (designed.seconds != nullptr) sum += designed.seconds(problem, regions);
  });
  return sum;
}

bool has_designed_start(const Problem& problem) {
  return std::ranges::any_of(starts_of(problem), &RegionStart::designed);
}

bool has_only_file_starts(const Problem& problem) {
  return !starts_of(problem).empty() && std::ranges::all_of(starts_of(problem), &RegionStart::from_file);
}

int useful_starts(const Problem& problem, int iterations) {
  const auto is_raced = [&](const RegionStart& start) {
    return start.designed && start.designed->is_raced && start.designed->is_raced(problem, start.region);
  };
  if (starts_of(problem).empty() || !std::ranges::all_of(starts_of(problem), is_raced)) return 1;
  return std::clamp(iterations / iterations_per_rival, 1, most_rivals);
}

}  // namespace colonnade
