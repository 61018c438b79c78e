// A circular post. Each order m is a problem of its own, with one small solve for each wall.
#pragma once

#include "solver/posts/response/scatterer.hpp"

namespace colonnade::posts {

/// It finds an order's T when something first falls on it in that order. One that keeps nothing takes no
/// memory, and solves its walls again for each product.
std::unique_ptr<Scatterer> make_circle(const Body& body, const ModeScales& scales, bool keeps = true);

/// What one keeps at most, for a wall with so many modes.
double circle_bytes(int modes, int orders, int walls);

}  // namespace colonnade::posts
