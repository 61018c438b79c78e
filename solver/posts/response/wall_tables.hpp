// What the ellipses and rectangles of one Wall share, whatever their sizes.
#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "solver/posts/response/kernel_table.hpp"
#include "solver/posts/response/scatterer.hpp"

namespace colonnade::posts {

inline constexpr std::array<int, 2> both_families{te_family, tm_family};
template <class T>
using ByFamily = std::array<T, 2>;

/// Turns a list of some waves' amplitudes into one of other waves.
struct WaveMixing {
  WaveMixing() = default;
  /// With a row for each of the former.
  explicit WaveMixing(const Matrix& shares);

  Blocks shares;                      ///< One row, with an entry for each row of the matrix.
  PanelMatrix<double> forward, back;  ///< The matrix, and its transpose.
};

/// One family of the waves from outside.
struct LightFamily {
  std::vector<int> numbers;   ///< In Wall::light.
  std::vector<Range> groups;  ///< Of waves with one kappa.
  Waves kappas;               ///< That of each group, without a profile.
  /// From psi to w's values in the inner modes, from its normal slope to their slopes, and from its slope
  /// along the wall to the other family's.
  WaveMixing value, slope, crossed;
  /// The symmetric parts of the wall's overlaps, from each group to all the light of each family. Only TM has
  /// axial ones.
  ByFamily<std::vector<PanelMatrix<double>>> tangential_overlaps;
  std::vector<PanelMatrix<double>> axial_overlaps;

  int count() const { return static_cast<int>(numbers.size()); }
};

class WallTables {
 public:
  /// The wall must outlive it.
  explicit WallTables(const Wall& wall);

  const Wall& wall;
  const ByFamily<Range> modes;
  /// From the inner modes to the outer ones: TM's values, TE's slopes, and the slopes that TM's values give
  /// TE.
  const WaveMixing values, slopes, crossed;
  ByFamily<LightFamily> light;
  double index = 1;              ///< The highest refractive index on either side.
  double least_beta = HUGE_VAL;  ///< Of the moduli, on either side.

  /// Safe to call from many threads.
  std::shared_ptr<const KernelTable> kernels(double richness, double reach) const;

 private:
  mutable std::mutex mutex_;
  mutable std::map<double, std::shared_ptr<const KernelTable>> by_richness_;
};

}  // namespace colonnade::posts
