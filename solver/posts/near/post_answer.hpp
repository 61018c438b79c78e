// One post alone under a dipole that is near it, with as many orders or functions on its wall as that takes.
#pragma once

#include "solver/posts/assembly/assembly.hpp"
#include "solver/posts/near/dipole_place.hpp"
#include "solver/posts/near/post_field.hpp"

namespace colonnade::posts {

struct PostAnswer {
  Index post = 0;
  /// Without the direct field. Outside the outline that is the bare stack's, and within it that of the
  /// dipole's own cross-section.
  PostField field;
  Vector leaving;      ///< The post's own current, as a list of amplitudes t.
  Complex reaction{};  ///< moment* . E of that field at the dipole.
  Blocks wall{};       ///< As OutlinePost::wall_under, for a fin with close neighbours.
};

/// A wall that absorbs takes power in every order of its series. That must have fallen by so many factors of
/// e at this order, which the dipole's own loss does twice over.
inline constexpr double absorbed_e_folds = 4.5, highest_driven_order = 96;

/// `current` has the post's centre as its origin, and the device's axes. The assembly must outlive the
/// result.
PostAnswer answer_of(const Device& device, const Plan& plan, const Assembly& assembly, Index post,
                     const PointCurrent& current);

}  // namespace colonnade::posts
