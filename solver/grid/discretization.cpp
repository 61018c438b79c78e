#include "solver/grid/discretization.hpp"

#include <algorithm>

#include "core/machine/pages.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/grid/solution.hpp"
#include "solver/interface/symmetry.hpp"

namespace colonnade {
namespace {

template <class Value>
Value key_or(const Setting& setting, const std::string& key, Value fallback) {
  return setting.keys.contains(key) ? std::get<Value>(setting.keys.at(key)) : fallback;
}

}  // namespace

SolverOptions solver_options(const Setting& setting) {
  const std::map<std::string, Method> methods{{"auto", Method::Auto},
                                              {"iterative", Method::Iterative},
                                              {"direct", Method::Direct},
                                              {"preconditioned", Method::Preconditioned}};
  SolverOptions options;
  options.tolerance = setting.tolerances.tight;
  options.method = methods.at(key_or<std::string>(setting, "method", "auto"));
  options.poll = setting.poll;
  options.team = setting.team;
  // The other half is for the fields of a solve.
  options.memory_bytes = setting.memory_bytes / 2;
  return options;
}

/// A design with its factors, which live as long as it does.
class GridDiscretization::Factored {
 public:
  Factored(GridDiscretization& owner, const Task& task, int enlargements)
      : owner_(owner),
        task_(task),
        tolerance_(std::max(task.tolerance.value_or(0), owner.options_.tolerance)),
        enlargements_(enlargements) {}

  /// Solves one light. `remaining` more will follow with the same factors.
  Answer solve(std::size_t light, int remaining) {
    // Factors of the whole grid, once there, serve an even source too.
    const bool half = owner_.mirror_ && is_even(owner_.setting_.lights[light].spec) && is_even(task_.values);
    if (!domain_ || (domain_->mirror() && !half)) factor(owner_.domain(half));
    Solution forward;
    const auto derivatives = task_.score(light, solve_forward(light, remaining, forward));
    Answer answer{forward.error, forward.steps, {}};
    if (derivatives) solve_adjoint(light, std::move(forward), *derivatives, answer);
    return answer;
  }

  int enlargements() const { return factors_ ? factors_->enlargements() : enlargements_; }

 private:
  void release() {
    enlargements_ = enlargements();
    factors_.reset();
  }

  /// Times a stage that passes over so many fields.
  Stopwatch count(Stage& stage, double fields) const {
    const Grid& own = domain_->own();
    stage.bytes += fields * static_cast<double>(sizeof(std::complex<float>) * own.columns * own.slot_count());
    return Stopwatch(stage.seconds);
  }

  void factor(Domain& domain) {
    release();
    domain_ = &domain;
    Contrast contrast;
    {
      const Stopwatch watch = count(owner_.materials_, 1);
      contrast = domain.contrast(task_.values);
    }
    factors_.emplace(domain.solver(), std::move(contrast), enlargements_);
  }

  /// What the two halves of the device add to a measurement: waves and their weights.
  std::vector<std::pair<const TiledWave*, double>> terms(const ProbePair& pair) const {
    if (!domain_->mirror()) return {{&pair.probe.wave, 1}};
    if (!pair.image) return {{&pair.probe.wave, 1 + pair.sign}};
    return {{&pair.probe.wave, 1}, {&*pair.image, pair.sign}};
  }

  /// Returns the measurements.
  std::vector<Complex> solve_forward(std::size_t number, int remaining, Solution& solution) {
    const Light& light = owner_.setting_.lights[number];
    const Grid& own = domain_->own();
    const Team& team = *owner_.options_.team;
    Field incident = domain_->zero_field();
    {
      const Stopwatch watch = count(owner_.waves_, 1);
      owner_.incident_[number].add_to(own, 1, incident);
    }
    solution = factors_->solve(std::move(incident), tolerance_, remaining);
    if (!task_.gradient) solution.residual = {};
    Field polarization;
    std::vector<Complex> amplitudes;
    {
      const Stopwatch watch = count(owner_.waves_, 4);
      polarization = domain_->polarization(factors_->contrast(), solution.field);
      for (const ProbePair& pair : owner_.probes_[number]) {
        Complex& amplitude = amplitudes.emplace_back(team.rank() == 0 ? pair.probe.direct(*light.source) : 0);
        for (const auto& [wave, weight] : terms(pair)) amplitude += weight * wave->dot(own, polarization);
      }
      sum_over(team, amplitudes);
    }
    if (!task_.visit) return amplitudes;

    // The factors make room for the visitor.
    if (remaining == 0 && !task_.gradient) release();
    Field assembled;
    if (!domain_->whole()) {
      polarization = domain_->assemble(polarization);
      assembled = domain_->assemble(solution.field);
    }
    pages::release_spare();
    if (team.rank() == 0) {
      task_.visit(number, GridSolution(owner_.setting_, light, task_.values, owner_.grid_, owner_.kernel_,
                                       domain_->whole() ? solution.field : assembled, polarization,
                                       owner_.incident_[number]));
    }
    return amplitudes;
  }

  void solve_adjoint(std::size_t light, Solution forward, const std::vector<Complex>& rates, Answer& answer) {
    // Under a mirror only the even part of the adjoint source meets the even field: the mean of the halves.
    const double halves = domain_->mirror() ? 2 : 1;
    Field incident = domain_->zero_field();
    {
      // The factor 2 of df = 2 Re A . (d chi) E goes into A.
      const Stopwatch watch = count(owner_.waves_, 1);
      for (std::size_t i = 0; i < rates.size(); ++i) {
        for (const auto& [wave, weight] : terms(owner_.probes_[light][i]))
          wave->add_to(domain_->own(), 2 * weight / halves * rates[i], incident);
      }
    }
    Solution adjoint = factors_->solve(std::move(incident), tolerance_);
    adjoint.residual = {};
    answer.error = std::max(answer.error, adjoint.error);
    answer.steps += adjoint.steps;

    const Stopwatch watch = count(owner_.gradient_, 7);
    Derivatives& found = answer.derivatives;
    found.correction =
        halves * dot(adjoint.field, domain_->polarization(factors_->contrast(), forward.residual)).real();
    owner_.options_.team->sum({&found.correction, 1});
    const Field field = domain_->for_gradient(std::move(forward.field));
    const Field adjoint_field = domain_->for_gradient(std::move(adjoint.field));
    found.gradient = domain_->edge_gradient(task_.values, field, adjoint_field);
    for (int row = 0; task_.sensitivity && row < std::ssize(task_.values); ++row) {
      found.sensitivities.push_back({owner_.grid_.first_x, owner_.grid_.spacing,
                                     domain_->fill_gradient(row, task_.values, field, adjoint_field)});
    }
  }

  GridDiscretization& owner_;
  const Task& task_;
  double tolerance_;
  int enlargements_;
  Domain* domain_ = nullptr;
  std::optional<Factorization> factors_;
};

GridDiscretization::GridDiscretization(Setting setting, double resolution)
    : setting_(std::move(setting)),
      options_(solver_options(setting_)),
      grid_(make_grid(setting_.medium, setting_.scene, resolution)),
      kernel_(
          make_kernel(setting_.medium, grid_, static_cast<int>(key_or(setting_, "quadrature_order", 4.0)))),
      mirror_(setting_.mirror && grid_.middle_column() > 0 && grid_.middle_column() < grid_.columns) {
  for (const Light& light : setting_.lights) {
    incident_.emplace_back(light.source);
    std::vector<ProbePair>& probes = probes_.emplace_back();
    for (const Measurement& each : light.measurements) {
      ProbePair& pair = probes.emplace_back(ProbePair{make_probe(each, setting_.medium, grid_, kernel_)});
      if (!mirror_) continue;
      const auto [image, sign] = mirror_image(each);
      if (image != each) pair.image = make_probe(image, setting_.medium, grid_, kernel_).wave;
      pair.sign = sign;
    }
  }
}

void GridDiscretization::solve(const Task& task, std::int64_t& hint) {
  Factored factored(*this, task, static_cast<int>(hint));
  auto remaining = static_cast<int>(task.lights.size());
  for (const std::size_t light : task.lights) task.deliver(light, factored.solve(light, --remaining));
  hint = factored.enlargements();
}

Timings GridDiscretization::timings() const {
  Timings timings{setup_seconds_, {materials_, waves_, gradient_}};
  for (const auto& domain : domains_) {
    if (domain) timings += domain->solver().timings();
  }
  return timings;
}

Domain& GridDiscretization::domain(bool half) {
  if (!domains_[half]) {
    const Stopwatch watch(setup_seconds_);
    SolverOptions options = options_;
    options.mirror = half;
    domains_[half] = std::make_unique<Domain>(setting_.medium, setting_.scene, grid_, *kernel_, options);
  }
  return *domains_[half];
}

}  // namespace colonnade
