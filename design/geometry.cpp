#include "design/geometry.hpp"

#include "colonnade/errors.hpp"

namespace colonnade {

std::vector<Measurement> measurements_of(const Problem& problem, const Case& which) {
  return which.objective ? problem.geometry->context(problem, which)->measurements_of(*which.objective)
                         : std::vector<Measurement>{};
}

void check_cases(Problem& problem) {
  for (Case& which : problem.cases) {
    const auto context = problem.geometry->context(problem, which);
    which.measurements =
        which.objective ? context->measurements_of(*which.objective) : std::vector<Measurement>{};
    for (const Constraint& constraint : which.constraints) {
      try {
        context->measurements_of(*constraint.figure);
      } catch (const InputError& error) {
        throw InputError(constraint.name + ": " + error.what());
      }
    }
  }
}

}  // namespace colonnade
