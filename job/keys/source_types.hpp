// The types of source that a job may name. Each reads its keys into one of the waves that the solvers know.
// Samples can be any light that comes from above or below.
#pragma once

#include "design/problem.hpp"
#include "job/keys/input_files.hpp"
#include "job/reading/json_options.hpp"
#include "solver/background/sources/source.hpp"

namespace colonnade {

/// The type NAME is read by the function read_NAME_source.
#define COLONNADE_SOURCES(TYPE) \
  TYPE(plane_wave)              \
  TYPE(gaussian_beam)           \
  TYPE(dipole)                  \
  TYPE(guided_mode)             \
  TYPE(samples)

using SourceReader = SourceSpec (*)(const JsonOptions&, InputFiles&);

#define COLONNADE_DECLARE(name) SourceSpec read_##name##_source(const JsonOptions& source, InputFiles& files);
COLONNADE_SOURCES(COLONNADE_DECLARE)
#undef COLONNADE_DECLARE

/// Gives a case in three dimensions its source, with the key `polarization` of `polarized` if that has one.
void read_space_source(const JsonOptions& source, const JsonOptions& polarized, Case& which);

/// The table of a `samples` source has the columns x, real part and imaginary part: in that order, or in the
/// order that a header names. x is in the job's unit, unless its title names another. Throws InputError,
/// which begins with `name`.
Samples parse_samples(std::string_view text, std::string_view name, double micrometres_per_unit = 1);

}  // namespace colonnade
