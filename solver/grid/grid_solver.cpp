// The grid's side of solver/interface/solver.hpp.
//
// A measurement is c = c0 + E_meas . chi E. With A the solution for the source sum_i (df/dc_i) E_meas,i, a
// real objective changes by df = 2 Re A . (d chi) E, so a light's gradient costs one more solve with the same
// factors.
#include "solver/grid/grid_solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "core/accuracy.hpp"
#include "core/machine/pages.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/grid/domain.hpp"
#include "solver/grid/smoothing/links.hpp"
#include "solver/grid/solution.hpp"
#include "solver/grid/waves/probe.hpp"
#include "solver/interface/emitters.hpp"
#include "solver/interface/slicing_solver.hpp"
#include "solver/interface/symmetry.hpp"

namespace colonnade {
namespace {

/// Passes over a field that are not the solver's: materials, sources, probes and gradient.
constexpr double field_passes = 8;
/// On one core, for those passes.
constexpr double bytes_per_second = 2e9;
/// For the power balance and the views of one case, on one core.
constexpr double measuring_seconds = 0.7, measuring_seconds_per_unknown = 3e-7;
/// Slanted faces in TM link Ex with Ey: in the contrast, in its screened copy, and in the stencil's corners.
constexpr double link_fields = 5;
/// Light hardly enters what is denser, which then adds no profiles.
constexpr double densest_dielectric = 4;
/// The most that `accuracy` changes the first grid by. Only an estimate of the error justifies more.
constexpr Interval accuracy_factor{0.6, 2};

/// Within this many cells of a dipole, two grids may agree on what its near field loses, and both be wrong.
constexpr double near_field_cells = 4;

bool hides_near_field(const Setting& setting, double level) {
  return has_quenched_dipole(setting, near_field_cells * setting.medium.wavelength / level);
}

template <class Value>
Value key_or(const Setting& setting, const std::string& key, Value fallback) {
  return setting.keys.contains(key) ? std::get<Value>(setting.keys.at(key)) : fallback;
}

SolverOptions solver_options(const Setting& setting) {
  const std::map<std::string, Method> methods{{"auto", Method::Auto},
                                              {"iterative", Method::Iterative},
                                              {"direct", Method::Direct},
                                              {"preconditioned", Method::Preconditioned}};
  return {.tolerance = setting.tolerances.tight,
          .method = methods.at(key_or<std::string>(setting, "method", "auto")),
          .poll = setting.poll,
          .team = setting.team,
          .memory_bytes = setting.memory_bytes / 2};  // The other half is for the fields of a solve.
}

/// One setting at one resolution. It keeps the kernel, the probes and the compressed trees between designs.
/// It factors each design on the right half where the design and the light are even, and otherwise on the
/// whole grid.
class GridDiscretization final : public Discretization {
 public:
  /// Builds the kernel.
  GridDiscretization(Setting setting, double resolution)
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

  /// `hint` is how often the last design's factors were enlarged.
  void solve(const Task& task, std::int64_t& hint) override {
    Factored factored(*this, task, static_cast<int>(hint));
    auto remaining = static_cast<int>(task.lights.size());
    for (const std::size_t light : task.lights) task.deliver(light, factored.solve(light, --remaining));
    hint = factored.enlargements();
  }

  Timings timings() const override {
    Timings timings{setup_seconds_, {materials_, waves_, gradient_}};
    for (const auto& domain : domains_) {
      if (domain) timings += domain->solver().timings();
    }
    return timings;
  }

 private:
  struct ProbePair {
    Probe probe;
    /// Under a mirror: on the right half, this times `sign` stands for the probe's wave on the left half. It
    /// is absent if it is that wave itself.
    std::optional<TiledWave> image{};
    double sign = 1;
  };

  /// A design with its factors, which live as long as it does.
  class Factored {
   public:
    Factored(GridDiscretization& owner, const Task& task, int enlargements)
        : owner_(owner),
          task_(task),
          tolerance_(std::max(task.tolerance.value_or(0), owner.options_.tolerance)),
          enlargements_(enlargements) {}

    /// Solves one light. `remaining` more will follow with the same factors.
    Answer solve(std::size_t light, int remaining) {
      // Factors of the whole grid, once there, serve an even source too.
      const bool half =
          owner_.mirror_ && is_even(owner_.setting_.lights[light].spec) && is_even(task_.values);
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
      stage.bytes +=
          fields * static_cast<double>(sizeof(std::complex<float>) * own.columns * own.slot_count());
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
          Complex& amplitude =
              amplitudes.emplace_back(team.rank() == 0 ? pair.probe.direct(*light.source) : 0);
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

    void solve_adjoint(std::size_t light, Solution forward, const std::vector<Complex>& rates,
                       Answer& answer) {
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

  Domain& domain(bool half) {
    if (!domains_[half]) {
      const Stopwatch watch(setup_seconds_);
      SolverOptions options = options_;
      options.mirror = half;
      domains_[half] = std::make_unique<Domain>(setting_.medium, setting_.scene, grid_, *kernel_, options);
    }
    return *domains_[half];
  }

  Setting setting_;
  SolverOptions options_;
  Grid grid_;
  std::shared_ptr<const ColumnKernel> kernel_;
  bool mirror_;
  std::vector<TiledWave> incident_;                 ///< For each light.
  std::vector<std::vector<ProbePair>> probes_;      ///< For each light.
  std::array<std::unique_ptr<Domain>, 2> domains_;  ///< The whole grid and its right half, made when needed.
  double setup_seconds_ = 0;
  Stage materials_{"materials"}, waves_{"sources and probes"}, gradient_{"gradient"};
};

class GridSolver final : public Solver {
 public:
  GridSolver()
      : Solver({.name = "grid",
                .title = "the grid",
                .resolution_unit = "points per wavelength",
                .remedy = "Raise solver.resolution to {} or more",
                .absorption = Absorption::TooSlowToRefine,
                // TE converges at 3 to 4, and TM at 2 but for its corners.
                .convergence_rates = {3, 1.7},
                .own_keys = {"solver.resolution", "solver.method", "solver.quadrature_order",
                             "optimizer.coarse"},
                .has_named_levels = true}) {}

  std::optional<std::string> objection(const Setting& setting, double level) const override {
    if (auto reason = beyond_grid(setting.medium, setting.scene)) return reason;
    const double slots_per_row = setting.medium.polarization == Polarization::TE ? 1 : 2;
    const double rows = make_grid(setting.medium, setting.scene, level).slot_count() / slots_per_row;
    if (rows <= most_points_across) return {};
    return fmt::format(
        "at {:g} points per wavelength the shapes need a grid of {:.0f} rows, over the limit of {}. Is the "
        "job's \"unit\" right?",
        level, rows, most_points_across);
  }

  std::vector<std::string> doubts(const Setting& setting, double level) const override {
    std::vector<std::string> all = grid_warnings(setting.medium, setting.scene, level);
    if (hides_near_field(setting, level)) {
      all.emplace(
          all.begin(),
          "A TM dipole lies within a few cells of a material that absorbs. The grid does not resolve what "
          "its near field loses there, so its power may be far off. Leave the choice of solver to \"auto\".");
    }
    return all;
  }

  Strain strain(const Setting& setting) const override {
    const bool unreliable = has_tm_metal(setting.medium, setting.scene) ||
                            beyond_grid(setting.medium, setting.scene) ||
                            hides_near_field(setting, default_level(setting));
    return unreliable ? Strain::Unreliable : Strain::None;
  }

  double default_level(const Setting& setting) const override {
    const double factor =
        std::pow(default_accuracy / setting.accuracy, 1 / convergence_rate(setting.medium.polarization));
    return std::ceil(default_resolution(setting.medium, setting.scene) *
                     std::clamp(factor, accuracy_factor.low, accuracy_factor.high));
  }

  double resolution(const Setting& /*setting*/, double level) const override { return level; }

  Cost predict(const Setting& setting, double level, bool gradient, int designs) const override {
    const Grid grid = make_grid(setting.medium, setting.scene, level);
    const bool half = setting.mirror && std::all_of(setting.lights.begin(), setting.lights.end(),
                                                    [](const Light& each) { return is_even(each.spec); });
    const SolverOptions options = solver_options(setting);
    const Grid solved = Domain::solved_part(grid, half);
    const double index =
        std::min(highest_index(setting.medium, reaches(setting.medium, setting.scene)), densest_dielectric);
    double slant = 0;
    for (const PillarRow& row : setting.scene.rows) slant = std::max(slant, std::abs(row.slant));
    const auto cost_at = [&](double tolerance) {
      return predict_cost(setting.medium, solved, index, options, tolerance, slant);
    };
    // An optimization ends with one tight solve.
    const SolverCost tight = cost_at(options.tolerance);
    const SolverCost cost = gradient ? cost_at(std::max(options.tolerance, setting.tolerances.loose)) : tight;
    // During the adjoint solve, the forward field and residual are kept.
    const double solving =
        std::max(tight.solve_bytes, cost.solve_bytes + (gradient ? 2 : 0) * cost.field_bytes);
    // Monitors take the field and the polarization on the whole grid, once the solve's space is free again.
    const double assembled = 2.0 * (half ? 2 : 1) * setting.team->size() * cost.field_bytes;
    const double contrast =
        (smoothing::needs_links(setting.medium, setting.scene) ? 1 + link_fields : 1) * cost.field_bytes;
    const double each_solve = cost.solve_seconds + field_passes / 2 * cost.field_bytes / bytes_per_second;
    const double unknowns = static_cast<double>(grid.columns) * grid.slot_count();
    const auto lights = static_cast<double>(setting.lights.size());
    return {unknowns,
            cost.kernel_bytes + cost.factor_bytes + contrast + std::max(solving, assembled),
            cost.kernel_bytes,
            cost.setup_seconds,
            designs * cost.factor_seconds + lights * (gradient ? 2 : 1) * each_solve,
            measuring_seconds + measuring_seconds_per_unknown * unknowns * lights};
  }

  std::unique_ptr<Discretization> discretize(Setting setting, double level) const override {
    return std::make_unique<GridDiscretization>(std::move(setting), level);
  }
};

}  // namespace

const Solver& grid_solver() {
  static const auto solver = with_slicing(std::make_unique<GridSolver>(), Trapezoids::Kept);
  return *solver;
}

}  // namespace colonnade
