// A job's `optimizer`.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "colonnade/options.hpp"

namespace colonnade {

class Optimizer;
struct Problem;

/// What an optimizer's defaults may depend on.
struct OptimizerTask {
  double wavelength = 1;    ///< The shortest.
  bool guided = false;      ///< The design feeds a waveguide, or is fed by one.
  bool has_regions = true;  ///< Otherwise only numbers are free.
};

using OptimizerFactory = std::function<std::unique_ptr<Optimizer>(const OptimizerTask&)>;

OptimizerTask task_of(const Problem& problem);

/// Early iterations on a coarser grid.
struct CoarseStage {
  double resolution = 0;
  double share = 0;  ///< Of all iterations.
};

struct OptimizerSettings {
  std::string type;
  int iterations = 0;
  int starts = 1;
  std::optional<double> max_seconds;
  bool fills_time = false;  ///< The job gave a time and no count, so the run chooses `iterations`.
  int patience = 0;  ///< Stop after so many iterations that together gain less than `min_gain`. 0: never.
  double min_gain = 0;
  std::optional<CoarseStage> coarse;
  /// A loss tangent for the iterations alone. It keeps the design from relying on light that is guided far,
  /// whose phase no two solvers agree on.
  std::optional<double> damping;  ///< Default: see schedule.hpp.
  bool refine = true;             ///< Raise the fidelity for the last iterations, where this one flatters.
  double bytes_per_variable = 0;  ///< At its peak, a checkpoint included.
  OptimizerFactory make;
};

/// Reads a job's `optimizer`. The caller reports unread keys.
OptimizerSettings read_optimizer(const Options& options, const OptimizerTask& task = {});

}  // namespace colonnade
