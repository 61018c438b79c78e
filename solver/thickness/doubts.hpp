// Where sharp geometry has no converged answer. Two bases may then agree, and both be wrong.
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade::walls {

/// A sentence for each reason. The scene must have no foreign shape.
std::vector<std::string> doubts_about(const Setting& setting);

}  // namespace colonnade::walls
