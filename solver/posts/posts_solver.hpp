// The solver for posts in three dimensions. Outside every post the cross-section is the bare stack, and each
// of its modes travels in the plane by itself. So nothing is meshed: a post answers the modes that fall on
// it, and the modes carry that answer to the other posts.
//
//   waves/      the modes, their multipoles round a post, and the waves that stand for light from outside
//   response/   one post's answer, for circles and for other outlines
//   assembly/   posts coupled by every mode and order, for cell/, which repeats, and cluster/, which does not
//   library/    a few currents that stand for any post, which lattice/ couples by Fourier transforms
//   light/      the sources of a finite device. radiation/ has its distant fields, and near/ the others.
//   array/      the choice between a cluster and a lattice
#pragma once

#include "solver/interface/solver.hpp"

namespace colonnade {

const Solver& posts_solver();

}  // namespace colonnade
