// The parts of the round geometry, which round.cpp puts together.
#pragma once

#include "design/geometry.hpp"
#include "design/starts/starts.hpp"

namespace colonnade {

std::unique_ptr<CaseContext> round_context(const Problem& problem, const Case& which);

extern const DesignedStart round_lens_start, bullseye_start;

}  // namespace colonnade
