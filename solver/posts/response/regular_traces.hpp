// The regular waves psi = J_m(kappa r) cos(m phi) and J_m(kappa r) sin(m phi), on and within an outline.
#pragma once

#include "solver/posts/response/expansion.hpp"
#include "solver/posts/response/outline_basis.hpp"
#include "solver/posts/response/wall_tables.hpp"

namespace colonnade::posts {

/// The real wave of order m has the amplitude plus a[m] + minus a[-m]. Its current t adds the conjugates of
/// the two, times t, to t[m] and t[-m].
struct RealWave {
  RealWave(int symmetry, int row)
      : order(least_order(symmetry) + 2 * row),
        plus(is_sine(symmetry) ? imaginary_unit : 1),
        minus(order == 0 ? 0 : (order % 2 == 0 ? 1.0 : -1.0) * std::conj(plus)) {}

  int order;
  Complex plus, minus;
};

/// Some waves at some points, none of which is the centre.
class WavesAtNodes {
 public:
  WavesAtNodes() = default;
  WavesAtNodes(const RadialWaves& waves, std::span<const WallNode> nodes, int orders);

  /// A row for each order of the symmetry. The columns are psi and its slopes along x and y, at each point.
  Blocks of(int symmetry, Range waves) const;

 private:
  const Vector* kappa_ = nullptr;
  int orders_ = 0;
  std::vector<Complex> places_;
  std::vector<Matrix> radial_;
};

/// <v, p> - <u, q> for the wave (u, v), with a row for each value function p and then for each slope function
/// q. The columns are those of WavesAtNodes::of.
RealMatrix load_weights(const OutlineBasis& basis, std::span<const WallNode> nodes, Range values,
                        Range slopes);

class RegularTraces {
 public:
  /// The basis and the tables must outlive it.
  RegularTraces(const OutlineBasis& basis, const WallTables& tables, const ModeScales& scales);

  /// Each has a row for each order of the symmetry, and a column for each of its functions. The first is the
  /// load of the scaled modes, and the second is the nearest that the functions come to the light's psi.
  Blocks mode_loads(int family, int symmetry) const;
  Blocks light_traces(int family, int symmetry) const;
  /// <q, p>, with a row for each slope function q of the symmetry.
  RealMatrix masses(int symmetry) const;

  /// Integrals over the post's area, with a row and a column for each order of each group of light in turn.
  struct Areas {
    ByFamily<ByFamily<Matrix>>
        tangential;  ///< Of the product of two waves' E along the layers, without profiles.
    Matrix axial;    ///< Of the product of two TM waves' psi.
  };
  Areas areas(ByFamily<int> symmetries) const;

 private:
  const OutlineBasis& basis_;
  const WallTables& tables_;
  ModeScales scales_;
  std::vector<WallNode> nodes_, area_nodes_;
  WavesAtNodes modes_;
  ByFamily<WavesAtNodes> light_, light_within_;
};

}  // namespace colonnade::posts
