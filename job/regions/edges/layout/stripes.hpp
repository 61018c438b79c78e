// The cross-section of a layout that does not vary along its y.
#pragma once

#include <string>
#include <vector>

#include "core/scene.hpp"

namespace colonnade {

/// The edges in x of the rectangles' union: left, right, left, right, and so on. Lengths are in database
/// units of `micrometres` each. Stripes may come in pieces, touch and overlap, but all must span the same y.
/// Throws InputError, which begins with `name`.
std::vector<double> stripe_edges(std::vector<Rectangle> rectangles, double micrometres,
                                 const std::string& name);

}  // namespace colonnade
