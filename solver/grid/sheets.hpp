// The scattered field for one wavenumber kx along the surface. Each slot of the grid is a sheet of current,
//   S(kx) = h^2 * sum over columns of (chi E) exp(-i kx x),
// and the field is 1 / (2 pi) times the integral over kx of u(y) exp(i kx x). With u and p as in stack.hpp,
// and v = du/dy / (i k0 p), the power that flows upwards is Re(conj(u) v). Across a sheet,
//   Ez: v jumps by i k0 S;   Ex: u jumps by -i k0 S;   Ey: v jumps by i kx S / permittivity.
// Sheets and faces are the levels. They cut the y axis into strips, each with a rising and a falling wave,
// and one pass up and one down find them all. No exponential grows.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "core/fourier/chirp_sum.hpp"
#include "solver/grid/field.hpp"
#include "solver/grid/grid.hpp"

namespace colonnade {

/// S for each kx (the outer index) and each slot, from `count` columns, with x measured from `origin`.
std::vector<Complex> sheet_spectra(const Grid& grid, const Field& polarization, Index first, Index count,
                                   double origin, const Progression& wavenumbers);

struct Jump {
  Complex u, v;
};

/// In strip j, u = rising exp(i ky (y - level[j - 1])) + falling exp(i ky (level[j] - y)).
struct StripWaves {
  std::vector<Complex> ky, admittance;     ///< For each layer. A rising wave has v = admittance u.
  std::vector<Complex> rising, falling;    ///< For each strip.
  std::vector<Complex> crossing;           ///< exp(i ky thickness), and 0 in the two outer strips.
  std::vector<Complex> echo, passed, fed;  ///< The work space of the two passes.
  std::vector<Jump> jumps;                 ///< For each level.
};

/// A sheet's share in smoothing the field at some height, at the signed distance `offset` from it.
struct NearSheet {
  int slot = 0;
  double offset = 0, weight = 1;
};

class Sheets {
 public:
  /// The medium and the grid must outlive this.
  Sheets(const Medium& medium, const Grid& grid);

  const Medium& medium() const { return medium_; }
  const Grid& grid() const { return grid_; }
  const std::vector<double>& levels() const { return levels_; }
  int strips() const { return static_cast<int>(layers_.size()); }

  /// A height on a level belongs to the strip above it.
  int strip_at(double y) const {
    return static_cast<int>(std::upper_bound(levels_.begin(), levels_.end(), y) - levels_.begin());
  }

  int layer_of(int strip) const { return layers_[strip]; }
  /// To the nearest sheet.
  double distance(double y) const;
  /// The sheets within two cells of y, and their images in the faces of y's layer, which keep a smoothed
  /// sheet from spilling through a face.
  std::vector<NearSheet> near(double y) const;

  Jump jump(int slot, Complex kx, Complex strength) const {
    const Component component = grid_.slots[slot].component;
    const Complex size = couplings_[slot] * strength;
    if (component == Component::Ex) return {size, 0};
    return {0, component == Component::Ey ? kx * size : size};
  }
  /// `strengths` holds S for each slot.
  void solve(Complex kx, std::span<const Complex> strengths, StripWaves& waves) const;
  /// The power that the sheets give to the field, for a real kx.
  double emitted(const StripWaves& waves, std::span<const Complex> strengths) const;

 private:
  const Medium& medium_;
  const Grid& grid_;
  std::vector<double> levels_;
  std::vector<int> layers_;          ///< Of each strip.
  std::vector<int> level_of_;        ///< Each slot's.
  std::vector<Complex> couplings_;   ///< Each slot's jump for S = 1, without the factor kx.
  std::vector<Complex> inverse_;     ///< 1 / permittivity, for each layer.
  std::vector<Complex> wavenumber_;  ///< For each layer.
};

}  // namespace colonnade
