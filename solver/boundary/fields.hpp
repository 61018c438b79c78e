// What follows from the unknowns of a mesh, with or without a period. They are u and q of the first site,
// those of the second, and so on.
#pragma once

#include "core/algebra/dense.hpp"
#include "solver/boundary/potentials.hpp"

namespace colonnade::boundary {

/// A point on an outline belongs to the side above it, or to its right.
Target target_at(const Mesh& mesh, Point point);

/// The boundary integral. `rest` is what the background's G has beyond the terms of potentials.hpp.
Fields scattered_at(const Mesh& mesh, const Vector& unknowns, const Target& target, Jet rest,
                    const std::optional<Repetition>& repetition = {});

/// The power that flows into the shapes that absorb, but for those of the region `skipped`.
double absorbed_in_shapes(const Mesh& mesh, const Vector& unknowns, int skipped = background);

/// In wavelengths, from a device to the levels at which its plane waves are taken. The sites' spacing has
/// faded from the field by then.
inline constexpr double room = 0.3;
/// Without `inside`.
Footprint footprint_of(const Medium& medium, const Scene& scene);

}  // namespace colonnade::boundary
