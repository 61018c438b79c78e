// What the materials round a source mean for its power, whichever scheme solves it.
#pragma once

#include "scheme/scheme.hpp"

namespace colonnade {

/// The material that a point lies in. On a face, it is the one above or to the right.
Permittivity material_at(Point point, const Medium& medium, const Scene& scene, const Edges& edges);

/// Whether a dipole in this material has a finite power. In TM the near field of one that absorbs has not.
bool has_finite_power(const Permittivity& host, Polarization polarization);

/// What the dipole would emit if `host` filled all space. In TM that leaves out the loss in its near field.
double uniform_power(const Dipole& dipole, const Medium& medium, const Permittivity& host);

/// Whether a layer absorbs more than faintly.
bool any_layer_absorbs(const Medium& medium);

/// Whether a TM dipole lies within this distance of both a shape and a material that absorbs.
bool has_quenched_dipole(const Setting& setting, double distance);

/// Says so if a source's power, or the shares of it, have no meaning.
std::vector<std::string> source_doubts(const Setting& setting);

}  // namespace colonnade
