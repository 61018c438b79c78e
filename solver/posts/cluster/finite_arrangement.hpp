// Posts that stand anywhere in the plane, without images. Each mode is a Helmholtz problem of its own, which
// is summed directly over near posts and by a tree over far ones. Nothing is stored for a pair of posts.
#pragma once

#include "solver/posts/assembly/arrangement.hpp"

namespace colonnade::posts {

/// `beta` is that of the bare modes. A product errs by about `tolerance` of what one post sends to the next.
/// All its functions are safe to call from many threads.
std::unique_ptr<Arrangement> make_finite_arrangement(std::vector<Centre> sources, const Vector& beta,
                                                     double tolerance);

}  // namespace colonnade::posts
