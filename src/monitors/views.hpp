// The standard views, which a report draws without solving anything. Each goes to a group under `path`.
#pragma once

#include "monitors/lens.hpp"

namespace colonnade {

void record_near_field(TotalField& field, FieldsFile& file, const std::string& path);
void record_lens_views(TotalField& field, const PerfectLens& lens, FieldsFile& file, const std::string& path);
void record_beam_views(TotalField& field, const BeamTarget& beam, FieldsFile& file, const std::string& path);

}  // namespace colonnade
