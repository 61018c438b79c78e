// Of FFTW's functions only those that execute a plan are thread safe, unless the planner has its lock.
#pragma once

#include <fftw3.h>

namespace colonnade {

/// Call it before making any plan.
inline void lock_fftw_planner() {
  [[maybe_unused]] static const bool locked = (fftw_make_planner_thread_safe(), true);
}

}  // namespace colonnade
