// The responses T of all the posts of a device. Posts with equal bodies share one. A post that is rotated by
// the angle w has the response exp(-i m w) T[m][mu] exp(i mu w).
#pragma once

#include "solver/posts/assembly/arrangement.hpp"
#include "solver/posts/model.hpp"

namespace colonnade::posts {

/// For each post: its place, and the scales of the least circle that holds it. Equal circles share them.
std::vector<Centre> centres_of(const Device& device, const Model& model, int orders);

/// Multiplies order m of a list of amplitudes by exp(i m angle). With a post's rotation as the angle, that
/// takes the list into the post's own frame.
void rotate_orders(std::span<Complex> amplitudes, int orders, double angle);

class Responses {
 public:
  /// The model must outlive it. `poll` may be empty. Once the circles keep `bytes`, any more keep nothing,
  /// and a product with them takes some twenty times longer.
  Responses(const Device& device, const Model& model, const std::vector<Centre>& centres, double richness,
            const std::function<void()>& poll, double bytes);

  const Body& body(Index post) const { return groups_[group_of_[post]].body; }
  /// In the post's own frame.
  const Scatterer& of(Index post) const { return *groups_[group_of_[post]].scatterer; }
  double rotation(Index post) const { return rotations_[post]; }

  /// As Scatterer::scatter, but in the device's frame. Row i belongs to the post i modulo the number of
  /// posts, so several lights may follow each other.
  Matrix scatter(const Matrix& falling, bool with_light) const;

 private:
  struct Group {
    Body body;
    std::shared_ptr<const ModeScales> scales;
    std::unique_ptr<Scatterer> scatterer;
    std::vector<Index> posts;
    bool keeps = true;
  };

  int orders_, modes_, waves_;
  std::vector<Group> groups_;
  std::vector<std::array<Index, 2>> batches_;  ///< A group, and the first of its posts in one product.
  std::vector<Index> group_of_;
  std::vector<double> rotations_;
};

}  // namespace colonnade::posts
