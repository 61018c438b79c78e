// The standard views, which a report draws without solving anything. Each goes to a group under `path`.
#pragma once

#include "monitors/cylindrical/lens.hpp"

namespace colonnade {

void record_near_field(TotalField& field, FieldsFile& file, const std::string& path);
/// They follow the spots of `figures`, and with none they stay at the focus.
void record_lens_views(TotalField& field, const PerfectLens& lens, const std::optional<LensFigures>& figures,
                       FieldsFile& file, const std::string& path);
void record_beam_views(TotalField& field, const BeamTarget& beam, FieldsFile& file, const std::string& path);

}  // namespace colonnade
