#include "design/engine.hpp"

#include <algorithm>

#include "colonnade/errors.hpp"
#include "core/machine/stopwatch.hpp"
#include "design/steering.hpp"

namespace colonnade {
namespace {

/// No solver leaves so large a hint. It only keeps a damaged checkpoint out.
constexpr std::int64_t largest_hint = 4096;

/// Notes their figures. It returns the derivatives of the steering, unless no constraint bears on it.
std::optional<std::vector<Complex>> score_constraints(const Problem& problem, std::size_t which,
                                                      const std::vector<std::vector<std::size_t>>& places,
                                                      const CaseContext& context, const Request& request,
                                                      const std::vector<Complex>& amplitudes,
                                                      std::vector<double>& figures) {
  std::vector<Complex> derivatives(amplitudes.size());
  bool bears = false;
  figures.clear();
  for (std::size_t i = 0; i < places.size(); ++i) {
    std::vector<Complex> own;
    for (const std::size_t place : places[i]) own.push_back(amplitudes[place]);
    const Score score = context.score(*problem.cases[which].constraints[i].figure, own);
    figures.push_back(score.value);
    const double slope = request.steering ? request.steering->penalty(which, i, score.value).slope : 0;
    for (std::size_t k = 0; k < own.size(); ++k) derivatives[places[i][k]] = -slope * score.derivatives[k];
    bears = bears || slope != 0;
  }
  return request.gradient && bears ? std::optional(std::move(derivatives)) : std::nullopt;
}

/// Adds what a case's constraints measure to a light, for each of its coherent parts in turn. It returns the
/// places of each constraint's measurements.
std::vector<std::vector<std::size_t>> add_constraints(const Case& which, const CaseContext& context,
                                                      Light& light) {
  std::vector<std::vector<Measurement>> wanted;
  for (const Constraint& constraint : which.constraints)
    wanted.push_back(context.measurements_of(*constraint.figure));
  std::vector<std::vector<std::size_t>> places(wanted.size());
  const std::size_t parts = context.parts().size();
  for (std::size_t part = 1; part <= parts; ++part) {
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      while (places[i].size() < part * wanted[i].size() / parts) {
        light.measurements.push_back(wanted[i][places[i].size()]);
        places[i].push_back(light.measurements.size() - 1);
      }
    }
  }
  return places;
}

DesignValues biased(const Problem& problem, DesignValues values, double bias) {
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = problem.regions[i].kind->biased(values[i], bias);
  return values;
}

void add_scaled(std::vector<double>& sum, double rate, const std::vector<double>& term) {
  sum.resize(term.size());
  for (std::size_t i = 0; i < term.size(); ++i) sum[i] += rate * term[i];
}

/// Samples differ between wavelengths, so the term is interpolated onto the samples of the sum.
void add_scaled(Sensitivity& sum, double rate, const Sensitivity& term) {
  if (sum.values.empty()) sum = {term.first, term.spacing, std::vector<double>(term.values.size())};
  for (std::size_t i = 0; i < sum.values.size(); ++i) {
    const double position = (sum.first + static_cast<double>(i) * sum.spacing - term.first) / term.spacing;
    if (position < 0 || position + 1 >= static_cast<double>(term.values.size())) continue;
    const auto below = static_cast<std::size_t>(position);
    sum.values[i] +=
        rate * std::lerp(term.values[below], term.values[below + 1], position - static_cast<double>(below));
  }
}

void add_case(Evaluation& evaluation, double rate, const Derivatives& backward) {
  evaluation.gradient.resize(backward.gradient.size());
  evaluation.sensitivities.resize(backward.sensitivities.size());
  for (std::size_t i = 0; i < backward.gradient.size(); ++i)
    add_scaled(evaluation.gradient[i], rate, backward.gradient[i]);
  for (std::size_t i = 0; i < backward.sensitivities.size(); ++i) {
    add_scaled(evaluation.sensitivities[i], rate, backward.sensitivities[i]);
  }
}

}  // namespace

Engine::Engine(const Problem& problem, Fidelity fidelity, std::function<void()> poll, double damping)
    : problem_(problem), fidelity_(fidelity) {
  const Stopwatch watch(setup_seconds_);
  for (const std::vector<std::size_t>& group : cases_by_medium(problem)) {
    if (poll) poll();
    Setting setting = setting_of(problem, group);
    setting.scene = damped(std::move(setting.scene), damping);
    setting.poll = poll;
    std::vector<Role>& roles = roles_.emplace_back();
    for (std::size_t i = 0; i < group.size(); ++i) {
      roles.push_back({group[i]});
      const auto& context = contexts_[group[i]] = problem.geometry->context(problem, problem.cases[group[i]]);
      setting.lights[i] = context->light(std::move(setting.lights[i].measurements));
    }
    for (std::size_t i = 0; i < group.size(); ++i) {
      const Case& which = problem.cases[group[i]];
      if (which.constraints.empty()) continue;
      Light light = setting.lights[i];
      light.measurements.clear();
      roles.push_back({group[i], add_constraints(which, *contexts_[group[i]], light)});
      setting.lights.push_back(std::move(light));
    }
    if (media_.empty()) resolution_ = fidelity.solver->resolution(setting, fidelity.level);
    std::map<double, std::vector<std::size_t>> by_bias;
    for (std::size_t i = 0; i < roles.size(); ++i)
      by_bias[problem.cases[roles[i].which].edge_bias].push_back(i);
    for (auto& [bias, lights] : by_bias) batches_.push_back({media_.size(), bias, std::move(lights)});
    media_.push_back(fidelity.solver->discretize(std::move(setting), fidelity.level));
  }
  hints_.resize(batches_.size());
}

Evaluation Engine::evaluate(const DesignValues& values, const Request& request) {
  if (values.size() != problem_.regions.size())
    throw InputError("a design needs values for each design region");
  for (std::size_t i = 0; i < values.size(); ++i) problem_.regions[i].kind->require_count(values[i].size());
  if (request.gradient) problem_.geometry->require_gradients();
  if (request.gradient && !has_objective(problem_))
    throw InputError("a gradient needs an objective in every case");

  Evaluation evaluation;
  evaluation.fidelity = fidelity_;
  evaluation.resolution = resolution_;
  evaluation.cases.resize(problem_.cases.size());
  std::vector<double> objectives(problem_.cases.size());
  // The rates of a mean are known beforehand, so only `worst` has to keep each case's gradient.
  const bool keep = problem_.combine == Combine::Worst;
  const std::vector<double> known_rates = request.gradient ? combine(problem_, objectives).rates : objectives;
  std::map<std::size_t, Derivatives> kept;
  double penalty_correction = 0;
  for (std::size_t number = 0; number < batches_.size(); ++number) {
    const Batch& batch = batches_[number];
    const std::vector<Role>& roles = roles_[batch.medium];
    const DesignValues moved = batch.bias == 0 ? DesignValues{} : biased(problem_, values, batch.bias);
    Task task{batch.bias == 0 ? values : moved, batch.lights, request.gradient, request.sensitivity,
              request.tolerance ? request.tolerance : problem_.solver.tolerance};
    task.score = [&](std::size_t light,
                     const std::vector<Complex>& amplitudes) -> std::optional<std::vector<Complex>> {
      const std::size_t index = roles[light].which;
      const Case& each = problem_.cases[index];
      const CaseContext& context = *contexts_.at(index);
      if (!roles[light].places.empty()) {
        return score_constraints(problem_, index, roles[light].places, context, request, amplitudes,
                                 evaluation.cases[index].constraints);
      }
      if (!each.objective) return {};
      Score score = context.score(*each.objective, amplitudes);
      evaluation.cases[index].objective = score.value;
      if (!request.gradient || each.weight == 0) return {};
      return std::move(score.derivatives);
    };
    if (request.visit) {
      task.visit = [&](std::size_t light, const SolvedCase& solved) {
        if (roles[light].places.empty()) request.visit(roles[light].which, solved);
      };
    }
    task.deliver = [&](std::size_t light, Answer answer) {
      const std::size_t index = roles[light].which;
      const bool constrains = !roles[light].places.empty();
      CaseResult& result = evaluation.cases[index];
      result.error = std::max(result.error, answer.error);
      result.steps += answer.steps;
      if (constrains) {
        penalty_correction += answer.derivatives.correction;
      } else if (result.objective) {
        objectives[index] = *result.objective += answer.derivatives.correction;
      }
      if (answer.derivatives.gradient.empty()) return;
      for (std::size_t i = 0; batch.bias != 0 && i < values.size(); ++i)
        problem_.regions[i].kind->pull_back_bias(values[i], batch.bias, answer.derivatives.gradient[i]);
      if (keep && !constrains) {
        kept.emplace(index, std::move(answer.derivatives));
      } else {
        add_case(evaluation, constrains ? 1 : known_rates[index], answer.derivatives);
      }
    };
    media_[batch.medium]->solve(task, hints_[number]);
  }
  if (!has_objective(problem_)) return evaluation;
  const Combination combination =
      combine(problem_, objectives, request.steering ? &request.steering->smoothing() : nullptr);
  evaluation.objective = combination.objective;
  evaluation.steering = request.steering ? request.steering->value(evaluation.cases) + penalty_correction
                                         : combination.steering;
  for (const auto& [index, backward] : kept) add_case(evaluation, combination.rates[index], backward);
  return evaluation;
}

Timings Engine::timings() const {
  Timings timings{setup_seconds_, {}};
  for (const auto& medium : media_) timings += medium->timings();
  return timings;
}

void Engine::set_hints(const std::vector<std::int64_t>& hints) {
  const auto plausible = [](std::int64_t hint) { return hint >= 0 && hint <= largest_hint; };
  if (hints.size() != hints_.size() || !std::all_of(hints.begin(), hints.end(), plausible)) {
    throw InputError("the saved state does not fit the job's cases");
  }
  hints_ = hints;
}

}  // namespace colonnade
