// The monitors, the power balance and the views of a body of revolution. docs/round.md has the definitions.
#pragma once

#include "monitors/monitor.hpp"

namespace colonnade {

/// measure_case for an axisymmetric job.
CaseMeasurements measure_round(const SolvedCase& solved, const MonitorRequest& request, FieldsFile* file,
                               int case_index);

}  // namespace colonnade
