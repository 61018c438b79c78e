// The posts' currents, tested by the waves of post_profiles.hpp that travel against the wavenumber k = kappa
// h:
//     a_c(k) = the sum over the patterns q of (-i)^m exp(i m alpha) received_qc(kappa) S_q(k),
//     S_q(k) = the sum over the posts of strength_q exp(-i k . (place - centre)).
// S is an FFT for a lattice, and a nonuniform one for other places. The sum over the patterns is done once,
// into a table of the four a.
#pragma once

#include "solver/posts/radiation/post_profiles.hpp"
#include "solver/posts/radiation/spectrum_table.hpp"

namespace colonnade::posts {

class PostSheets final : public Sheets {
 public:
  /// For kappa up to `limit`. The stack and the light waves must outlive it.
  PostSheets(const BareStack& stack, const LightWaves& light, const Emission& emission, double limit,
             const Poll& poll);

  void amplitudes(double kappa, std::span<const Point> headings, std::span<Quad> out) const override {
    table_.interpolate(kappa, headings, out);
  }
  std::array<Probe, channels> probes(Complex kappa) const override { return profiles_.probes(kappa); }

  const double limit;

 private:
  PostProfiles profiles_;
  SpectrumTable table_;
};

/// The patterns take turns at their transforms: so many quads at a time, which share the work of a cell of
/// the table, or fewer if those would need more than so many bytes.
inline constexpr Index most_batch_quads = 6;
inline constexpr double most_transform_bytes = 4e8;
/// The cells that a nonuniform FFT takes, with its result, for each of the table's.
inline constexpr Index nonuniform_cells = 6;

}  // namespace colonnade::posts
