#include "solver/interface/solver.hpp"

#include <fmt/format.h>

namespace colonnade {

std::string Solver::describe(double resolution) const {
  return fmt::format("{:g} {}", resolution, traits.resolution_unit);
}

std::string Solver::remedy(double level) const {
  return fmt::format(fmt::runtime(traits.remedy), std::llround(std::ceil(level)));
}

}  // namespace colonnade
