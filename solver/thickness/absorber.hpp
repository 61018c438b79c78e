// An outer half-space as a chain of linear elements with one quadrature point. An element of the complex
// length 2i / q absorbs the wave with ky = q exactly, and the chain reflects a wave of any ky by
//     R(ky) = product over its elements of ((ky - q) / (ky + q))^2.
// The q are chosen to make the mean of |R| small over the waves that a device sends out.
#pragma once

#include <vector>

#include "core/numbers.hpp"

namespace colonnade::walls {

/// A layer between the device and the half-space. Lengths are in wavelengths.
struct Spacer {
  double thickness = 0;
  Complex permittivity;
};

struct Exterior {
  Complex permittivity;
  std::vector<Spacer> spacers;
  double width = 0;          ///< Over which the field is wanted.
  double highest_index = 1;  ///< Of the device and the stack.
  double guided_length = 0;  ///< How far light is guided along the device.
  bool corners = false;      ///< Whether the field's slope is infinite at corners, as in TM.
};

/// The q / k0 of two elements or more, from the face outwards, for a weighted reflection under `tolerance`.
std::vector<Complex> absorbed_waves(const Exterior& exterior, double tolerance);

}  // namespace colonnade::walls
