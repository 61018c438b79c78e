// Chooses the chain of elements that stands for an outer half-space. absorber.cpp has the method.
#pragma once

#include "solver/thickness/basis.hpp"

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

/// How far light that a device of this width scatters into a guided mode is guided along it.
double scattered_guided_length(double width);

/// Its reflection falls as the power `error_power` of the richness.
OuterChain chain_for(const Exterior& exterior, double richness);

}  // namespace colonnade::walls
