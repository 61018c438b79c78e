// A finite device of posts, solved for one light after another.
#pragma once

#include "solver/posts/array/route.hpp"

namespace colonnade::posts {

class SolvedArrayLight : public ArrayLight {
 public:
  Extent3d extent;
  double residual = 0;
  int steps = 0;
};

/// Sources are in wavelengths, and each is one of `coherent_parts`.
class PostArray {
 public:
  /// The setting must outlive it, and it must outlive its lights. `residual` replaces the level's own.
  PostArray(const Setting& setting, std::vector<PostGroup> groups, double level,
            std::optional<double> residual = {})
      : setting_(setting), groups_(std::move(groups)), level_(level), residual_(residual) {}

  std::unique_ptr<SolvedArrayLight> solve(const SpaceSource& source);
  /// Whose basis covers the frame, and the source too if that is a dipole among the posts.
  std::shared_ptr<const Route> route_for(const SpaceSource& source, std::optional<NearFrame> frame) const;

  /// Of their solves, or with a frame of those that give the near field. Its kept bytes are those that stay
  /// while a light is measured. `device` is that of its posts, without a frame.
  Cost cost(const Device& device, std::span<const SpaceSource> sources,
            const std::optional<NearFrame>& frame) const;
  /// Why these lights cannot be solved, if so. Throws InputError as `make_device` does.
  std::optional<std::string> objection(std::span<const SpaceSource> sources) const;

 private:
  Device device_for(const std::optional<NearFrame>& frame) const;
  Plan plan_for(const Device& device, const std::optional<NearFrame>& frame) const;
  std::optional<SpaceDipole> near_dipole(const SpaceSource& source) const;

  const Setting& setting_;
  std::vector<PostGroup> groups_;
  double level_;
  std::optional<double> residual_;
  std::shared_ptr<const Route> shared_;  ///< By all lights but dipoles among the posts.
};

}  // namespace colonnade::posts
