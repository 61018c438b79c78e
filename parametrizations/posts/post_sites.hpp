// The sites of a region of posts. Site (i, j) lies at i a + j b, where a = (pitch, 0), and b is a turned by
// 90 or by 60 degrees. Sites count by rising y, and then by rising x.
#pragma once

#include <functional>
#include <optional>

#include "core/outline.hpp"

namespace colonnade {

/// A disc or a rectangle round the origin.
struct Aperture {
  Point half;  ///< Of its size along x and along y.
  bool round = true;

  double area() const { return (round ? pi : 4) * half.x * half.y; }
};

struct PostLattice {
  double pitch = 1;
  bool hexagonal = false;

  CellVectors vectors() const { return {at(1, 0), at(0, 1)}; }
  /// The places of two sites that a mirror in x or in y exchanges differ only in a sign.
  Point at(Index i, Index j) const;
  /// From the origin. It is exactly the same for all sites that the lattice's symmetries exchange.
  double squared_distance(Index i, Index j) const;
  /// The i and j of a point, which are whole numbers at a site.
  Point coordinates(Point point) const;
  double cell_area() const { return pitch * at(0, 1).y; }
};

class PostSites {
 public:
  /// The sites (first, j) to (first + count - 1, j).
  struct Row {
    Index j = 0, first = 0, count = 0;
    Index before = 0;  ///< The number of sites in the rows below it.
  };

  /// Each takes a time in proportion to the sites of the box round the aperture or the cell.
  PostSites(PostLattice lattice, Aperture aperture);
  /// The cell lies round the origin, and holds one of each two opposite sides.
  PostSites(PostLattice lattice, CellVectors cell);
  /// Half the size of the box round a cell.
  static Point half_box(CellVectors cell);

  const PostLattice& lattice() const { return lattice_; }
  const std::vector<Row>& rows() const { return rows_; }
  Index size() const { return rows_.back().before + rows_.back().count; }
  /// With no size.
  std::vector<Post> posts() const;

  /// The number of the site that is no further than `reach` from a point, or from a copy of it in another
  /// cell.
  std::optional<Index> site_at(Point point, double reach) const;
  /// Calls visit(number, place) for the sites that are at most a step in i and in j from the nearest one,
  /// and for the copies of sites that are as near in other cells.
  void for_each_near(Point point, const std::function<void(Index, Point)>& visit) const;

 private:
  void fill(Point half, const std::function<bool(Point)>& holds);
  std::optional<Index> number_of(Index i, Index j) const;
  /// The vectors by which the point's own cell, and those round it, lie away from the one round the origin.
  void for_each_shift(Point point, const std::function<void(Point)>& visit) const;

  PostLattice lattice_;
  std::optional<CellVectors> cell_;
  std::vector<Row> rows_;  ///< None is empty.
};

/// As a share of the pitch: how far the rounding of a table's or a period's digits may have moved a site.
inline constexpr double site_slack = 5e-3;

}  // namespace colonnade
