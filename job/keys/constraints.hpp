// The key `constraints`, of a job or a case.
#pragma once

#include "design/problem.hpp"

namespace colonnade {

class JsonOptions;
class Registry;

std::vector<Constraint> read_constraints(const JsonOptions& owner, const Registry& registry);

}  // namespace colonnade
