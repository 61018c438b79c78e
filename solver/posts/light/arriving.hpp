// Light that arrives through a half-space: a plane wave, or a Gaussian beam. Its waves are the stack's
// answers to plane waves that are 1 at the height of its centre, and all of them travel, so its sums keep to
// the real axis.
//
// In the beam's own frame, with Z along its axis and the wavenumber q across it, each plane wave has
//     E = pi waist^2 exp(-(q waist / 2)^2) (jones - Z^ jones . q / q_Z)   for each d^2 q / (2 pi)^2.
// So in the plane of its waist, the field across the axis is jones exp(-r^2 / waist^2), less the waves that
// do not travel along Z and towards the stack.
#pragma once

#include <memory>

#include "solver/posts/light/illumination.hpp"

namespace colonnade::posts {

std::unique_ptr<Illumination> illumination_of(const Medium& medium, const SpaceWave& wave, double tolerance);
std::unique_ptr<Illumination> illumination_of(const Medium& medium, const SpaceBeam& beam, double tolerance);

}  // namespace colonnade::posts
