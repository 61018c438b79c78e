// The light that leaves a finite device: the bare light, and what the posts' currents radiate.
#pragma once

#include "solver/posts/device.hpp"
#include "solver/posts/light/illumination.hpp"

namespace colonnade::posts {

/// Its points and planes must be distant, as `is_distant` has it. The currents' spectrum is made when it is
/// first needed. Safe to call from many threads.
class Radiation final : public ArrayLight {
 public:
  /// All but `tolerance` and `poll` must outlive it. Only the light waves' columns of the patterns are read,
  /// and those are the last, so the modes' may be left out. `poll` may be empty.
  Radiation(const Device& device, const LightWaves& light, const Emission& emission,
            const Illumination& illumination, double tolerance, std::function<void()> poll = {});
  ~Radiation() override;

  std::vector<SpaceFields> at(std::span<const SpacePoint> points) const override;
  std::vector<SpaceFields> on(const LevelPlane& plane) const override;
  /// The currents' field alone.
  std::vector<SpaceFields> scattered_at(std::span<const SpacePoint> points) const;
  std::vector<Jones> leaving(std::span<const SpaceDirection> directions) const override;
  /// For any source but a dipole that is not distant.
  ArrayPower power() const override;
  /// The same without `incident` and `purcell`, which is for any source.
  ArrayPower leaving_power() const;

 private:
  struct Parts;
  std::unique_ptr<const Parts> parts_;
};

struct RadiationCost {
  double seconds = 0;  ///< On one core.
  double bytes = 0;    ///< Besides the emission itself.
};

/// Of the power balance, a far field, and a few planes and cuts as wide as the device and well clear of it.
RadiationCost radiation_cost(const Device& device, int patterns, bool on_lattice, double tolerance);

}  // namespace colonnade::posts
