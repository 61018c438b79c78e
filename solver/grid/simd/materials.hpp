// The material X of one pack of leaves, on their profiles. kernels.hpp has the leaf's formulas.
#pragma once

#include "solver/grid/simd/algebra.hpp"

namespace colonnade::simd {
namespace {

class Materials {
 public:
  Materials(const Leaf<Real>& leaf, const Material<Real>& material, Pack* triangle, Arena arena)
      : leaf_(leaf),
        material_(material),
        triangle_(triangle),
        even_(leaf.profiles + leaf.profiles % 2),
        basis_{leaf.basis, leaf.slots},
        weighted_(arena.table(even_, leaf.slots)),
        block_(arena.table(even_, even_)),
        chi_(arena.take(leaf.slots)),
        linked_{arena.take(material.link_count), arena.take(material.link_count)} {}

  /// Subtracts X from the lower triangle.
  void subtract() {
    const Count slots = leaf_.slots, links = material_.link_count, width = leaf_.columns;
    const auto leaves_with = [&](Count column) { return (material_.columns - column + width - 1) / width; };
    if (links > 0) {
      // The links of the column before each leaf. Before the very first there is none.
      const int first = material_.first && material_.columns >= width ? 1 : 0;
      const Count end = material_.first && first == 0 ? 0 : leaves_with(0);
      const Real* values = end == 0 ? nullptr : material_.linked + 2 * (first * width - 1) * links;
      gather(values, width * links, links, end, linked_[0], first);
    }
    for (Count column = 0; column < width && leaves_with(column) > 0; ++column) {
      gather(material_.diagonal + 2 * column * slots, width * slots, slots, leaves_with(column), chi_);
      if (!leaf_.of_curl) {
        project(0, slots);
        subtract_square(column);
        continue;
      }
      for (Count j = 0; j < slots; ++j) chi_[j] = weigh(j, j, chi_[j]);
      // An Ex takes the profiles of the nodes at column + 1, and an Ey those at `column` less those.
      project(0, leaf_.first_ey);
      subtract_square(column + 1);
      project(leaf_.first_ey, slots);
      subtract_square(column);
      subtract_square(column + 1);
      mirror_lower(block_, even_);
      add_pairs(column + 1, column, 1);
      if (links == 0) continue;
      std::swap(linked_[0], linked_[1]);
      gather(material_.linked + 2 * column * links, width * links, links, leaves_with(column), linked_[0]);
      for (const int step : {0, 1}) {
        project_links(step);
        add_pairs(column, column + 1 - step, -1);
        add_pairs(column + 1, column + 1 - step, 1);
      }
    }
  }

 private:
  Pack weigh(Count from, Count to, const Pack& value) const {
    return Scalar::at(leaf_.weights)[from] * (Scalar::at(leaf_.weights)[to] * value);
  }

  /// The block becomes the lower triangle of B chi B^T, for the basis B in the slots [begin, end).
  void project(Count begin, Count end) {
    for (Count a = 0; a < even_; ++a) {
      for (Count j = begin; j < end; ++j) weighted_[a][j] = basis_[a][j] * chi_[j];
    }
    product<Part::Lower>(basis_.from(0, begin), weighted_.from(0, begin), block_, even_, even_, end - begin);
  }

  /// The block becomes B N B^T, for the links N to this column's Ey from the Ex that lie `step` columns back.
  void project_links(int step) {
    const Count begin = leaf_.first_ey;
    for (Count a = 0; a < even_; ++a) {
      for (Count j = begin; j < leaf_.slots; ++j) weighted_[a][j] = Pack{};
    }
    for (Count k = 0; k < material_.link_count; ++k) {
      const int ex = material_.links[3 * k], ey = material_.links[3 * k + 1];
      assert(ex < begin && ey >= begin && ey < leaf_.slots);
      if (material_.links[3 * k + 2] != step) continue;
      const Pack value = weigh(ex, ey, linked_[step][k]);
      for (Count a = 0; a < even_; ++a) add_product(weighted_[a][ey], basis_[a][ex], value);
    }
    product<Part::All>(basis_.from(0, begin), weighted_.from(0, begin), block_, even_, even_,
                       leaf_.slots - begin);
  }

  /// Subtracts the block's lower triangle among one column of unknowns.
  void subtract_square(Count column) {
    const Count count = leaf_.profiles;
    assert((column + 1) * count <= leaf_.size);
    for (Count a = 0; a < count; ++a) {
      Pack* row = triangle_ + triangle_row(column * count + a) + column * count;
      for (Count b = 0; b <= a; ++b) row[b] = row[b] - block_[a][b];
    }
  }

  /// Adds `sign` times the block from one column of unknowns to another, and its transpose the other way.
  void add_pairs(Count to, Count from, Real sign) {
    const Count count = leaf_.profiles;
    assert((to + 1) * count <= leaf_.size && (from + 1) * count <= leaf_.size);
    for (Count a = 0; a < count; ++a) {
      for (Count b = 0; b < count; ++b) {
        const Count i = to * count + a, j = from * count + b;
        Pack& entry = i > j ? triangle_[triangle_row(i) + j] : triangle_[triangle_row(j) + i];
        add_product(entry, i == j ? 2 * sign : sign, block_[a][b]);
      }
    }
  }

  const Leaf<Real>& leaf_;
  const Material<Real>& material_;
  Pack* triangle_;
  Count even_;  ///< The basis ends with a row of zeros, which makes an odd number of profiles up to this.
  Rows<const Real> basis_;
  Rows<Pack> weighted_, block_;
  Pack* chi_;
  Pack* linked_[2];  ///< Of this column, and of the one before.
};

}  // namespace
}  // namespace colonnade::simd
