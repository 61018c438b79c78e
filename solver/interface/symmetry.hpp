// Mirror symmetry about x = 0. A field is even where its Ez or Hz is; Hy and Ey then change sign.
// An even device answers an even source with an even field, which its right half determines.
#pragma once

#include "solver/background/sources/source.hpp"

namespace colonnade {

bool is_even(const SourceSpec& source);
bool is_even(const Edges& edges);

/// What `measurement` takes from the left half of an even field, the result takes from the right half,
/// times the sign.
std::pair<Measurement, double> mirror_image(Measurement measurement);

/// Adds to the right half's derivatives by the edges those of the left half.
void add_mirror_image(Edges& gradient);

}  // namespace colonnade
