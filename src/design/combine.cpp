#include "design/combine.hpp"

#include "colonnade/errors.hpp"

namespace colonnade {
namespace {

/// The power p. A case that is 5% better than the worst still has a seventh of its say.
constexpr double sharpness = 40;

}  // namespace

Combination combine(const Problem& problem, const std::vector<double>& objectives, bool smooth) {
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
  } else if (smooth && result.objective > 0) {
    double sum = 0;
    for (std::size_t i = 0; i < count; ++i) {
      if (problem.cases[i].weight > 0) sum += std::pow(result.objective / objectives[i], sharpness);
    }
    result.steering = result.objective * std::pow(sum, -1 / sharpness);
    for (std::size_t i = 0; i < count; ++i) {
      if (problem.cases[i].weight > 0)
        result.rates[i] = std::pow(result.steering / objectives[i], sharpness + 1);
    }
  } else {
    result.rates[worst] = 1;
  }
  return result;
}

}  // namespace colonnade
