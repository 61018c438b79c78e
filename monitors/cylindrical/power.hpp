// Where the power of a finite cylindrical device goes:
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

}  // namespace colonnade
