// A circular post. Each order m is a problem of its own, with one small solve for each wall.
#pragma once

#include "solver/posts/response/scatterer.hpp"

namespace colonnade::posts {

/// T for one order m >= 0, with a row for each wave that falls on the post. It is symmetric, since here a TM
/// wave's psi goes as cos(m phi), a TE wave's as sin(m phi), and each is its own test. At m = 0 both go as 1.
Matrix circle_response(const Body& body, const ModeScales& scales, int order);

std::unique_ptr<Scatterer> make_circle(const Body& body, const ModeScales& scales);

}  // namespace colonnade::posts
