// One row of pillars from a design.json, an exported table or a GDSII layout: the keys that a `file` start
// and a `pillars` shape share.
#pragma once

#include <optional>

#include "job/keys/input_files.hpp"
#include "job/regions/format.hpp"

namespace colonnade {

struct FileRow {
  std::vector<double> edges;  ///< Left, right, left, right, and so on, in the job's unit.
  double rounding = 0;        ///< How far the file's format may have moved them.
};

/// The edges of each region, by its number.
using RowsByRegion = std::map<std::size_t, std::vector<double>>;

/// Reads the table that `colonnade export` writes, also after a spreadsheet has had it, into the given unit.
/// Throws InputError, which begins with `name`.
RowsByRegion parse_pillar_table(std::string_view text, const std::string& name, double micrometres_per_unit);

/// Reads the keys `region`, `cell`, `layer`, `datatype` and `shift`. The format is told by the contents.
FileRow read_pillar_file(const JsonOptions& keys, const InputBytes& file, double micrometres_per_unit,
                         std::optional<RegionPlace> place, std::size_t most_pillars);

}  // namespace colonnade
