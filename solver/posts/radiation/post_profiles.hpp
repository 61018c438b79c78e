// Two waves of each family that span all waves of the stack within the posts' heights.
//
// One starts from the foot of the posts as if vacuum lay under them, and the other from their top. Both are
// entire functions of kappa, with no pole or branch point, and so are the posts' currents tested by them.
// Seen from outside those heights, the currents are then two sheets, on the top and on the foot. Each wave
// grows towards its own sheet, so no digit cancels however fast the waves decay. At kappa = 0, TE and TM have
// the same E.
#pragma once

#include "solver/posts/light/reception.hpp"
#include "solver/posts/light/sheets.hpp"

namespace colonnade::posts {

class PostProfiles {
 public:
  /// The stack and the light waves must outlive it.
  PostProfiles(const BareStack& stack, const LightWaves& light);

  /// The waves at some kappas. A current that is tested by TE has the opposite sign of one that receives it,
  /// and these have that sign.
  SampledWaves sampled(std::vector<double> kappas) const;
  /// The same, each as large as it is `near_zone` away from the posts.
  SampledWaves typical(std::vector<double> kappas) const;
  /// Any wave is the sum over the two channels of its family, of what the probe reads of it, times that wave.
  std::array<Probe, channels> probes(Complex kappa) const;

 private:
  /// u and u' / p, of TE and of TM.
  struct State {
    std::array<Complex, 2> value, flux;
  };
  /// Of the wave that starts on one side.
  static State start(Side side);
  void carry(State& state, Complex kappa, double from, double to) const;
  /// A factor that keeps the waves within the range of single precision.
  Complex damping(Complex kappa) const;
  SampledWaves scaled(std::vector<double> kappas, const std::function<double(double)>& scale) const;

  const BareStack& stack_;
  const LightWaves& light_;
  Interval heights_;
};

}  // namespace colonnade::posts
