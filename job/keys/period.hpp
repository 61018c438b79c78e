// The key `period`, and what a job may not have with it.
#pragma once

#include "design/problem.hpp"

namespace colonnade {

class JsonOptions;

/// Sets the period of a problem whose cases have been read, if the job has one.
void read_period(const JsonOptions& job, Problem& problem);

}  // namespace colonnade
