#include "design/starts/starts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <climits>

#include "core/draws.hpp"
#include "geometries/round/starts.hpp"
#include "design/starts/edges/coupler_start.hpp"
#include "design/starts/edges/lens_start.hpp"

namespace colonnade {
namespace {

using Values = std::vector<double>;

/// A region without a `start` takes the first that suits. If none does, or with a period, it is random.
constexpr StartKind kinds[] = {
    {"coupler", suits_coupler, "a guided mode and a Gaussian beam, as the source and the objective",
     coupler_start, coupler_seconds},
    {"lens", suits_lens, "an objective with a focus, such as strehl", lens_start, lens_seconds, lens_rivals},
    {"bullseye", suits_bullseye, "a dipole in a round job", bullseye_start, nullptr, bullseye_rivals},
};

/// In wavelengths. A few of an optimizer's first steps: enough to leave a shallow optimum, and not the
/// design.
constexpr double shake = 0.02;

/// The iterations of a run for each start that it races. A start shows its worth in about a sixth of these.
constexpr int iterations_per_rival = 50;

Values shaken(const Problem& problem, std::size_t region, Values variables, int attempt) {
  if (attempt == 0) return variables;
  Draws draws(attempt * problem.regions.size() + region);
  const double reach = shake * shortest_wavelength(problem);
  for (double& variable : variables) variable += reach * draws.next();
  return problem.regions[region].kind->project(variables);
}

/// The first member's edges, since processors of different kinds might design different ones.
void agree(const Team& team, Values& edges) {
  edges.resize(static_cast<std::size_t>(team.agree(static_cast<double>(edges.size()))));
  if (team.rank() != 0) std::fill(edges.begin(), edges.end(), 0);
  team.sum(edges);
}

}  // namespace

void Starts::read(const Options& keys, const Region& region, const Problem& problem) {
  const std::size_t index = entries_.size();
  Entry& entry = entries_.emplace_back();
  const std::optional<RowRules> rules = read_row_rules(keys, region);
  if (!rules) return;
  entry.row = {index, *rules, rules->lattice ? std::optional(rules->lattice->pitch) : std::nullopt};
  entry.plain = read_plain_start(keys, region, *rules);

  const Options* start = keys.has("start") ? &keys.object("start") : nullptr;
  entry.type = start != nullptr ? start->text("type") : "random";
  for (const StartKind& kind : kinds) {
    if (start != nullptr ? entry.type != kind.type : problem.geometry->ends().period || !kind.suits(problem))
      continue;
    entry.type = kind.type;
    entry.kind = &kind;
    if (start == nullptr) break;
    start->require(kind.suits(problem), "type", fmt::format("needs {}", kind.needs));
    if (!rules->lattice && start->has("pitch")) entry.row->pitch = read_cells(*start, rules->spacing).pitch;
  }
  if (entry.plain.change.empty()) return;
  warnings_.push_back(
      fmt::format("The {} start of design[{}] was changed to keep the region's rules ({}{}{}): {}.",
                  entry.type, index, quoted(rules->spacing.least()), rules->lattice ? ", the lattice" : "",
                  rules->mirror ? ", the mirror symmetry" : "", entry.plain.change));
}

std::vector<StartRow> Starts::rows_of(const StartKind& kind) const {
  std::vector<StartRow> rows;
  for (const Entry& entry : entries_) {
    if (entry.kind == &kind) rows.push_back(entry.row.value());
  }
  return rows;
}

double Starts::seconds(const Problem& problem) const {
  double sum = 0;
  for (const StartKind& kind : kinds) {
    if (const std::vector<StartRow> rows = rows_of(kind); !rows.empty() && kind.seconds != nullptr)
      sum += kind.seconds(problem, rows);
  }
  return sum;
}

std::vector<Values> Starts::variables(const Problem& problem, int attempt, const StartWatch& watch) const {
  const std::lock_guard lock(mutex_);
  if (const auto known = made_.find(attempt); known != made_.end()) return known->second;
  std::map<std::size_t, Values> designed;
  for (const StartKind& kind : kinds) {
    const std::vector<StartRow> rows = rows_of(kind);
    Edges edges = rows.empty() ? Edges{} : kind.design(problem, rows, attempt, watch);
    for (std::size_t i = 0; i < edges.size(); ++i) {
      agree(*problem.team, edges[i]);
      designed[rows[i].region] = rows[i].rules.variables_near(edges[i]);
    }
  }
  std::vector<Values> all;
  for (std::size_t i = 0; i < entries_.size(); ++i) {
    const Entry& entry = entries_[i];
    if (designed.contains(i)) {
      all.push_back(std::move(designed[i]));
    } else if (entry.row && entry.plain.varies) {
      all.push_back(entry.row->rules.variables_near(entry.plain.edges(attempt)));
    } else {
      all.push_back(shaken(problem, i, problem.regions[i].kind->start(), attempt));
    }
  }
  return made_[attempt] = std::move(all);
}

bool Starts::designs() const {
  return std::ranges::any_of(entries_, [](const Entry& entry) { return entry.kind != nullptr; });
}

bool has_designed_start(const Problem& problem) {
  return problem.starts && problem.starts->designs();
}

int Starts::rivals(const Problem& problem) const {
  int fewest = entries_.empty() ? 1 : INT_MAX;
  for (const Entry& entry : entries_) {
    const bool races = entry.row && entry.kind != nullptr && entry.kind->rivals != nullptr;
    fewest = std::min(fewest, races ? entry.kind->rivals(problem, *entry.row) : 1);
  }
  return fewest;
}

int useful_starts(const Problem& problem, int iterations) {
  return problem.starts ? std::clamp(iterations / iterations_per_rival, 1, problem.starts->rivals(problem))
                        : 1;
}

double start_seconds(const Problem& problem) {
  return problem.starts ? problem.starts->seconds(problem) : 0;
}

std::vector<Values> start_variables(const Problem& problem, int attempt, const StartWatch& watch) {
  if (problem.starts) return problem.starts->variables(problem, attempt, watch);
  std::vector<Values> all;
  all.reserve(problem.regions.size());
  for (const DesignRegion& region : problem.regions)
    all.push_back(shaken(problem, all.size(), region.kind->start(), attempt));
  return all;
}

std::string start_type(const Problem& problem, std::size_t region) {
  return problem.starts ? problem.starts->type(region) : "";
}

}  // namespace colonnade
