// The former names of read_row_start, start_numbers and has_only_file_starts.
#include "design/starts/edges/row_start.hpp"

namespace colonnade {

void Starts::read(const Options& keys, const Region& region, const Problem& problem) {
  add(read_row_start(keys, region, regions_.size(), problem));
}

std::string start_type(const Problem& problem, std::size_t region) {
  if (!problem.starts) return "";
  const RegionStart& start = problem.starts->regions().at(region);
  if (start.designed != nullptr) return start.designed->type;
  return start.from_file ? "file" : "";
}

}  // namespace colonnade
