#include "design/discretization.hpp"

#include <algorithm>

#include "core/accuracy.hpp"
#include "core/pages.hpp"
#include "core/stopwatch.hpp"
#include "design/mirror.hpp"

namespace colonnade {
namespace {

/// Passes over a field that are not the solver's: materials, sources, probes and gradient.
constexpr double field_passes = 8;
/// On one core, for those passes.
constexpr double bytes_per_second = 2e9;
/// Of an optimizer's solves, over a run.
constexpr double usual_loose_tolerance = 1e-2;
/// Light hardly enters what is denser, which then adds no profiles.
constexpr double densest_dielectric = 4;

SolverOptions options_for(const Problem& problem, const std::function<void()>& poll) {
  SolverOptions options;
  options.tolerance = final_tolerance(problem);
  options.method = problem.solver.method;
  options.poll = poll;
  options.team = problem.team;
  return options;
}

}  // namespace

Discretization::Discretization(Medium medium, Scene scene, double resolution, const Problem& problem,
                               const std::function<void()>& poll)
    : medium_(std::move(medium)),
      scene_(std::move(scene)),
      options_(options_for(problem, poll)),
      grid_(make_grid(medium_, scene_, resolution)),
      kernel_(make_kernel(medium_, grid_, problem.solver.quadrature_order)),
      mirror_(problem.mirror && middle_column(grid_) > 0 && middle_column(grid_) < grid_.columns) {}

EngineCost Discretization::predict(const Medium& medium, const Scene& scene, double resolution,
                                   const Problem& problem, bool gradient, int solves, int factorizations) {
  const Grid grid = make_grid(medium, scene, resolution);
  const bool half = problem.mirror && std::all_of(problem.cases.begin(), problem.cases.end(),
                                                  [](const Case& each) { return is_even(each.source); });
  const SolverOptions options = options_for(problem, {});
  const Grid solved = Domain::solved_part(grid, half);
  const double index = std::min(highest_index(medium, scene), densest_dielectric);
  const auto cost_at = [&](double tolerance) {
    return predict_cost(medium, solved, index, options, tolerance);
  };
  // An optimization ends with one tight solve.
  const SolverCost tight = cost_at(options.tolerance);
  const SolverCost cost =
      gradient ? cost_at(std::max(options.tolerance, loose_tolerance(problem, usual_loose_tolerance)))
               : tight;
  // During the adjoint solve, the forward field and residual are kept.
  const double solving =
      std::max(tight.solve_bytes, cost.solve_bytes + (gradient ? 2 : 0) * cost.field_bytes);
  // Monitors take the field and the polarization on the whole grid, once the solve's space is free again.
  const double assembled = 2.0 * (half ? 2 : 1) * problem.team->size() * cost.field_bytes;
  const double contrast = cost.field_bytes;
  const double each_solve = cost.solve_seconds + field_passes / 2 * cost.field_bytes / bytes_per_second;
  return {static_cast<double>(grid.columns) * grid.slot_count(),
          cost.kernel_bytes + cost.factor_bytes + contrast + std::max(solving, assembled), cost.kernel_bytes,
          cost.setup_seconds,
          factorizations * cost.factor_seconds + solves * (gradient ? 2 : 1) * each_solve};
}

std::shared_ptr<const Source> Discretization::source(const SourceSpec& spec) const {
  return make_source(spec, medium_, scene_);
}

Probes Discretization::probes(const std::vector<Measurement>& measurements) const {
  Probes probes;
  for (const Measurement& each : measurements) {
    ProbePair& pair = probes.emplace_back();
    pair.probe = make_probe(each, medium_, grid_, kernel_);
    if (!mirror_) continue;
    const auto [image, sign] = mirror_image(each);
    pair.image = image == each ? pair.probe : make_probe(image, medium_, grid_, kernel_);
    pair.sign = sign;
  }
  return probes;
}

EngineSeconds Discretization::seconds() const {
  EngineSeconds seconds = seconds_;
  for (const auto& domain : domains_) {
    if (domain) seconds += EngineSeconds{domain->solver().seconds()};
  }
  return seconds;
}

Domain& Discretization::domain(bool half) {
  if (!domains_[half]) {
    const Stopwatch watch(seconds_.setup);
    SolverOptions options = options_;
    options.mirror = half;
    domains_[half] = std::make_unique<Domain>(medium_, scene_, grid_, *kernel_, options);
  }
  return *domains_[half];
}

double Discretization::tolerance(const Request& request) const {
  return std::max(request.tolerance.value_or(0), options_.tolerance);
}

Discretization::Factored::Factored(Discretization& owner, Edges edges, int effort)
    : owner_(owner), edges_(std::move(edges)), effort_(effort) {}

void Discretization::Factored::release() {
  effort_ = effort();
  factors_.reset();
}

void Discretization::Factored::factor(Domain& domain) {
  release();
  Contrast contrast;
  {
    const Stopwatch watch(owner_.seconds_.materials);
    contrast = domain.contrast(edges_);
  }
  factors_.emplace(domain.solver(), std::move(contrast), effort_);
  domain_ = &domain;
}

std::vector<std::pair<const Probe*, double>> Discretization::Factored::terms(const ProbePair& pair) const {
  if (!domain_->mirror()) return {{pair.probe.get(), 1}};
  if (pair.image == pair.probe) return {{pair.probe.get(), 1 + pair.sign}};
  return {{pair.probe.get(), 1}, {pair.image.get(), pair.sign}};
}

Forward Discretization::Factored::solve(const Source& source, bool even, const Probes& probes,
                                        const Request& request, std::size_t case_index, int to_come) {
  // Factors of the whole grid, once there, serve an even source too.
  const bool half = even && owner_.mirror_ && is_even(edges_);
  if (!domain_ || (domain_->mirror() && !half)) factor(owner_.domain(half));
  const Grid& own = domain_->own();
  const Team& team = *owner_.options_.team;
  Field incident = domain_->zero_field();
  {
    const Stopwatch watch(owner_.seconds_.waves);
    source.add_to(own, 1, incident);
  }
  Forward forward{factors_->solve(std::move(incident), owner_.tolerance(request), to_come), {}};
  if (!request.gradient) forward.solution.residual = {};
  Field polarization;
  {
    const Stopwatch watch(owner_.seconds_.waves);
    polarization = domain_->polarization(factors_->contrast(), forward.solution.field);
    for (const ProbePair& pair : probes) {
      Complex& amplitude = forward.amplitudes.emplace_back(team.rank() == 0 ? pair.probe->direct(source) : 0);
      for (const auto& [probe, weight] : terms(pair))
        amplitude += weight * probe->scattered(own, polarization);
    }
    team.sum({reinterpret_cast<double*>(forward.amplitudes.data()), 2 * forward.amplitudes.size()});
  }
  if (!request.visit) return forward;

  if (to_come == 0 && !request.gradient) release();
  Field assembled;
  if (!domain_->whole()) {
    polarization = domain_->assemble(polarization);
    assembled = domain_->assemble(forward.solution.field);
  }
  pages::release_spare();
  if (team.rank() == 0) {
    request.visit({case_index, owner_.medium_, owner_.scene_, edges_, owner_.grid_, owner_.kernel_, source,
                   domain_->whole() ? forward.solution.field : assembled, polarization});
  }
  return forward;
}

Backward Discretization::Factored::solve_adjoint(Forward forward, const Probes& probes,
                                                 const std::vector<Complex>& derivatives,
                                                 const Request& request) {
  // Under a mirror only the even part of the adjoint source meets the even field: the mean of the halves.
  const double halves = domain_->mirror() ? 2 : 1;
  Field incident = domain_->zero_field();
  {
    // The factor 2 of df = 2 Re A . (d chi) E goes into A.
    const Stopwatch watch(owner_.seconds_.waves);
    for (std::size_t i = 0; i < probes.size(); ++i) {
      for (const auto& [probe, weight] : terms(probes[i])) {
        probe->add_to(domain_->own(), 2 * weight / halves * derivatives[i], incident);
      }
    }
  }
  Solution adjoint = factors_->solve(std::move(incident), owner_.tolerance(request));
  adjoint.residual = {};

  const Stopwatch watch(owner_.seconds_.gradient);
  double correction =
      halves *
      dot(adjoint.field, domain_->polarization(factors_->contrast(), forward.solution.residual)).real();
  owner_.options_.team->sum({&correction, 1});
  const Field field = domain_->for_gradient(std::move(forward.solution.field));
  const Field adjoint_field = domain_->for_gradient(std::move(adjoint.field));
  Backward backward{
      domain_->edge_gradient(edges_, field, adjoint_field), {}, correction, adjoint.error, adjoint.steps};
  for (int row = 0; request.sensitivity && row < std::ssize(edges_); ++row) {
    backward.sensitivities.push_back({owner_.grid_.first_x, owner_.grid_.spacing,
                                      domain_->fill_gradient(row, edges_, field, adjoint_field)});
  }
  return backward;
}

}  // namespace colonnade
