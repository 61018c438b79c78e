// A job's `optimizer`.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "colonnade/options.hpp"

namespace colonnade {

class Optimizer;

/// Early iterations on a coarser grid.
struct CoarseStage {
  double resolution = 0;
  double share = 0;  ///< Of all iterations.
};

struct OptimizerSettings {
  std::string type;
  int iterations = 0;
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
  /// Makes the optimizer, given the shortest wavelength.
  std::function<std::unique_ptr<Optimizer>(double wavelength)> make;
};

/// Reads a job's `optimizer`. The caller reports unread keys.
OptimizerSettings read_optimizer(const Options& options);

}  // namespace colonnade
