// A plane wave that leaves a periodic structure.
#pragma once

#include "colonnade/measurement.hpp"

namespace colonnade {

struct Order {
  Side side = Side::Above;
  int number = 0;         ///< Its kx is the source's and so many times 2 pi / period.
  double angle = 0;       ///< Radians from the normal. A positive one leans towards +x, on either side.
  double efficiency = 0;  ///< Its share of the incident power.
  Complex amplitude;      ///< Its Ez or Hz is this times exp(i k.r).
};

}  // namespace colonnade
