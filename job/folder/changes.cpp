#include "job/folder/changes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "core/draws.hpp"
#include "design/geometry.hpp"
#include "design/registry.hpp"
#include "job/folder/checkpoint.hpp"
#include "job/reading/names.hpp"
#include "job/reading/text.hpp"
#include "job/regions/format.hpp"

namespace colonnade {
namespace {

constexpr std::size_t most_edits_shown = 4;
/// An objective may use a power that is an integral, whose last digits differ between versions and machines.
constexpr double same_score = 1e-4;
/// An objective may treat weak light and strong light differently.
constexpr double amplitude_scales[] = {0.1, 3};

/// Null where `owner` is no object, or lacks the key.
const Json& member(const Json& owner, const std::string& key) {
  static const Json absent;
  return owner.contains(key) ? owner[key] : absent;
}

void collect(const Json& before, const Json& now, const std::string& path, std::vector<std::string>& edits) {
  if (edits.size() > most_edits_shown || before == now) return;
  if (before.is_object() && now.is_object()) {
    const std::string owner = path.empty() ? "" : path + ".";
    for (auto item = before.begin(); item != before.end(); ++item)
      collect(*item, member(now, item.key()), owner + printable(item.key()), edits);
    for (auto item = now.begin(); item != now.end(); ++item) {
      if (!before.contains(item.key())) collect(Json(), *item, owner + printable(item.key()), edits);
    }
  } else if (before.is_array() && now.is_array() && before.size() == now.size()) {
    for (std::size_t i = 0; i < now.size(); ++i)
      collect(before[i], now[i], fmt::format("{}[{}]", path, i), edits);
  } else if (before.is_null() || now.is_null()) {
    edits.push_back(fmt::format("{} was {}", path, now.is_null() ? "removed" : "added"));
  } else {
    edits.push_back(fmt::format("{} was {}, and is now {}", path, brief_json(before), brief_json(now)));
  }
}

template <class... Values>
std::vector<double> numbers(Values... values) {
  return {static_cast<double>(values)...};
}

struct Keys {
  auto operator()(const PointField& m) const { return numbers(m.at.x, m.at.y, m.component); }
  auto operator()(const BeamOverlap& m) const {
    return numbers(m.center.x, m.center.y, m.waist, m.angle, m.towards);
  }
  auto operator()(const FarField& m) const { return numbers(m.angle); }
  auto operator()(const ModeAmplitude& m) const { return numbers(m.order, m.towards); }
  auto operator()(const OrderAmplitude& m) const { return numbers(m.order, m.towards); }
  auto operator()(const DipolePower& /*m*/) const { return numbers(); }
  auto operator()(const SpaceField& m) const { return numbers(m.at.x, m.at.y, m.z, m.component); }
  auto operator()(const ConeWave& m) const { return numbers(m.angle, m.order, m.polarization); }
  auto operator()(const CrossedOrder& m) const {
    return numbers(m.m, m.n, m.towards, m.x.real(), m.x.imag(), m.y.real(), m.y.imag());
  }
};

std::uint32_t with_numbers(std::uint32_t sum, const std::vector<double>& values) {
  std::string text;
  for (const double value : values) text += fmt::format("{}{:.9g}", text.empty() ? "" : ",", value);
  return checksum(text + ';', sum);
}

/// A checksum of what it measures, and then its scores. A score that fails is null.
Json answers_of(const Objective& objective, const CaseContext& context) {
  const std::vector<Measurement> measurements = context.measurements_of(objective);
  std::uint32_t sum = 0;
  for (const Measurement& each : measurements) sum = with_numbers(sum, std::visit(Keys{}, each));
  Json answers = Json::array({std::to_string(sum)});
  Draws draws(0);
  for (const double scale : amplitude_scales) {
    std::vector<Complex> amplitudes(measurements.size());
    for (Complex& amplitude : amplitudes) amplitude = scale * Complex{draws.next(), draws.next()};
    try {
      answers.push_back(context.score(objective, amplitudes).value);
    } catch (const InputError&) {
      answers.emplace_back();
    } catch (const RunError&) {
      answers.emplace_back();
    }
  }
  return answers;
}

/// By the place in the job of each thing that may have been added.
Json answers_of(const Job::Contents& job) {
  const Problem& problem = job.problem;
  const Registry built_in;
  Json all = Json::object();
  for (std::size_t i = 0; i < problem.cases.size(); ++i) {
    const Case& which = problem.cases[i];
    const std::string& type = job.objective_types[i];
    const bool added =
        which.objective && (type == "sum" || std::ranges::count(built_in.objective_types(), type) == 0);
    if (!added && which.constraints.empty()) continue;
    const auto context = problem.geometry->context(problem, which);
    if (added)
      all[fmt::format("the objective {} of case {}", in_quotes(type), i)] =
          answers_of(*which.objective, *context);
    for (const Constraint& constraint : which.constraints)
      all[fmt::format("{} of case {}", constraint.name, i)] = answers_of(*constraint.figure, *context);
  }
  for (std::size_t i = 0; i < problem.regions.size(); ++i) {
    if (!region_format(job.region_types[i]).is_added(job.region_types[i])) continue;
    const RegionKind& own = *problem.regions[i].kind;
    all[fmt::format("the parametrization of design[{}]", i)] =
        Json::array({std::to_string(with_numbers(0, own.values(own.start())))});
  }
  return all;
}

bool are_alike(const Json& before, const Json& now) {
  if (!before.is_number() || !now.is_number()) return before.is_null() || now.is_null() || before == now;
  return std::abs(before.get<double>() - now.get<double>()) <= same_score * std::abs(before.get<double>());
}

}  // namespace

Json without_measuring(Json job) {
  if (job.contains("monitors")) job.erase("monitors");
  if (member(job, "solver").contains("verify")) job["solver"].erase("verify");
  if (member(job, "solver") == Json::object()) job.erase("solver");
  return job;
}

Json with_measuring_of(Json job, const Json& other) {
  job = without_measuring(std::move(job));
  if (other.contains("monitors")) job["monitors"] = other["monitors"];
  if (member(other, "solver").contains("verify")) job["solver"]["verify"] = other["solver"]["verify"];
  return job;
}

std::string describe_edits(const Json& before, const Json& now) {
  std::vector<std::string> edits;
  collect(before, now, "", edits);
  if (edits.size() > most_edits_shown) edits.back() = "and more";
  return fmt::format("{}", fmt::join(edits, "; "));
}

bool asks_for_other_figures(const Json& job, const Json& result) {
  const Json& cases = member(result, "cases");
  if (!cases.is_array() || cases.empty()) return false;
  const Json &asked = member(job, "monitors"), &measured = member(cases[0], "monitors");
  if (asked.size() != measured.size()) return true;
  for (const auto& monitor : asked.items()) {
    if (!measured.contains(monitor.key())) return true;
  }
  const bool checked = result.contains("verified") || cases[0].contains("grid_error");
  return checked == (member(member(job, "solver"), "verify") == false);
}

void record_additions(const Job::Contents& job, const std::vector<std::string>& names, Json& marker) {
  marker["plugins"] = names;
  if (names.empty()) return;
  // Additions that do not give the same answers twice cannot be told by them.
  if (const Json answers = answers_of(job); answers == answers_of(job)) marker["fingerprint"] = answers;
}

void require_additions(const std::string& work, const Json& marker, const std::vector<std::string>& given) {
  const Json used = marker.value("plugins", Json::array());
  // One may have been renamed. The job's types then tell whether it is the right one.
  if (used.size() <= given.size()) return;
  std::vector<std::string> plugins, objectives;
  for (const Json& entry : used) {
    const std::string name = entry.is_string() ? entry.get<std::string>() : brief_json(entry);
    if (std::ranges::count(given, name) > 0) continue;
    // A plugin is recorded by its file's name, and a Python objective by its type.
    (name.ends_with(".so") || name.find(".so.") != name.npos ? plugins : objectives).push_back(name);
  }
  if (objectives.empty()) {
    throw InputError(
        fmt::format("{} used {}. A folder never loads code by itself: give each again with --plugin FILE, "
                    "or with plugins=[FILE] in Python.",
                    work, listed(plugins.empty() ? given : plugins)));
  }
  throw InputError(
      fmt::format("{} used the Python objective {}. A folder never loads code by itself: go on from Python, "
                  "and give each again, as in objectives={{{}: ...}}.{}",
                  work, listed(objectives), in_quotes(objectives.front()),
                  plugins.empty() ? "" : fmt::format(" Give {} with plugins=[FILE].", listed(plugins))));
}

void require_fingerprint(const std::string& work, const Json& marker, const Job::Contents& job) {
  const Json recorded = marker.value("fingerprint", Json());
  if (!recorded.is_object()) return;
  const Json found = answers_of(job);
  for (const auto& now : found.items()) {
    if (!recorded.contains(now.key()) || std::ranges::equal(recorded[now.key()], now.value(), are_alike))
      continue;
    throw InputError(fmt::format(
        "{} has changed since {} began, so its figures would not belong together. Give the plugin or the "
        "Python objective as it was, or start anew in another folder. A \"file\" start keeps a run's design.",
        now.key(), work));
  }
}

}  // namespace colonnade
