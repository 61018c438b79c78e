// The former name of start_numbers.
#pragma once

#include "design/starts/starts.hpp"

namespace colonnade {

inline std::vector<double> coupler_numbers(const Problem& problem) {
  return start_numbers(problem).value();
}

}  // namespace colonnade
