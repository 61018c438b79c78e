// What patterns of current receive of the stack's waves. By Jacobi and Anger, a wave of the heading alpha is
//     exp(i kappa h . r) = the sum over m of i^m exp(-i m alpha) J_m(kappa r) exp(i m phi),
// and its profiles of waves/waves.hpp are f = i E_a, p = -i E_h and e = E_z.
#pragma once

#include <algorithm>

#include "solver/posts/light/emission.hpp"
#include "solver/posts/light/fan.hpp"
#include "solver/posts/waves/light_waves.hpp"

namespace colonnade::posts {

/// Of the posts that some light waves serve. Their count of kappas is enough for no larger radius.
inline Interval heights_of(const LightWaves& light) {
  return {light.tangential_heights.front(), light.tangential_heights.back()};
}
inline double radius_of(const LightWaves& light) {
  return 2 * light.kappa_count() / light.highest;
}

/// Four channels of waves at each of some kappas, sampled at the heights of the light waves.
class SampledWaves {
 public:
  /// They start as zeros. The light waves must outlive it.
  SampledWaves(const LightWaves& light, std::vector<double> kappas);

  /// The heights to sample at, rising.
  struct Height {
    double z;
    int number;  ///< In its list of LightWaves.
    bool is_axial;
  };
  const std::vector<Height>& heights() const { return heights_; }
  const std::vector<double>& kappas() const { return kappas_; }
  void set(Index kappa, int channel, const Height& height, const WaveParts& parts);

  /// A row for each channel of each kappa from `begin` to `end`, with the amplitudes of the light waves of
  /// one order. It lacks the factor i^m exp(-i m alpha).
  Matrix amplitudes(int order, Index begin, Index end) const;

 private:
  const LightWaves& light_;
  std::vector<double> kappas_;
  std::vector<Height> heights_;
  Matrix profiles_;
};

/// The patterns of one order.
struct Reception {
  int order = 0;
  /// A row for each channel of each kappa, and a column for each pattern, or for each row of `mixing`.
  Matrix received;
  /// If it has rows, the patterns receive `received` times this. Many patterns are then mixtures of a few.
  Matrix mixing;

  int patterns() const { return mixing.rows() > 0 ? mixing.columns() : received.columns(); }
};

/// For each order of the patterns. Only the waves of `typical`, each by its size, decide what mixtures
/// matter.
std::vector<Reception> receptions(const Patterns& patterns, const SampledWaves& waves,
                                  const SampledWaves& typical, double tolerance);

/// Of `received`, over all orders.
Index received_columns(const std::vector<Reception>& all);

enum class Mixing { ToPatterns, FromPatterns };
inline bool are_mixed(const std::vector<Reception>& all) {
  return std::ranges::any_of(all, [](const Reception& each) { return each.mixing.rows() > 0; });
}
/// Takes each post's loads from the columns of `received` to the patterns, or its strengths the other way.
Strengths mixed(const Strengths& given, const std::vector<Reception>& all, Mixing way);

}  // namespace colonnade::posts
