// Light that leaves only in plane waves: that of a periodic structure, and that of a bare stack.
#pragma once

#include "monitors/monitor.hpp"

namespace colonnade {

/// The balance of one period, or of a unit of width of a bare stack under a plane wave. None for any other
/// case.
std::optional<PowerBalance> plane_wave_balance(const SolvedCase& solved);

/// measure_case for a periodic structure. It adds the orders, and has no lens or beam to look at.
CaseMeasurements measure_cell(const SolvedCase& solved, const MonitorRequest& request, FieldsFile* file,
                              int case_index);

}  // namespace colonnade
