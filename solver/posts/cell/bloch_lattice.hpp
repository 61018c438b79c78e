// A lattice under a plane wave. The field repeats from cell to cell but for the phase exp(i bloch . R), so it
// is a sum of orders exp(i K . r), where K is `bloch` plus a vector of the reciprocal lattice.
#pragma once

#include <span>

#include "core/medium.hpp"
#include "core/posts.hpp"
#include "solver/background/sources/space_source.hpp"

namespace colonnade::posts {

struct BlochOrder {
  std::array<int, 2> number{};  ///< It adds so many of each of the job's reciprocal vectors.
  Point wave;                   ///< K.
  Complex direction = 1;        ///< K / |K| as x + i y, and 1 for an order along the normal.
  /// |K|, but at least `least_kappa`, and moved by a hair if the order would graze or meet a guided mode
  /// exactly. All that depends on the order's size must read this, so that the poles there cancel.
  double kappa = 0;
};

class BlochLattice {
 public:
  /// In wavelengths. The wave's polarization is not read.
  BlochLattice(const CellVectors& cell, const Medium& medium, const SpaceWave& wave);

  double area() const { return area_; }
  double shortest() const { return std::hypot(sites_[0].x, sites_[0].y); }
  Point bloch() const { return bloch_; }
  Complex phase(Point site) const { return std::polar(1.0, bloch_.x * site.x + bloch_.y * site.y); }
  /// How many turns take the lattice into itself: 2, 4 or 6.
  int symmetry() const;

  /// The site whose cell holds the point. It is the nearest one, or next to that.
  Point site_of(Point point) const;
  std::vector<Point> sites_within(Point centre, double reach) const;

  /// From now on, no order that decays on both sides meets any of these modes exactly.
  void keep_from(std::span<const Complex> beta);
  BlochOrder own_order() const { return order_at({}); }
  /// Those with |K| up to `highest`, by rising numbers.
  std::vector<BlochOrder> orders_within(double highest) const;

  Complex permittivity(Side side) const { return outer_[side == Side::Below ? 0 : 1]; }
  /// The wavenumber along z in a half-space, of the wave that leaves or decays.
  Complex kz(Side side, double kappa) const;
  /// Whether the order oscillates there faster than it decays.
  bool travels(Side side, double kappa) const;

 private:
  BlochOrder order_at(Point step) const;

  CellVectors given_, sites_, steps_;  ///< The job's vectors, the two shortest, and their reciprocal ones.
  double area_;
  std::array<Complex, 2> outer_;
  Point bloch_;
  std::vector<double> guided_;  ///< beta^2 of the modes that lose next to nothing.
};

}  // namespace colonnade::posts
