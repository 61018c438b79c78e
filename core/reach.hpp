// Where a scene can differ from its background.
#pragma once

#include <cmath>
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

/// TM cells between two faces should be at least this many spacings high.
inline constexpr double flattest_cell = 0.4;

/// The number of cells across a layer that shapes touch at both faces.
inline double whole_cells(double thickness, double spacing) {
  return std::max(1.0, std::round(thickness / spacing));
}

/// The part of one shape or row that lies in one layer, and differs from it.
struct Reach {
  Box box;
  int layer = 0;
  Permittivity permittivity;
  bool smooth = false;  ///< A Gaussian bump.
};

inline bool lower_first(const Reach& a, const Reach& b) {
  return a.box.y.low < b.box.y.low;
}

std::vector<Reach> reaches(const Medium& medium, const Scene& scene);

}  // namespace colonnade
