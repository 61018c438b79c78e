// The key `geometry`, and the rules that an axisymmetric job adds to the others.
#pragma once

#include "design/problem.hpp"

namespace colonnade {

class JsonOptions;

/// The problem must have its cases. Those of an axisymmetric job become TM, whose components its plane z = 0
/// has.
void read_geometry(const JsonOptions& job, Problem& problem);
/// The problem must have its layers, shapes and regions.
void check_round_scene(const JsonOptions& job, const Problem& problem);

}  // namespace colonnade
