#include "design/steering.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"

namespace colonnade {
namespace {

/// An efficiency changes by about 1 for each unit of amplitude, so a limit starts some times stiffer than
/// that. It stiffens whenever an update has not halved the excess.
constexpr double first_stiffness = 8, stiffening = 3, most_stiffness = 1e5;

/// Of `solver.accuracy`: the error of an amplitude by which a design aims inside its limits, so that it still
/// keeps them when it is solved again. Half of that room counts as keeping them.
constexpr double amplitude_room = 0.2;
/// Of the limit, and of the range between two.
constexpr double most_room = 0.25;
/// A limit of 0 has the room of one of this size.
constexpr double small_limit = 1e-3;

/// The power p of the smooth `worst`. A case that is 5% better than the worst still has a seventh of its say.
constexpr double worst_sharpness = 40;
/// In e-folds: how far a case's weight may fall in one update. The cases of a moving design are noisy.
constexpr double weight_step = 1;
/// A case that was far ahead must be able to regain its say in a few updates.
constexpr double least_weight = 0.03;

/// Beyond this, the warnings of many cases would only repeat one another.
constexpr std::size_t most_warnings = 10;

/// By how much a case is ahead of the worst one: the exponent of the smooth `worst`, over -p.
double lead_over(double worst, double objective, const Smoothing& smoothing) {
  return worst > 0 ? std::log(objective / worst) : (objective - worst) / smoothing.scale;
}

struct Excess {
  double value = -HUGE_VAL, slope = 0;
};

/// A power as an amplitude, which is linear in the field. Far below the limit it is straight.
Excess rooted(double figure, double limit) {
  if (limit <= 0) return {figure, 1};
  const double knee = std::max(figure, limit / 100), slope = 0.5 / std::sqrt(knee);
  return {std::sqrt(knee) + slope * (figure - knee), slope};
}

/// By how much the figure passes the low (0) or the high (1) end, less this share of the room.
Excess excess(const Problem& problem, const Constraint& constraint, std::size_t end, double figure,
              double share) {
  const double limit = end == 0 ? constraint.allowed.low : constraint.allowed.high, sign = end == 0 ? -1 : 1;
  if (std::isinf(limit)) return {};
  const double size = limit == 0 ? small_limit : std::abs(limit);
  const double room = std::min(2 * amplitude_room * problem.solver.accuracy * std::max(std::sqrt(size), size),
                               most_room * std::min(size, constraint.allowed.length()));
  const Excess at = rooted(figure, limit);
  return {sign * (at.value - rooted(limit - sign * share * room, limit).value), sign * at.slope};
}

std::vector<double> objectives_of(std::span<const CaseResult> cases) {
  std::vector<double> objectives;
  objectives.reserve(cases.size());
  for (const CaseResult& each : cases) objectives.push_back(each.objective.value());
  return objectives;
}

}  // namespace

Combination combine(const Problem& problem, const std::vector<double>& objectives,
                    const Smoothing* smoothing) {
  const std::size_t count = objectives.size();
  double total_weight = 0;
  std::size_t worst = count;
  for (std::size_t i = 0; i < count; ++i) {
    total_weight += problem.cases[i].weight;
    if (problem.cases[i].weight > 0 && (worst == count || objectives[i] < objectives[worst])) worst = i;
  }
  if (worst == count) throw InputError("cases: at least one must have a positive weight");

  Combination result{objectives[worst], objectives[worst], std::vector<double>(count)};
  if (problem.combine == Combine::Mean) {
    result.objective = 0;
    for (std::size_t i = 0; i < count; ++i) {
      result.rates[i] = problem.cases[i].weight / total_weight;
      result.objective += result.rates[i] * objectives[i];
    }
    result.steering = result.objective;
  } else if (smoothing != nullptr && (result.objective > 0 || smoothing->scale > 0)) {
    const double least = result.objective;
    double sum = 0;
    for (std::size_t i = 0; i < count; ++i) {
      if (problem.cases[i].weight == 0) continue;
      sum += result.rates[i] =
          smoothing->weights[i] * std::exp(-worst_sharpness * lead_over(least, objectives[i], *smoothing));
    }
    const double drop = std::log(sum) / worst_sharpness;
    result.steering = least > 0 ? least * std::exp(-drop) : least - smoothing->scale * drop;
    for (std::size_t i = 0; i < count; ++i) {
      if (result.rates[i] > 0) result.rates[i] *= (least > 0 ? result.steering / objectives[i] : 1) / sum;
    }
  } else {
    result.rates[worst] = 1;
  }
  return result;
}

Steering::Steering(const Problem& problem)
    : problem_(&problem), smoothing_{std::vector<double>(problem.cases.size(), 1)} {
  for (const Case& which : problem.cases) {
    first_limit_.push_back(limits_.size());
    limits_.resize(limits_.size() + 2 * which.constraints.size(), {0, first_stiffness, HUGE_VAL});
  }
}

Steering::Penalty Steering::penalty(std::size_t which, std::size_t constraint, double figure) const {
  Penalty sum;
  for (std::size_t end = 0; end < 2; ++end) {
    const Limit& limit = limits_[first_limit_[which] + 2 * constraint + end];
    const Excess over = excess(*problem_, problem_->cases[which].constraints[constraint], end, figure, 1);
    const double force = std::max(0.0, limit.multiplier + limit.stiffness * over.value);
    sum.value += (force * force - limit.multiplier * limit.multiplier) / (2 * limit.stiffness);
    sum.slope += force * over.slope;
  }
  return sum;
}

double Steering::value(std::span<const CaseResult> cases) const {
  double sum = combine(*problem_, objectives_of(cases), &smoothing_).steering;
  for (std::size_t i = 0; i < cases.size(); ++i) {
    for (std::size_t j = 0; j < cases[i].constraints.size(); ++j)
      sum -= penalty(i, j, cases[i].constraints[j]).value;
  }
  return sum;
}

bool Steering::update(std::span<const CaseResult> cases) {
  bool changed = problem_->combine == Combine::Worst && level(cases);
  for (std::size_t i = 0; i < cases.size(); ++i) {
    for (std::size_t j = 0; j < 2 * cases[i].constraints.size(); ++j) {
      Limit& limit = limits_[first_limit_[i] + j];
      const auto passes = [&](double share) {
        return excess(*problem_, problem_->cases[i].constraints[j / 2], j % 2, cases[i].constraints[j / 2],
                      share)
            .value;
      };
      const double over = passes(1), multiplier = std::max(0.0, limit.multiplier + limit.stiffness * over);
      changed = changed || multiplier != limit.multiplier;
      limit.multiplier = multiplier;
      if (passes(0.5) > 0 && over > limit.last_excess / 2)
        limit.stiffness = std::min(stiffening * limit.stiffness, most_stiffness);
      limit.last_excess = over > 0 ? over : HUGE_VAL;
    }
  }
  return changed;
}

bool Steering::level(std::span<const CaseResult> cases) {
  const Smoothing before = smoothing_;
  const std::vector<double> objectives = objectives_of(cases);
  const double worst = combine(*problem_, objectives).objective;
  const auto counts = [&](std::size_t i) { return problem_->cases[i].weight > 0; };
  smoothing_.scale = 0;
  for (std::size_t i = 0; i < cases.size(); ++i) {
    if (counts(i)) smoothing_.scale = std::max(smoothing_.scale, std::abs(objectives[i]));
  }
  if (smoothing_.scale == 0) return before.scale != 0;
  double largest = 0;
  for (std::size_t i = 0; i < cases.size(); ++i) {
    if (!counts(i)) continue;
    const double lead = lead_over(worst, objectives[i], smoothing_);
    smoothing_.weights[i] *= std::exp(-std::min(worst_sharpness * lead, weight_step));
    largest = std::max(largest, smoothing_.weights[i]);
  }
  for (std::size_t i = 0; i < cases.size(); ++i) {
    if (counts(i)) smoothing_.weights[i] = std::max(smoothing_.weights[i] / largest, least_weight);
  }
  return smoothing_.weights != before.weights || worst <= 0;
}

void Steering::exchange(Archive& archive) {
  const std::size_t count = limits_.size();
  archive(smoothing_.weights, smoothing_.scale, limits_);
  Archive::expect(smoothing_.weights.size() == first_limit_.size() && limits_.size() == count);
}

double violation(const Problem& problem, std::span<const CaseResult> cases) {
  double sum = 0;
  for (std::size_t i = 0; i < cases.size(); ++i) {
    for (std::size_t j = 0; j < 2 * cases[i].constraints.size(); ++j) {
      const Constraint& constraint = problem.cases[i].constraints[j / 2];
      sum += std::max(0.0, excess(problem, constraint, j % 2, cases[i].constraints[j / 2], 0.5).value);
    }
  }
  return sum;
}

std::vector<std::string> unmet_constraints(const Problem& problem, std::span<const CaseResult> cases) {
  std::vector<std::string> warnings;
  std::size_t count = 0;
  for (std::size_t i = 0; i < cases.size(); ++i) {
    for (std::size_t j = 0; j < cases[i].constraints.size(); ++j) {
      const Constraint& constraint = problem.cases[i].constraints[j];
      const double figure = cases[i].constraints[j];
      const bool high = figure > constraint.allowed.high;
      if ((!high && figure >= constraint.allowed.low) || ++count > most_warnings) continue;
      warnings.push_back(
          fmt::format("The constraint {} is not met{}: its value is {:.4g}, and must be at {} {:g}.",
                      constraint.name, cases.size() > 1 ? fmt::format(" in case {}", i) : "", figure,
                      high ? "most" : "least", high ? constraint.allowed.high : constraint.allowed.low));
    }
  }
  if (count > most_warnings)
    warnings.push_back(fmt::format("{} more constraints are not met.", count - most_warnings));
  return warnings;
}

}  // namespace colonnade
