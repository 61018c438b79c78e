// What all images of one post send to one place. For a mode with the wavenumber beta, and an offset p,
//     S_n = the sum over the sites R of exp(i bloch . R) (i / 4) H_n(beta r) exp(i n phi),
// where r and phi are those of p - R. A mode that decays within a cell is summed as it stands.
//
// For the others, Ewald splits (i / 4) H_0 = the integral of exp(beta^2 t - r^2 / 4 t) dt / (4 pi t) at
// t = 1 / (4 E^2). With w = beta^2 / (4 E^2), X = (E r)^2 and the exponential integrals E_q,
//     S_0 = the sum over the orders K of exp(i K . p + w - K^2 / (4 E^2)) / (area (K^2 - beta^2))
//         + the sum over R and q of exp(i bloch . R) w^q E_(q + 1)(X) / (4 pi q!).
// The operator (-(d/dx + i d/dy) / beta)^n takes that to S_n. Each term is a factor of the offset times a
// factor of the mode, so all modes with one E are one matrix product.
#pragma once

#include "core/algebra/packed_matrix.hpp"
#include "solver/posts/cell/bloch_lattice.hpp"

namespace colonnade::posts {

/// How many of the modes cross the gap between two circles whose centres are `distance` apart. Im beta rises
/// along the list.
int modes_across(const Vector& beta, double gap, double distance, double tolerance);

class LatticeSums {
 public:
  /// For n up to +-top. Im beta rises along the list. The lattice must outlive it.
  LatticeSums(const BlochLattice& lattice, Vector beta, int top, double tolerance);

  /// From the offset to the nearest site that is not skipped.
  double clearance(Point offset, std::span<const Point> skipped) const;
  /// A row for each n from -top, with a column for each of the first `modes`. `skipped` are sites.
  Matrix at(Point offset, std::span<const Point> skipped, int modes) const;

 private:
  /// The modes that share one E.
  struct Split {
    double parameter = 0;  ///< E.
    std::vector<int> modes;
    double reach = 0;  ///< Of the sum over the sites.
    std::vector<BlochOrder> orders;
    std::vector<double> dampings;  ///< exp(-K^2 / (4 E^2)) / area.
    int powers = 0;                ///< Of w.
    /// A row for each mode: its factors for the orders, for the powers, and for a skipped site.
    PackedMatrix<> factors;
  };

  void prepare(Split& split) const;
  void add_site(const Split& split, Point apart, Complex phase, Matrix& terms) const;
  void remove_site(const Split& split, Point apart, Complex phase, Matrix& terms) const;
  void add_split(const Split& split, Point offset, std::span<const Point> skipped, Matrix& sums) const;
  void add_directly(int mode, Point apart, Complex phase, Matrix& sums) const;

  const BlochLattice& lattice_;
  Vector beta_;
  int top_, split_modes_ = 0;
  double e_folds_;  ///< By which the terms that are left out have fallen.
  std::vector<Split> splits_;
};

}  // namespace colonnade::posts
