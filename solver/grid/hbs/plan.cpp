#include "solver/grid/hbs/plan.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "solver/grid/hbs/reduction.hpp"

namespace colonnade::hbs {
namespace {

/// The bridge's own cut-off, against the ports': it carries the strongest coupling of each merge.
constexpr double bridge_tolerance = 0.5;

/// F and G of coupling = 2 F G^T, equally scaled.
std::array<Matrix, 2> split_coupling(const Matrix& coupling, double tolerance) {
  const SingularVectors found = leading_singular_vectors(coupling, tolerance);
  Matrix f = coupling * found.vectors, g = found.vectors.conjugated();
  for (Index i = 0; i < f.columns(); ++i) {
    const double scale = std::sqrt(std::max(found.values[i], tolerance) / 2);
    f.scale_column(i, 0.5 / scale);
    g.scale_column(i, scale);
  }
  return {f, g};
}

double cube(Index a, Index b, Index c) {
  return static_cast<double>(a * b * c);
}

}  // namespace

template <class Real>
const Real* Plan<Real>::keep(const Matrix& matrix) {
  using Value = std::complex<Real>;
  // One row more, of zeros, lets the kernels take rows in pairs.
  Buffer& rows = memory_.emplace_back((matrix.rows() + 1) * matrix.columns() * sizeof(Value));
  std::copy(matrix.values().begin(), matrix.values().end(), rows.as<Value>());
  return rows.as<Real>();
}

template <class Real>
Plan<Real>::Plan(const Tree& tree, const LeafBasis& basis, double tolerance)
    : merges(tree.levels.size()),
      project(basis.profiles.transposed()),
      expand(basis.profiles),
      image(tree.image) {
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

template <class Real>
Index Plan<Real>::ports(int level) const {
  return level == 0 ? leaf.ports : merges[level].parent[left] + merges[level].parent[right];
}

template <class Real>
Index Plan<Real>::factor_size(int level) const {
  if (level == 0) return simd::triangle_row(leaf.size);
  const Index unknowns = 2 * merges[level].bridge;
  return simd::triangle_row(unknowns) + ports(level) * unknowns;
}

template <class Real>
Index Plan<Real>::scratch_size(Index links) const {
  const Index profiles = leaf.profiles + 1;
  Index size =
      std::max(leaf.size * leaf.ports, (profiles + 1) * leaf.slots + profiles * profiles + 2 * links);
  for (int l = 1; l <= root(); ++l) {
    const Index mapped = ports(l) + merges[l].bridge, child = ports(l - 1);
    size = std::max(size, 2 * mapped * mapped + (child + mapped) * child);
  }
  return size;
}

template <class Real>
Index Plan<Real>::solve_scratch_size() const {
  Index size = leaf.size;
  for (int l = 1; l <= root(); ++l)
    size = std::max(size, 2 * (ports(l - 1) + ports(l)) + 4 * merges[l].bridge);
  return size;
}

template <class Real>
double Plan<Real>::factor_bytes_per_column() const {
  double bytes = 0;
  for (int l = 0; l <= root(); ++l) {
    bytes += 2.0 * sizeof(Real) * static_cast<double>(factor_size(l)) / static_cast<double>(box_columns(l));
  }
  return bytes;
}

template <class Real>
double Plan<Real>::factor_flops_per_column() const {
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

template class Plan<float>;
template class Plan<double>;

}  // namespace colonnade::hbs
