// The keys `materials` and `background`.
#pragma once

#include <map>

#include "design/problem.hpp"
#include "job/keys/input_files.hpp"

namespace colonnade {

class Materials {
 public:
  /// The cases must have been read.
  Materials(const JsonOptions& job, InputFiles& files, const Problem& problem);

  /// The one that the key `material` names.
  const Material& named_by(const JsonOptions& owner);
  const std::map<std::string, Material>& used() const { return used_; }
  /// One for each material in use whose data fall short of some case's wavelength.
  std::vector<std::string> warnings(const Problem& problem) const;

 private:
  std::map<std::string, Material> defined_, used_;
  std::vector<std::string> names_;
};

/// Fills in the layers and their faces. The cases must have been read.
void read_background(const JsonOptions& job, Materials& materials, Problem& problem);

}  // namespace colonnade
