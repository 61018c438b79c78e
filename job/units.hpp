// The units of length that files may use.
#pragma once

#include <string>

#include "colonnade/options.hpp"

namespace colonnade {

struct Unit {
  std::string name;
  double micrometres = 1;
};

/// Reads the key `unit` of a job or a design.
inline Unit read_unit(const Options& file) {
  const std::string name = file.choice("unit", {"nm", "um", "mm"});
  return {name, name == "nm" ? 1e-3 : name == "mm" ? 1e3 : 1};
}

}  // namespace colonnade
