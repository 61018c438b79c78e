#include "design/combine.hpp"

#include <cmath>

#include "colonnade/errors.hpp"

namespace colonnade {

double lead_over(double worst, double objective, const Smoothing& smoothing) {
  return worst > 0 ? std::log(objective / worst) : (objective - worst) / smoothing.scale;
}

Combination combine(const Problem& problem, const std::vector<double>& objectives,
                    const Smoothing* smoothing) {
  const std::size_t count = objectives.size();
  double total_weight = 0;
  std::size_t worst = count;
  for (std::size_t i = 0; i < count; ++i) {
    total_weight += problem.cases[i].weight;
    if (problem.cases[i].weight > 0 && (worst == count || objectives[i] < objectives[worst])) worst = i;
  }
  if (worst == count) throw InputError("cases: at least one must have a positive weight");

  Combination result{objectives[worst], objectives[worst], std::vector<double>(count)};
  if (problem.combine == Combine::Mean) {
    result.objective = 0;
    for (std::size_t i = 0; i < count; ++i) {
      result.rates[i] = problem.cases[i].weight / total_weight;
      result.objective += result.rates[i] * objectives[i];
    }
    result.steering = result.objective;
  } else if (smoothing != nullptr && (result.objective > 0 || smoothing->scale > 0)) {
    const double least = result.objective;
    double sum = 0;
    for (std::size_t i = 0; i < count; ++i) {
      if (problem.cases[i].weight == 0) continue;
      sum += result.rates[i] =
          smoothing->weights[i] * std::exp(-worst_sharpness * lead_over(least, objectives[i], *smoothing));
    }
    const double drop = std::log(sum) / worst_sharpness;
    result.steering = least > 0 ? least * std::exp(-drop) : least - smoothing->scale * drop;
    for (std::size_t i = 0; i < count; ++i) {
      if (result.rates[i] > 0) result.rates[i] *= (least > 0 ? result.steering / objectives[i] : 1) / sum;
    }
  } else {
    result.rates[worst] = 1;
  }
  return result;
}

}  // namespace colonnade
