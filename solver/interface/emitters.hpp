// What the materials round a source mean for its power, whichever solver solves it.
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade {

/// The material that a point lies in. On a face, it is the one above or to the right.
Permittivity material_at(Point point, const Medium& medium, const Scene& scene, const Edges& edges);

/// Whether a dipole in this material has a finite power. In TM the near field of one that absorbs has not.
bool has_finite_power(const Permittivity& host, Polarization polarization);

/// What the dipole would emit if `host` filled all space. In TM that leaves out the loss in its near field.
double uniform_power(const Dipole& dipole, const Medium& medium, const Permittivity& host);

/// Whether a TM dipole lies within this distance of both a shape and a material that absorbs.
bool has_quenched_dipole(const Setting& setting, double distance);

/// Why a source's power has no meaning with these edges, if it has none. For a dipole it is then infinite.
/// For any other source it depends on where it is taken, so that nothing is a share of it.
std::optional<std::string> undefined_power(const SourceSpec& source, const Setting& setting,
                                           const Edges& edges);

/// Whether the dipole's power is infinite in every design.
bool always_infinite(const Dipole& dipole, const Setting& setting);

/// What can be said of that before a design is known.
std::vector<std::string> source_doubts(const Setting& setting);

}  // namespace colonnade
