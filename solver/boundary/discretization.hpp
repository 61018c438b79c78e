// What the solves with and without a period share: the singular part of the system, and its solution.
#pragma once

#include "colonnade/errors.hpp"
#include "core/machine/parallel.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/background/sources/kinds.hpp"
#include "solver/boundary/potentials.hpp"

namespace colonnade::boundary {

/// Each equation holds this share of its panel's length off the outline, so that no integral is singular, and
/// at least this share of the coordinates, which is well clear of their rounding.
inline constexpr double standoff = 1e-7, least_standoff = 1e-11;
inline constexpr Index rows_together = 256, rows_per_task = 8;
/// On one core: the rate of dense products, the seconds for one pair of sites and for one site with its own
/// panel, and those of the views for each site.
inline constexpr double dense_flops_per_second = 6e9, pair_seconds = 4e-7, own_seconds = 4e-4,
                        view_seconds = 3e-3;
inline constexpr double view_bytes = 3e7;

/// The region that a light starts in, and its field if that region had no boundary.
struct Incident {
  Incident(const Mesh& mesh, const Setting& setting, const Light& light) : source(light.source) {
    const auto* dipole = std::get_if<Dipole>(&light.spec);
    if (dipole != nullptr) region = mesh.boundary.region_at(dipole->at);
    if (region != background)
      source =
          make_source(Dipole{dipole->at, dipole->angle, {}}, mesh.boundary.medium_of(region), setting.scene);
  }

  int region = background;
  std::shared_ptr<const Source> source;
};

class BoundaryDiscretization : public Discretization {
 public:
  BoundaryDiscretization(Setting setting, double level)
      : setting_(std::move(setting)), mesh_(setting_, level) {
    if (!setting_.poll) setting_.poll = [] {};
    for (Index site = 0; site < mesh_.size(); ++site) {
      const Panel& panel = mesh_.panel_of(site);
      const Sample& own = mesh_.sites[site];
      const double offset = std::max(standoff * panel.length, least_standoff * length(own.at));
      for (const int region : panel.regions)
        targets_.push_back(
            {own.at + offset * panel.side_of(region) * own.normal, region, panel.layer_in(region)});
    }
  }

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
    setting_.poll();
    Vector amplitudes;
    for (const Measurement& each : setting_.lights[light].measurements)
      amplitudes.push_back(solution.amplitude(each));
    task.score(light, amplitudes);
    if (task.visit && setting_.team->rank() == 0) task.visit(light, solution);
    task.deliver(light, {error, 0, {}});
  }

  /// The equations are: boundary integral - u = -incident wave.
  void fill_wave(const Incident& incident, Complex* row) const {
    setting_.poll();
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
      setting_.poll();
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
  std::vector<Target> targets_;  ///< For each site, a point just in front of it and one just behind.
  Stage filling_{"boundary integrals"}, factoring_{"factorization"};
};

std::unique_ptr<BoundaryDiscretization> finite_discretization(Setting setting, double level);
std::unique_ptr<BoundaryDiscretization> periodic_discretization(Setting setting, double level);

}  // namespace colonnade::boundary
