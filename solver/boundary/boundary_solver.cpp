#include "solver/boundary/boundary_solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "core/accuracy.hpp"
#include "core/machine/parallel.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/boundary/periodic.hpp"
#include "solver/boundary/solution.hpp"

namespace colonnade::boundary {
namespace {

constexpr double usual_level = 27;
/// Each equation holds this share of its panel's length off the outline, so that no integral is singular, and
/// at least this share of the coordinates, which is well clear of their rounding.
constexpr double standoff = 1e-7, least_standoff = 1e-11;
constexpr Index rows_together = 256, rows_per_task = 8;
/// On one core: the rate of dense products, the seconds for one pair of sites and for one site with its own
/// panel, and those of the views for each site.
constexpr double dense_flops_per_second = 6e9, pair_seconds = 4e-7, own_seconds = 4e-4, view_seconds = 3e-3;
/// With a period: for one pair of sites and one order.
constexpr double order_seconds = 3e-7;
constexpr double view_bytes = 3e7;

/// For each site, a point just in front of it and one just behind.
std::vector<Target> targets_of(const Mesh& mesh) {
  std::vector<Target> targets;
  for (Index site = 0; site < mesh.size(); ++site) {
    const Panel& panel = mesh.panel_of(site);
    const Sample& own = mesh.sites[site];
    const double offset = std::max(standoff * panel.length, least_standoff * length(own.at));
    for (const int region : panel.regions)
      targets.push_back({own.at + offset * panel.side_of(region) * own.normal, region,
                         region == background ? panel.layer : 0});
  }
  return targets;
}

/// What the two geometries share: the singular part of the system, and its solve.
class BoundaryDiscretization : public Discretization {
 public:
  BoundaryDiscretization(Setting setting, double level)
      : setting_(std::move(setting)), mesh_(setting_, level), targets_(targets_of(mesh_)) {}

  Timings timings() const override { return {0, {filling_, factoring_}}; }
  virtual Cost cost() const = 0;

 protected:
  struct Found {
    Vector unknowns;
    double error = 0;
  };

  /// For so many systems, given what the rest of G takes for one pair of sites.
  Cost cost_of(std::size_t systems, double rest_seconds) const {
    const auto sites = static_cast<double>(mesh_.size());
    const double seconds =
        sites *
        (own_seconds + sites * (pair_seconds + rest_seconds + 64.0 / 3 * sites / dense_flops_per_second));
    // The matrix, its factors, and the echo's share of it.
    const double bytes = 10 * sites * sites * sizeof(Complex);
    const double measuring = static_cast<double>(setting_.lights.size()) * sites * view_seconds;
    return {2 * sites, bytes + view_bytes, 0, 0, static_cast<double>(systems) * seconds, measuring};
  }

  std::vector<Found> solved(const Matrix& matrix, const std::vector<Incident>& incidents) {
    Matrix waves(std::ssize(incidents), matrix.rows());
    for (int i = 0; i < waves.rows(); ++i) fill_wave(incidents[i], waves[i]);
    const Stopwatch watch(factoring_.seconds);
    const Matrix solutions = matrix.solved_for(waves);
    std::vector<Found> all;
    for (int i = 0; i < waves.rows(); ++i) {
      Found& found = all.emplace_back(Found{Vector(solutions[i], solutions[i] + matrix.rows())});
      const Vector image = matrix * found.unknowns;
      double difference = 0, size = 0;
      for (int j = 0; j < matrix.rows(); ++j) {
        difference += std::norm(image[j] - waves[i][j]);
        size += std::norm(waves[i][j]);
      }
      found.error = size == 0 ? 0 : std::sqrt(difference / size);
      if (!std::isfinite(found.error))
        throw RunError("the solve on outlines has no finite answer. Does a dipole lie on an outline?");
    }
    return all;
  }

  template <class Solution>
  void report(const Task& task, std::size_t light, double error, const Solution& solution) const {
    poll();
    Vector amplitudes;
    for (const Measurement& each : setting_.lights[light].measurements)
      amplitudes.push_back(solution.amplitude(each));
    task.score(light, amplitudes);
    if (task.visit && setting_.team->rank() == 0) task.visit(light, solution);
    task.deliver(light, {error, 0, {}});
  }

  void poll() const {
    if (setting_.poll) setting_.poll();
  }

  /// The equations are: boundary integral - u = -incident wave.
  void fill_wave(const Incident& incident, Complex* row) const {
    poll();
    parallel_for(std::ssize(targets_), rows_per_task, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        if (targets_[i].region == incident.region) row[i] = -incident.source->at(targets_[i].at).z;
      }
    });
  }

  template <class Rest>
  Matrix system(const Rest& rest, const std::optional<Repetition>& repetition) {
    const Stopwatch watch(filling_.seconds);
    const Index size = std::ssize(targets_);
    Matrix matrix(size, size);
    for (Index first = 0; first < size; first += rows_together) {
      poll();
      parallel_for(std::min(rows_together, size - first), rows_per_task, [&](Index begin, Index end) {
        for (Index i = first + begin; i < first + end; ++i) {
          Complex* row = matrix[i];
          for_potentials(mesh_, targets_[i], repetition, false,
                         [&](Index site, const Jet& by_value, const Jet& by_flux) {
                           row[2 * site] = by_value[0];
                           row[2 * site + 1] = by_flux[0];
                         });
          row[i / 2 * 2] -= 1;
        }
      });
    }
    rest.add_rows(targets_, matrix, setting_.poll);
    return matrix;
  }

  Setting setting_;
  Mesh mesh_;
  std::vector<Target> targets_;
  Stage filling_{"boundary integrals"}, factoring_{"factorization"};
};

/// All lights share one system.
class FiniteDiscretization final : public BoundaryDiscretization {
 public:
  using BoundaryDiscretization::BoundaryDiscretization;

  void solve(const Task& task, std::int64_t& /*hint*/) override {
    std::vector<Incident> incidents;
    for (const std::size_t light : task.lights)
      incidents.emplace_back(mesh_, setting_, setting_.lights[light]);
    std::vector<Found> all = solved(system(echo_, {}), incidents);
    for (std::size_t i = 0; i < all.size(); ++i) {
      report(task, task.lights[i], all[i].error,
             BoundarySolution(setting_, setting_.lights[task.lights[i]], task.values, mesh_, echo_,
                              incidents[i], std::move(all[i].unknowns)));
    }
  }
  Cost cost() const override {
    const auto waves = static_cast<double>(echo_.contour(echo_.width()).size() * echo_.wave_count());
    return cost_of(1, 16 * waves / dense_flops_per_second);
  }

 private:
  Echo echo_{mesh_};
};

/// Each light has its own Bloch phase, and so its own system.
class PeriodicDiscretization final : public BoundaryDiscretization {
 public:
  using BoundaryDiscretization::BoundaryDiscretization;

  void solve(const Task& task, std::int64_t& /*hint*/) override {
    for (const std::size_t number : task.lights) {
      const Light& light = setting_.lights[number];
      const OrderSum sum(mesh_, *setting_.ends.period, std::get<PlaneWave>(light.spec));
      Found found = solved(system(sum, sum.repetition), {Incident(mesh_, setting_, light)}).front();
      report(task, number, found.error,
             PeriodicSolution(setting_, light, task.values, mesh_, sum, std::move(found.unknowns)));
    }
  }
  Cost cost() const override {
    const auto orders = static_cast<double>(OrderSum(mesh_, *setting_.ends.period, {}).orders.size());
    return cost_of(setting_.lights.size(), orders * order_seconds);
  }
};

std::unique_ptr<BoundaryDiscretization> discretized(Setting setting, double level) {
  if (setting.ends.period) return std::make_unique<PeriodicDiscretization>(std::move(setting), level);
  return std::make_unique<FiniteDiscretization>(std::move(setting), level);
}

class BoundarySolver final : public Solver {
 public:
  BoundarySolver()
      : Solver({"outlines", "outlines", "nodes per wavelength of outline",
                "A lower solver.accuracy starts from more nodes. Round a metal's corners, and part shapes "
                "that touch"}) {}

  std::optional<std::string> objection(const Setting& setting, double level) const override {
    if (auto reason = foreign_part(setting.medium, setting.scene)) return reason;
    if (auto reason = beyond_maxwell(setting.medium, setting.scene)) return reason;
    if (bounds(setting.scene).x.length() >= setting.ends.period.value_or(HUGE_VAL))
      return "with a \"period\", outlines take only shapes that are together narrower than it";
    if (Mesh(setting, level).size() <= most_nodes) return {};
    return fmt::format("the shapes' outlines need over {} nodes, which is the limit", most_nodes);
  }

  std::vector<std::string> doubts(const Setting& /*setting*/, double /*level*/) const override { return {}; }

  /// Smooth outlines converge exponentially, and corners as a high power.
  double default_level(const Setting& setting) const override {
    return std::ceil(usual_level * std::pow(default_accuracy / setting.accuracy, 1.0 / 6));
  }

  double resolution(const Setting& setting, double level) const override {
    const Mesh mesh(setting, level);
    double total = 0;
    for (const Panel& panel : mesh.panels) total += panel.length;
    return std::round(static_cast<double>(mesh.size()) * setting.medium.wavelength / total);
  }

  Cost predict(const Setting& setting, double level, bool /*gradient*/, int /*designs*/) const override {
    return discretized(setting, level)->cost();
  }

  std::unique_ptr<Discretization> discretize(Setting setting, double level) const override {
    return discretized(std::move(setting), level);
  }
};

}  // namespace
}  // namespace colonnade::boundary

const colonnade::Solver& colonnade::boundary_solver() {
  static const boundary::BoundarySolver solver;
  return solver;
}
