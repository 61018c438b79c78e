// Balanced truncation: the few currents that light and neighbours both excite and see.
//
// Let the rows of L be the waves that typically fall on a post, and the rows of O what some sample posts send
// out for them. By reciprocity L also measures what leaves, so H = O L^T says how much each current matters.
// With H^H H = V S^2 V^H, the largest S give
//     tests = S^(-1/2) V^T L,        currents = S^(-3/2) (H V)^H O,        currents tests^T = 1,
// and a post's T is about currents^T t currents, with t = tests T tests^T. What neighbours send depends on O,
// so L and O are found by turns. Each family of channels.hpp has its own, which therefore serve any rotation.
#pragma once

#include "solver/posts/lattice/currents.hpp"
#include "solver/posts/model.hpp"
#include "solver/posts/plan.hpp"
#include "solver/posts/waves/light_waves.hpp"

namespace colonnade::posts {

/// What a library is made for.
struct LibrarySetting {
  const Device& device;  ///< For its medium and its kinds of post.
  const Plan& plan;
  const Model& model;
  const LightWaves& light;  ///< The model's.
  double pitch = 0;         ///< The least distance between two posts. It is over twice the largest radius.
  std::function<void()> poll;
};

/// The weakest current that is kept. Light that a lens traps and frees again meets many posts, so the error
/// in its field is about five times this.
inline double library_tolerance(const Plan& plan) {
  return 0.3 * plan.tolerance;
}

struct Balance {
  Currents currents;
  std::vector<Matrix> tests;  ///< For each family.
};

/// `scales` hold every sample.
Balance balanced(const LibrarySetting& setting, std::span<const Body> samples, const ModeScales& scales);

/// Of the modes, and then of the light waves.
std::vector<bool> polarizations_of(const Model& model);

}  // namespace colonnade::posts
