// The choice for a job that names no optimizer.
//
// Along a waveguide each edge shifts the phase of all that follows, so the objective has narrow ridges, which
// only a method that learns curvature can follow. The pillars of a lens act nearly alone, and each has
// resonances of its own. Adam's even steps pass over those, where a method that must always gain is caught.
#include "design/optimizers/kinds.hpp"

namespace colonnade {

OptimizerFactory read_auto(const Options& options) {
  for (const char* key : {"step", "final_step", "beta1", "beta2"}) {
    if (options.has(key)) options.refuse(key, "that key belongs to one optimizer, so \"type\" must name it");
  }
  return [adam = read_adam(options), lbfgs = read_lbfgs(options)](const OptimizerTask& task) {
    return task.guided || !task.has_regions ? lbfgs(task) : adam(task);
  };
}

}  // namespace colonnade
