// The fan of some currents. Each channel is a level sheet, whose wave is the stack's Green's function, tested
// at the sheet's height:
//     u_c(z) = value_c g(z, z_c) + flux_c (dg / dz_c) / p,
// with p as in solver/background/green/stack.hpp. The amplitudes are entire functions of kappa. So they are
// sampled on even rings, and the waves are summed on a path in the fourth quadrant, which passes every pole
// and branch point, and on which every wave is bounded however far it has gone.
#pragma once

#include "solver/posts/light/fan.hpp"

namespace colonnade::posts {

struct Probe {
  double z = 0;
  Complex value, flux;
};

class Sheets : public Fan {
 public:
  /// Which of its waves it has.
  struct Band {
    double limit = 0;  ///< Of kappa.
    double flat = 0;   ///< With a softness, the waves fade out round this kappa, as `faded` has it.
    double softness = 0;
    bool lacks_direct = false;  ///< Whether it leaves out the waves that have met no face.
  };
  Sheets(const BareStack& stack, const Cylinder& source, const Band& band)
      : Fan(stack, source), band_(band) {}

  virtual std::array<Probe, channels> probes(Complex kappa) const = 0;
  ChannelWaves waves(const TunedStack& tuned, double z) const final;
  RingRule field_rule(const Cylinder& where) const final;
  Index nodes_reaching(const RingRule& rule, double z) const final;
  /// Points far to the side are taken in patches, each with only the waves that travel towards it.
  void add_fields(const FieldRequest& request) const final;

 private:
  double decay_to(Complex kappa, double z) const;
  /// For a patch far out in a half-space. None if it is too near, or if its waves come near to grazing.
  std::optional<RingRule> window_rule(const Cylinder& where) const;
  struct Window;
  std::optional<Window> window_of(const Cylinder& where) const;
  /// About how many headings each way would take.
  double work_of_whole(const Cylinder& where) const;
  double work_of_patch(const Cylinder& where) const;

  Band band_;
};

/// That of the amplitudes of currents within some heights.
Growth growth_across(const BareStack& stack, Interval heights);

/// The way in z from the origin to a height. If they share a layer, it is the shorter way past one of its
/// faces.
double way_by_faces(const BareStack& stack, double origin, double z);

}  // namespace colonnade::posts
