// The designed starts of a round job.
#pragma once

#include "design/starts/starts.hpp"

namespace colonnade {

extern const DesignedStart round_lens_start, bullseye_start;

}  // namespace colonnade
