// The former name of StartProgress.
#pragma once

#include "design/starts/progress.hpp"

namespace colonnade {

using StartWatch = StartProgress;

}  // namespace colonnade
