#include "design/discretization.hpp"

#include <algorithm>

#include "design/stopwatch.hpp"

namespace colonnade {
namespace {

/// In wavelengths: of the half-filled pillars that guide the reduced basis.
constexpr double sample_pitch = 0.3;

/// Passes over a field that are not the solver's: materials, sources, probes and gradient.
constexpr double field_passes = 8;
/// On one core, for those passes.
constexpr double bytes_per_second = 2e9;

SolverOptions options_for(const Problem& problem, const std::function<void()>& poll) {
  return {final_tolerance(problem), problem.solver.method, poll};
}

/// No design enters the compression, so that a resumed run has the same one.
Edges sample_edges(const Scene& scene, double wavelength) {
  Edges edges;
  for (const PillarRow& row : scene.rows) {
    const auto count = static_cast<Index>(2 * std::ceil(row.x.length() / (sample_pitch * wavelength)));
    std::vector<double>& sample = edges.emplace_back();
    for (Index i = 0; i < count; ++i) {
      sample.push_back(row.x.low +
                       row.x.length() * (static_cast<double>(i) + 0.5) / static_cast<double>(count));
    }
  }
  return edges;
}

}  // namespace

Discretization::Discretization(Medium medium, Scene scene, double resolution, const Problem& problem,
                               const std::function<void()>& poll)
    : medium_(std::move(medium)),
      scene_(std::move(scene)),
      options_(options_for(problem, poll)),
      grid_(make_grid(medium_, scene_, resolution)),
      kernel_(make_kernel(medium_, grid_, problem.solver.quadrature_order)),
      smoother_(medium_, scene_, grid_),
      solver_(medium_, grid_, *kernel_, contrast(sample_edges(scene_, medium_.wavelength)), options_) {}

EngineCost Discretization::predict(const Medium& medium, const Scene& scene, double resolution,
                                   const Problem& problem, bool gradient, int solves, int factorizations) {
  const Grid grid = make_grid(medium, scene, resolution);
  const SolverCost cost = predict_cost(medium, grid, options_for(problem, {}));
  // Beside a solve's own space: the contrast, and during the adjoint solve the forward field and residual.
  const double fields = (medium.polarization == Polarization::TM ? 2 : 1) + (gradient ? 2 : 0);
  const double each_solve = cost.solve_seconds + field_passes / 2 * cost.field_bytes / bytes_per_second;
  return {static_cast<double>(grid.columns) * grid.slot_count(),
          cost.factor_bytes + cost.solve_bytes + fields * cost.field_bytes, cost.setup_seconds,
          factorizations * cost.factor_seconds + solves * (gradient ? 2 : 1) * each_solve};
}

std::shared_ptr<const Source> Discretization::source(const SourceSpec& spec) const {
  return make_source(spec, medium_, scene_);
}

Probes Discretization::probes(const std::vector<Measurement>& measurements) const {
  Probes probes;
  for (const Measurement& each : measurements) probes.push_back(make_probe(each, medium_, grid_, kernel_));
  return probes;
}

EngineSeconds Discretization::seconds() const {
  EngineSeconds seconds = seconds_;
  seconds.solver = solver_.seconds();
  return seconds;
}

Contrast Discretization::contrast(const Edges& edges) {
  const Stopwatch watch(seconds_.materials);
  return smoother_.contrast(edges, precision_for(options_));
}

double Discretization::tolerance(const Request& request) const {
  return std::max(request.tolerance.value_or(0), options_.tolerance);
}

Discretization::Factored::Factored(Discretization& owner, Edges edges, int effort)
    : owner_(owner), edges_(std::move(edges)), factors_(owner.solver_, owner.contrast(edges_), effort) {}

Forward Discretization::Factored::solve(const Source& source, const Probes& probes, const Request& request,
                                        std::size_t case_index) {
  const Grid& grid = owner_.grid_;
  Field incident = owner_.zero_field();
  {
    const Stopwatch watch(owner_.seconds_.waves);
    source.add_to(grid, 1, incident);
  }
  Forward forward{factors_.solve(std::move(incident), owner_.tolerance(request)), {}};
  if (!request.gradient) forward.solution.residual = {};
  Field polarization;
  {
    const Stopwatch watch(owner_.seconds_.waves);
    polarization = factors_.contrast().polarization(forward.solution.field);
    for (const auto& probe : probes) {
      forward.amplitudes.push_back(probe->direct(source) + probe->scattered(grid, polarization));
    }
  }
  if (request.visit) {
    request.visit({case_index, owner_.medium_, owner_.scene_, edges_, grid, owner_.kernel_, source,
                   forward.solution.field, polarization});
  }
  return forward;
}

Backward Discretization::Factored::solve_adjoint(Forward forward, const Probes& probes,
                                                 const std::vector<Complex>& derivatives,
                                                 const Request& request) {
  const Grid& grid = owner_.grid_;
  Field incident = owner_.zero_field();
  {
    // The factor 2 of df = 2 Re A . (d chi) E goes into A.
    const Stopwatch watch(owner_.seconds_.waves);
    for (std::size_t i = 0; i < probes.size(); ++i) probes[i]->add_to(grid, 2.0 * derivatives[i], incident);
  }
  Solution adjoint = factors_.solve(std::move(incident), owner_.tolerance(request));

  const Stopwatch watch(owner_.seconds_.gradient);
  const Field& field = forward.solution.field;
  Backward backward{
      owner_.smoother_.edge_gradient(edges_, field, adjoint.field), {}, 0, adjoint.error, adjoint.steps};
  for (int row = 0; request.sensitivity && row < std::ssize(edges_); ++row) {
    backward.sensitivities.push_back(
        {grid.first_x, grid.spacing, owner_.smoother_.fill_gradient(row, edges_, field, adjoint.field)});
  }
  adjoint.residual = {};
  backward.correction =
      dot(adjoint.field, factors_.contrast().polarization(forward.solution.residual)).real();
  return backward;
}

}  // namespace colonnade
