// Where the power goes. Each part is computed by itself, so that their sum tests the solution:
//   up, down:    1 / (2 pi) * integral of |A(kx)|^2 Re(ky / p) / k0 dkx, over the waves that leave;
//   guided:      |c|^2 of every mode, at each end of the device;
//   absorption:  the loss in the shapes, from the field in them, and what a lossy background takes.
// A plane wave brings infinite power, so it is counted on the device's width: up is what the bare stack sends
// up from that width, plus the scattered power, plus their interference.
#pragma once

#include "monitors/cylindrical/radiation.hpp"
#include "monitors/cylindrical/total_field.hpp"

namespace colonnade {

/// The largest |kx| that the balance needs of its Radiation.
double radiation_limit(const TotalField& field);

std::optional<PowerBalance> power_balance(const TotalField& field, const Radiation& radiation);

/// From a plane wave's balance. The specular powers are the bare stack's own, with their interference.
/// `geometric` is the device's size, as the wave sees it.
CrossSections cross_sections(const PowerBalance& power, double specular_up, double specular_down,
                             double geometric);

}  // namespace colonnade
