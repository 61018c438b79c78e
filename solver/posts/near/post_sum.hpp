// The sum of the fields of all posts. The plane is cut into square boxes. Posts that are well clear of a box
// reach it as one expansion of regular modes, and the others are each read by themselves. Where a box would
// hold only a few columns, each column is a box of its own. Within an outline only that post counts.
#pragma once

#include "solver/posts/assembly/arrangement.hpp"
#include "solver/posts/model.hpp"
#include "solver/posts/near/post_field.hpp"

namespace colonnade::posts {

/// What the sum needs of a solve, by any route.
class SolvedPosts {
 public:
  /// The device, the plan and the model must outlive it. `poll` may be empty.
  SolvedPosts(const Device& device, const Plan& plan, const Model& model, std::function<void()> poll)
      : device(device), plan(plan), model(model), poll(std::move(poll)) {}
  virtual ~SolvedPosts() = default;

  const Device& device;
  const Plan& plan;
  const Model& model;
  const std::function<void()> poll;

  Footing footing(const Neighbour& post) const {
    return {device.outline_of(post.post), post.at, device.posts[post.post].rotation};
  }

  /// From this far beyond its circle on, `arriving` is right for a post.
  virtual double clear_gap() const = 0;
  /// As Arrangement::around.
  virtual std::vector<Neighbour> around(Point at, double reach) const = 0;
  /// A row for each target, with the modes that fall on it.
  virtual Matrix arriving(const std::vector<Target>& targets) const = 0;
  /// Gives the fields of some of a list's posts, which have equal bodies. Safe to call from many threads.
  using Fields = std::function<std::vector<PostField>(Index first, Index count)>;
  /// The list must outlive the result.
  virtual Fields fields_of(std::span<const Index> posts) const = 0;
};

/// How many lists of amplitudes of the modes, up to this order, may be held at once.
Index lists_in_memory(int orders, int modes);

/// The side of a box, and the orders of its expansion, for modes up to the wavenumber `beta`.
struct BoxPlan {
  double side = 0;
  int orders = 1;
};
BoxPlan plan_boxes(const Device& device, double beta, double tolerance);

/// Adds the field of the posts to the columns. It returns the post that holds each, or -1.
std::vector<Index> add_posts(const SolvedPosts& solved, Columns& columns);

}  // namespace colonnade::posts
