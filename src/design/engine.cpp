#include "design/engine.hpp"

#include <algorithm>
#include <map>

#include "colonnade/errors.hpp"
#include "core/pages.hpp"
#include "core/stopwatch.hpp"
#include "design/case_context.hpp"
#include "design/combine.hpp"
#include "design/discretization.hpp"
#include "design/mirror.hpp"

namespace colonnade {
namespace {

/// No solver has so many levels of effort. It only keeps a damaged checkpoint out.
constexpr std::int64_t most_effort = 64;

/// The cases that share one set of factors.
struct Batch {
  std::size_t medium = 0;
  double bias = 0;
  std::vector<std::size_t> cases;
};

std::map<double, std::vector<std::size_t>> by_bias(const Problem& problem,
                                                   const std::vector<std::size_t>& cases) {
  std::map<double, std::vector<std::size_t>> groups;
  for (const std::size_t index : cases) groups[problem.cases[index].edge_bias].push_back(index);
  return groups;
}

/// Where a bias closes a gap or a pillar, both of its edges take the mean of their `values`.
void join_closed(const Edges& edges, double bias, Edges& values) {
  for (std::size_t row = 0; row < edges.size(); ++row) {
    for (std::size_t i = bias > 0 ? 1 : 0; i + 1 < edges[row].size(); i += 2) {
      std::vector<double>& pair = values[row];
      if (edges[row][i + 1] - edges[row][i] < 2 * std::abs(bias))
        pair[i] = pair[i + 1] = (pair[i] + pair[i + 1]) / 2;
    }
  }
}

Edges biased(const Edges& edges, double bias) {
  Edges moved = edges;
  for (std::vector<double>& row : moved) {
    for (std::size_t i = 0; i < row.size(); ++i) row[i] += i % 2 == 0 ? -bias : bias;
  }
  join_closed(edges, bias, moved);
  for (std::vector<double>& row : moved) {
    // Rounding may leave a feature that has just closed a hair inside out.
    for (std::size_t i = 1; i < row.size(); ++i) row[i] = std::max(row[i], row[i - 1]);
  }
  return moved;
}

void add_scaled(std::vector<double>& sum, double rate, const std::vector<double>& term) {
  sum.resize(term.size());
  for (std::size_t i = 0; i < term.size(); ++i) sum[i] += rate * term[i];
}

/// Grids differ between wavelengths, so the term is interpolated onto the samples of the sum.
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

void add_case(Evaluation& evaluation, double rate, const Backward& backward) {
  evaluation.gradient.resize(backward.gradient.size());
  evaluation.sensitivities.resize(backward.sensitivities.size());
  for (std::size_t row = 0; row < backward.gradient.size(); ++row)
    add_scaled(evaluation.gradient[row], rate, backward.gradient[row]);
  for (std::size_t row = 0; row < backward.sensitivities.size(); ++row) {
    add_scaled(evaluation.sensitivities[row], rate, backward.sensitivities[row]);
  }
}

Scene damped(Scene scene, double loss_tangent) {
  const auto damp = [&](Permittivity& tensor) {
    for (Complex* entry : {&tensor.xx, &tensor.yy, &tensor.zz})
      *entry += Complex(0, loss_tangent * std::abs(*entry));
  };
  for (Shape& shape : scene.shapes) damp(shape.permittivity);
  for (PillarRow& row : scene.rows) damp(row.permittivity);
  return scene;
}

}  // namespace

struct Engine::State {
  struct PreparedCase {
    CaseContext context;
    Probes probes;
  };

  const Problem& problem;
  double resolution = 0;
  double setup_seconds = 0;
  pages::Recycling recycling{};
  std::vector<std::unique_ptr<Discretization>> media{};
  std::vector<Batch> batches{};
  std::vector<std::int64_t> efforts{};
  std::map<std::size_t, PreparedCase> cases{};

  CaseResult solve(Discretization::Factored& factored, std::size_t index, int to_come, const Request& request,
                   Backward& backward) {
    const PreparedCase& prepared = cases.at(index);
    Forward forward = factored.solve(prepared.context.source(), is_even(problem.cases[index].source),
                                     prepared.probes, request, index, to_come);
    CaseResult result{std::nullopt, forward.solution.error, forward.solution.steps};
    if (!problem.cases[index].objective) return result;
    const Score score = problem.cases[index].objective->score(prepared.context, forward.amplitudes);
    if (request.gradient && problem.cases[index].weight > 0) {
      backward = factored.solve_adjoint(std::move(forward), prepared.probes, score.derivatives, request);
    }
    return {score.value + backward.correction, std::max(result.error, backward.error),
            result.steps + backward.steps};
  }
};

Engine::Engine(const Problem& problem, double resolution, std::function<void()> poll, double damping)
    : state_(new State{problem, resolution}) {
  const Stopwatch watch(state_->setup_seconds);
  for (const std::vector<std::size_t>& group : cases_by_medium(problem)) {
    if (poll) poll();
    const Medium medium = medium_of(problem, problem.cases[group.front()]);
    const Discretization& grid = *state_->media.emplace_back(std::make_unique<Discretization>(
        medium, damped(scene_of(problem, problem.cases[group.front()]), damping), resolution, problem, poll));
    for (const std::size_t index : group) {
      const Case& each = problem.cases[index];
      CaseContext context(problem, medium, grid.source(each.source));
      Probes probes = each.objective ? grid.probes(each.objective->measurements(context)) : Probes{};
      state_->cases.emplace(index, State::PreparedCase{std::move(context), std::move(probes)});
    }
    for (auto& [bias, cases] : by_bias(problem, group)) {
      state_->batches.push_back({state_->media.size() - 1, bias, std::move(cases)});
    }
  }
  state_->efforts.resize(state_->batches.size());
}

Engine::~Engine() = default;

Evaluation Engine::evaluate(const Edges& edges, const Request& request) {
  const Problem& problem = state_->problem;
  if (edges.size() != problem.regions.size()) throw InputError("a design needs edges for each design region");
  if (request.gradient && !has_objective(problem))
    throw InputError("a gradient needs an objective in every case");

  Evaluation evaluation;
  evaluation.resolution = state_->resolution;
  evaluation.cases.resize(problem.cases.size());
  std::vector<double> objectives(problem.cases.size());
  // The rates of a mean are known beforehand, so only `worst` has to keep each case's gradient.
  const bool keep = problem.combine == Combine::Worst;
  const std::vector<double> known_rates =
      request.gradient ? combine(problem, objectives, false).rates : objectives;
  std::map<std::size_t, Backward> kept;
  for (std::size_t number = 0; number < state_->batches.size(); ++number) {
    const Batch& batch = state_->batches[number];
    Discretization::Factored factored(*state_->media[batch.medium], biased(edges, batch.bias),
                                      static_cast<int>(state_->efforts[number]));
    auto to_come = static_cast<int>(batch.cases.size());
    for (const std::size_t index : batch.cases) {
      Backward backward;
      evaluation.cases[index] = state_->solve(factored, index, --to_come, request, backward);
      objectives[index] = evaluation.cases[index].objective.value_or(0);
      if (backward.gradient.empty()) continue;
      join_closed(edges, batch.bias, backward.gradient);
      if (keep) {
        kept.emplace(index, std::move(backward));
      } else {
        add_case(evaluation, known_rates[index], backward);
      }
    }
    state_->efforts[number] = factored.effort();
  }
  if (!has_objective(problem)) return evaluation;
  const Combination combination = combine(problem, objectives, request.smooth_worst);
  evaluation.objective = combination.objective;
  evaluation.steering = combination.steering;
  for (const auto& [index, backward] : kept) add_case(evaluation, combination.rates[index], backward);
  return evaluation;
}

double Engine::resolution() const {
  return state_->resolution;
}

EngineSeconds Engine::seconds() const {
  EngineSeconds seconds;
  seconds.setup = state_->setup_seconds;
  for (const auto& medium : state_->media) seconds += medium->seconds();
  return seconds;
}

const std::vector<std::int64_t>& Engine::efforts() const {
  return state_->efforts;
}

void Engine::set_efforts(const std::vector<std::int64_t>& efforts) {
  const auto plausible = [](std::int64_t effort) { return effort >= 0 && effort <= most_effort; };
  if (efforts.size() != state_->efforts.size() || !std::all_of(efforts.begin(), efforts.end(), plausible)) {
    throw InputError("the saved state does not fit the job's cases");
  }
  state_->efforts = efforts;
}

EngineSeconds& EngineSeconds::operator+=(const EngineSeconds& other) {
  solver.compression += other.solver.compression;
  solver.factorization += other.solver.factorization;
  solver.tree_solves += other.solver.tree_solves;
  solver.products += other.solver.products;
  solver.vectors += other.solver.vectors;
  solver.factor_flops += other.solver.factor_flops;
  solver.product_flops += other.solver.product_flops;
  solver.tree_bytes += other.solver.tree_bytes;
  solver.vector_bytes += other.solver.vector_bytes;
  setup += other.setup;
  materials += other.materials;
  waves += other.waves;
  gradient += other.gradient;
  return *this;
}

EngineCost predict_cost(const Problem& problem, double resolution, bool gradient) {
  EngineCost total;
  for (const std::vector<std::size_t>& group : cases_by_medium(problem)) {
    const Case& first = problem.cases[group.front()];
    const EngineCost cost = Discretization::predict(
        medium_of(problem, first), scene_of(problem, first), resolution, problem, gradient,
        static_cast<int>(group.size()), static_cast<int>(by_bias(problem, group).size()));
    total.unknowns = std::max(total.unknowns, cost.unknowns);
    total.peak_bytes = std::max(total.peak_bytes, cost.peak_bytes - cost.kernel_bytes);
    total.kernel_bytes += cost.kernel_bytes;
    total.setup_seconds += cost.setup_seconds;
    total.evaluation_seconds += cost.evaluation_seconds;
  }
  total.peak_bytes += total.kernel_bytes;
  return total;
}

}  // namespace colonnade
