// Where a scene can differ from its background.
#pragma once

#include <vector>

#include "core/medium.hpp"
#include "core/outline.hpp"

namespace colonnade {

/// Heights closer than this many wavelengths are one height: 0.1 + 0.2 lies on a face at 0.3.
inline constexpr double same_height = 1e-10;

/// Whether light of this polarization can tell two materials apart.
bool differ(const Permittivity& a, const Permittivity& b, Polarization polarization);

/// The heights of a layer, infinite at the ends of the stack.
Interval layer_span(const Medium& medium, int layer);

/// The part of one shape or row that lies in one layer, and differs from it.
struct Reach {
  Box box;
  int layer = 0;
  Permittivity permittivity;
  bool smooth = false;  ///< A Gaussian bump.
};

std::vector<Reach> reaches(const Medium& medium, const Scene& scene);

/// The permittivities that light sees in these parts, and those of the layers that they displace.
std::vector<Complex> seen_permittivities(const Medium& medium, const std::vector<Reach>& parts);

}  // namespace colonnade
