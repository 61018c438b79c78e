// Holds a job to schema/job.schema.json.
#pragma once

#include "job/reading/json_text.hpp"

namespace colonnade {

/// Gives named values their standard spelling, fills in the schema's defaults, and validates the job.
/// Throws InputError with the file, the key, the value and the rule.
void conform_to_schema(Json& job, const std::string& file);

}  // namespace colonnade
