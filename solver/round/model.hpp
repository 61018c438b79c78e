// All that a round device keeps between designs, at one level. The frame, the basis, the TE modes and
// the layout of segments are those of the plane wall solver. Lengths are in wavelengths.
#pragma once

#include "solver/chain/layout.hpp"
#include "solver/round/radial_modes.hpp"
#include "solver/round/stack_waves.hpp"

namespace colonnade::round {

/// In wavelengths. From this distance beyond a face, waves up to `finest_kappa` give the field.
inline constexpr double far_distance = 0.4, finest_kappa = 24;

/// None unless it measures the field at a point.
std::optional<SpaceField> space_field(const Measurement& measurement);

/// The setting whose plane frame holds the same things: each probe lies at its radius.
Setting framed(Setting setting);
/// Adds empty room to a framed setting, so that its frame holds the box, which is in wavelengths. Given the
/// basis's richness, it cuts that room into slabs that follow the field of the device's corners.
Setting widened(Setting setting, const Box& box, double richness = 0);

/// The setting must be framed.
walls::Frame frame_of(const Setting& setting);

/// Cheap to make.
struct Plan {
  /// The setting must be framed.
  Plan(const Setting& setting, double level);

  double radius() const { return frame.box.x.high; }
  int unknowns() const { return 2 * basis.size() + 1; }
  walls::Lattice radii() const { return {lattice[0], lattice.step, lattice.count}; }

  walls::Frame frame;
  walls::BasisPlan basis;
  Stack stack;
  Axis lattice;  ///< The radii at which waves from outside are tabulated.
};

/// What differs between azimuthal orders.
struct Harmonic {
  int order;
  walls::Links links;
  RadialTables tables;
  Vector endless;  ///< What each mode sees beyond the frame.
};

class Model : public Plan {
 public:
  Model(const Setting& setting, double level) : Plan(setting, level) { add(planes_.bare()); }
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;

  const walls::Basis& functions() const { return functions_; }
  /// Its modes are found when it is first linked.
  const RoundSection& section(const walls::Section& plane) const { return sections_.at(plane.number); }
  const RoundSection& bare() const { return section(planes_.bare()); }
  walls::Layout& layout() { return layout_; }
  Harmonic& harmonic(int order);

 private:
  const RoundSection& add(const walls::Section& plane) {
    return sections_.try_emplace(plane.number, functions_, broken_, plane).first->second;
  }

  walls::Basis functions_{basis};
  BrokenBasis broken_{functions_};
  walls::Packings packings_ = walls::packings_for(unknowns());
  walls::Sections planes_{functions_, frame.longest};
  walls::Layout layout_{frame, planes_};
  std::map<int, RoundSection> sections_;  ///< By the plane section's number.
  std::map<int, Harmonic> harmonics_;
};

}  // namespace colonnade::round
