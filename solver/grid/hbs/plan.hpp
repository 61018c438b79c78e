// What all factorizations on one reduced tree share: its matrices, in the form that the vector kernels take.
#pragma once

#include <algorithm>
#include <cassert>

#include "core/algebra/panel_matrix.hpp"
#include "solver/grid/hbs/tree.hpp"
#include "solver/grid/simd/kernels.hpp"

namespace colonnade::hbs {

/// A leaf's unknowns. All but the first are only for the scalar field of a curl form: see curl/profiles.hpp.
struct LeafBasis {
  Matrix profiles;   ///< Q. A column of zeros may make their number even.
  Matrix curls{};    ///< For each slot and profile: an Ex's difference between rows, or an Ey's value.
  Matrix weights{};  ///< One row, with the weights of the slots' differences.
  Index first_ey = 0;
  Matrix stiffening{};  ///< Added to the inverse of the leaf's kernel, if not empty.
};

template <class Real>
class Plan {
 public:
  /// Reduces the `full` tree to the basis's profiles.
  Plan(const Tree& full, const LeafBasis& basis, double tolerance)
      : merges(full.levels.size()), project(basis.profiles.transposed()), expand(basis.profiles) {
    const Tree tree = reduce(full, basis.profiles, tolerance);
    image = tree.image;
    const Level& bottom = tree.levels[0];
    Matrix inside = bottom.coupling;
    for (Index i = 0; i < inside.rows(); ++i) {
      if (inside[i][i] == 0.0) inside[i][i] = 1;  // The profile is all zeros.
    }
    Matrix inverse = inside.inverse();
    const Matrix ports = side_by_side(bottom.ports[left], bottom.ports[right]);
    const Matrix spread = inverse * ports;
    if (basis.stiffening.rows() > 0) inverse.add(basis.stiffening);
    leaf.of_curl = basis.curls.rows() > 0;
    const Matrix& at_slots = leaf.of_curl ? basis.curls : basis.profiles;
    leaf.columns = leaf_columns;
    leaf.slots = at_slots.rows();
    leaf.first_ey = basis.first_ey;
    leaf.profiles = at_slots.columns();
    leaf.size = inside.rows();
    leaf.ports = ports.columns();
    assert(leaf.size == (leaf_columns + (leaf.of_curl ? 1 : 0)) * leaf.profiles);
    leaf.weights = keep(basis.weights);
    // The real profiles go in rows, with one more of zeros as in `keep`.
    Real* values = memory_.emplace_back((leaf.profiles + 1) * leaf.slots * sizeof(Real)).template as<Real>();
    for (Index i = 0; i < leaf.profiles * leaf.slots; ++i)
      values[i] = static_cast<Real>(at_slots[i % leaf.slots][i / leaf.slots].real());
    leaf.basis = values;
    leaf.inverse = keep(inverse);
    leaf.spread = keep(spread.transposed());
    leaf.bare = keep(Matrix(leaf.ports, leaf.ports).add(ports.transposed() * spread, -1));

    for (int l = 1; l <= root(); ++l) {
      const Level &level = tree.levels[l], &below = tree.levels[l - 1];
      const auto [f, g] = split_coupling(level.coupling, bridge_tolerance * tolerance);
      simd::Merge<Real>& merge = merges[l];
      merge.bridge = f.columns();
      for (const int side : {left, right}) {
        merge.child[side] = below.rank(side);
        merge.parent[side] = level.rank(side);
        for (const int child : {left, right}) {
          Matrix map = level.ports[side].row_range(child * below.rank(side), below.rank(side));
          if (child != side) map = side == right ? side_by_side(map, f) : side_by_side(g, map);
          merge.map[child][side] = keep(map.transposed());
        }
      }
    }
  }

  const simd::Kernels<Real>* kernels = &chosen_kernels<simd::Kernels<Real>>();
  simd::Leaf<Real> leaf{};
  std::vector<simd::Merge<Real>> merges;  ///< By the parent's level, so the first is not used.
  PanelMatrix<Real> project, expand;      ///< Q^T and Q.
  Matrix image;

  int root() const { return static_cast<int>(merges.size()) - 1; }

  /// These count complex numbers for each box.
  Index ports(int level) const {
    return level == 0 ? leaf.ports : merges[level].parent[left] + merges[level].parent[right];
  }

  Index response_size(int level) const { return ports(level) * ports(level); }

  Index factor_size(int level) const {
    if (level == 0) return simd::triangle_row(leaf.size);
    const Index unknowns = 2 * merges[level].bridge;
    return simd::triangle_row(unknowns) + ports(level) * unknowns;
  }

  Index scratch_size(Index links) const {
    const Index profiles = leaf.profiles + 1;
    Index size =
        std::max(leaf.size * leaf.ports, (profiles + 1) * leaf.slots + profiles * profiles + 2 * links);
    for (int l = 1; l <= root(); ++l) {
      const Index mapped = ports(l) + merges[l].bridge, child = ports(l - 1);
      size = std::max(size, 2 * mapped * mapped + (child + mapped) * child);
    }
    return size;
  }

  Index solve_scratch_size() const {
    Index size = leaf.size;
    for (int l = 1; l <= root(); ++l)
      size = std::max(size, 2 * (ports(l - 1) + ports(l)) + 4 * merges[l].bridge);
    return size;
  }

  double factor_bytes_per_column() const {
    double bytes = 0;
    for (int l = 0; l <= root(); ++l) {
      bytes += 2.0 * sizeof(Real) * static_cast<double>(factor_size(l)) / static_cast<double>(box_columns(l));
    }
    return bytes;
  }

  double factor_flops_per_column() const {
    double products = 0;
    for (int l = 0; l <= root(); ++l) {
      const Index size = l == 0 ? leaf.size : 2 * merges[l].bridge;
      double box = cube(size, size, size) / 6 + cube(size, ports(l), size + ports(l)) / 2;
      if (l == 0) box += leaf_columns * cube(leaf.profiles, leaf.profiles, leaf.slots) / 2;
      for (int child = 0; child < 2 && l > 0; ++child) {
        const simd::Merge<Real>& merge = merges[l];
        const Index a = merge.child[left], above = merge.parent[left] + child * merge.bridge;
        const Index b = merge.child[right], below = merge.parent[right] + (1 - child) * merge.bridge;
        box += cube(above, a, a + below) + cube(below, b, a + b) +
               (cube(above, above, a) + cube(below, below, b)) / 2;
      }
      products += box / static_cast<double>(box_columns(l));
    }
    return 8 * products;
  }

 private:
  /// The bridge's own cut-off, against the ports': it carries the strongest coupling of each merge.
  static constexpr double bridge_tolerance = 0.5;

  static double cube(Index a, Index b, Index c) { return static_cast<double>(a * b * c); }

  const Real* keep(const Matrix& matrix) {
    using Value = std::complex<Real>;
    // One row more, of zeros, lets the kernels take rows in pairs.
    Buffer& rows = memory_.emplace_back((matrix.rows() + 1) * matrix.columns() * sizeof(Value));
    std::copy(matrix.values().begin(), matrix.values().end(), rows.as<Value>());
    return rows.as<Real>();
  }

  std::vector<Buffer> memory_;
};

}  // namespace colonnade::hbs
