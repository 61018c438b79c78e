#include "core/accuracy.hpp"

#include <cmath>

#include "core/grid.hpp"
#include "core/reach.hpp"

namespace colonnade {

double default_resolution(const Medium& medium, const Scene& scene) {
  double index = 1;
  for (const Reach& part : reaches(medium, scene)) {
    const Permittivity& own = part.permittivity;
    for (Complex value : {own.xx, own.yy, own.zz, medium.permittivity[part.layer]}) {
      index = std::max(index, std::sqrt(std::abs(value)));
    }
  }
  return std::ceil(index * (medium.polarization == Polarization::TE ? 20 : 32));
}

std::vector<std::string> accuracy_warnings(const Medium& medium, const Scene& scene, double resolution) {
  if (resolution < default_resolution(medium, scene) / 2) return {"the resolution is too low for the index"};
  return {};
}

}  // namespace colonnade
