#include "job/folder/fingerprint.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "core/draws.hpp"
#include "design/geometry.hpp"
#include "design/registry.hpp"
#include "job/folder/checkpoint.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

/// An objective may use a power that is an integral, whose last digits differ between versions and machines.
constexpr double same_score = 1e-4;
/// An objective may treat weak light and strong light differently.
constexpr double amplitude_scales[] = {0.1, 3};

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
};

std::uint32_t with_numbers(std::uint32_t sum, const std::vector<double>& values) {
  return checksum(fmt::format("{:.9g};", fmt::join(values, ",")), sum);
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
      answers.push_back(objective.score(context, amplitudes).value);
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
  const auto is_among = [](const std::string& type, const std::vector<std::string>& types) {
    return std::ranges::find(types, type) != types.end();
  };
  Json all = Json::object();
  for (std::size_t i = 0; i < problem.cases.size(); ++i) {
    const Case& which = problem.cases[i];
    const std::string& type = job.objective_types[i];
    const bool added = which.objective && (type == "sum" || !is_among(type, built_in.objective_types()));
    if (!added && which.constraints.empty()) continue;
    const auto context = problem.geometry->context(problem, which);
    if (added)
      all[fmt::format("the objective {} of case {}", in_quotes(type), i)] =
          answers_of(*which.objective, *context);
    for (const Constraint& constraint : which.constraints)
      all[fmt::format("{} of case {}", constraint.name, i)] = answers_of(*constraint.figure, *context);
  }
  for (std::size_t i = 0; i < problem.regions.size(); ++i) {
    if (is_among(job.region_types[i], built_in.parametrization_types())) continue;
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

Json fingerprint_of(const Job::Contents& job, const std::vector<std::string>& additions) {
  if (additions.empty()) return {};
  Json answers = answers_of(job);
  return answers == answers_of(job) ? answers : Json();
}

void require_fingerprint(const std::string& work, const Json& recorded, const Job::Contents& job) {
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
