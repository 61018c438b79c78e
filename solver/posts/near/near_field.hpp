// The field among the posts, at heights within the span of the basis. Outside all outlines it is the sum of
// the bare stack's modes that leave the posts. Within an outline it is that post's own parts, as in
// response/scatterer.hpp. The light from outside is left out everywhere, so the caller adds its bare field.
#pragma once

#include "solver/posts/assembly/assembly.hpp"
#include "solver/posts/light/emission.hpp"

namespace colonnade::posts {

/// E and H at each point. Points that share their x and y, or their z, share much of the work.
using FieldsAt = std::function<std::vector<SpaceFields>(std::span<const SpacePoint>)>;

/// For a cell or a cluster. All but `poll` must outlive the result.
FieldsAt added_by_posts(const Device& device, const Plan& plan, const Assembly& assembly,
                        const Amplitudes& amplitudes, std::function<void()> poll);

/// For each of these posts, a row of the light that falls on it from outside: each order -M ... M in turn,
/// with the amplitudes of Model::light alone.
using LightOnPosts = std::function<Matrix(std::span<const Index>)>;

/// The currents of some posts.
struct EmissionPart {
  const Emission* emission = nullptr;
  std::span<const Index>
      posts{};  ///< The device's number of each of its places. If empty, they are all in turn.
};

/// For a lattice. Its few currents are right only from a neighbour's distance on, so the posts near a point
/// scatter once more what falls on them. The device, the plan, the model and the currents must outlive the
/// result.
FieldsAt added_by_posts(const Device& device, const Plan& plan, const Model& model,
                        std::vector<EmissionPart> parts, LightOnPosts light, std::function<void()> poll);
inline FieldsAt added_by_posts(const Device& device, const Plan& plan, const Model& model,
                               const Emission& emission, LightOnPosts light, std::function<void()> poll) {
  return added_by_posts(device, plan, model, std::vector{EmissionPart{&emission}}, std::move(light),
                        std::move(poll));
}

}  // namespace colonnade::posts
