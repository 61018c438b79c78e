// The factorization and the solves of one pack of leaves or merges. kernels.hpp has the leaf's formulas.
//
// In a merge, a and b are the fields that cross the bridge to the left and to the right child. With A and
// B the children's answers on the bridge, s their own charges there and P their answers to the parent's
// port fields g, the sums and differences y of a and b solve the complex symmetric system
//   ([I 0; 0 -I] - [A+B A-B; A-B A+B]) y = P g + s.
// With that matrix as L L^T and W = L^-1 P, the parent's response is the children's own plus W^T W.
#include "solver/grid/simd/kernels.hpp"

#include "solver/grid/simd/algebra.hpp"

namespace colonnade {
namespace simd {
namespace {

using Table = Rows<Pack>;

/// The material X of one pack of leaves, on their profiles.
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

/// Factors the triangle, turns `answers` from P^T into W^T, and adds W^T W to the response.
void add_response(Pack* triangle, Count size, Table answers, Table response, Count ports) {
  assert(ports % 2 == 0 && answers.stride >= size && response.stride >= ports);
  factor(triangle, size);
  for (Count i = 0; i < ports; i += 2) eliminate(triangle, answers[i], answers[i + 1], size);
  product<Part::AddLower>(answers, answers, response, ports, ports, size);
  mirror_lower(response, ports);
}

void factor_leaf(const Leaf<Real>& leaf, const Material<Real>& material, Real* factors, Real* response,
                 Scratch<Real> scratch) {
  const Count size = leaf.size, ports = leaf.ports;
  Pack* triangle = Pack::at(factors);
  for (Count i = 0; i < size; ++i) {
    Pack* row = triangle + triangle_row(i);
    for (Count j = 0; j <= i; ++j) row[j] = Pack(Scalar::at(leaf.inverse)[i * size + j]);
  }
  Materials(leaf, material, triangle, Arena(scratch)).subtract();
  const Table answers = Arena(scratch).table(ports, size), result{Pack::at(response), ports};
  for (Count i = 0; i < ports; ++i) {
    for (Count j = 0; j < size; ++j) answers[i][j] = Pack(Scalar::at(leaf.spread)[i * size + j]);
    for (Count j = 0; j <= (i | 1); ++j) result[i][j] = Pack(Scalar::at(leaf.bare)[i * ports + j]);
  }
  add_response(triangle, size, answers, result, ports);
}

/// The rows of one child's map on one side.
Count mapped(const Merge<Real>& merge, int child, int side) {
  return merge.parent[side] + (child != side ? merge.bridge : 0);
}

/// The lower triangle of map S map^T, for the children that are `Child` of their pairs.
template <int Child>
void map_response(const Merge<Real>& merge, const Pack* first, const Pack* second, Table result,
                  Arena arena) {
  const Count left = merge.child[0], right = merge.child[1], size = left + right;
  const Count above = mapped(merge, Child, 0), below = mapped(merge, Child, 1);
  assert(above + below == result.stride);
  const Table s = arena.table(size, size), half = arena.table(above > below ? above : below, size);
  for (Count k = 0; k < size * size; ++k) s.first[k] = deinterleave<Child>(first[k], second[k]);
  const Rows<const Scalar> to_left{Scalar::at(merge.map[Child][0]), left},
      to_right{Scalar::at(merge.map[Child][1]), right};
  product<Part::All>(to_left, s, half, above, left, left);
  product<Part::Lower>(half, to_left, result, above, above, left);
  product<Part::All>(to_right, s.from(0, left), half, below, size, right);
  product<Part::All>(half, to_left, result.from(above, 0), below, above, left);
  product<Part::Lower>(half.from(0, left), to_right, result.from(above, above), below, below, right);
}

void factor_merge(const Merge<Real>& merge, const Real* first, const Real* second, Real* factors,
                  Real* response, Scratch<Real> scratch) {
  const Count c = merge.bridge, ports = merge.parent[0] + merge.parent[1], size = ports + c;
  Arena arena(scratch);
  const Table a = arena.table(size, size), b = arena.table(size, size), result{Pack::at(response), ports};
  map_response<0>(merge, Pack::at(first), Pack::at(second), a, arena);
  map_response<1>(merge, Pack::at(first), Pack::at(second), b, arena);
  mirror_lower(a.from(ports, ports), c);
  mirror_lower(b, c);

  Pack* triangle = Pack::at(factors);
  const Pack one(Scalar{1, 0});
  for (Count i = 0; i < c; ++i) {
    Pack *upper = triangle + triangle_row(i), *lower = triangle + triangle_row(c + i);
    const Pack* from_left = a[ports + i] + ports;
    for (Count j = 0; j < c; ++j) lower[j] = b[i][j] - from_left[j];
    for (Count j = 0; j <= i; ++j) upper[j] = lower[c + j] = Pack{} - (from_left[j] + b[i][j]);
    upper[i] = upper[i] + one;
    lower[c + i] = lower[c + i] - one;
  }
  const Table answers{triangle + triangle_row(2 * c), 2 * c};
  for (Count i = 0; i < ports; ++i) {
    for (Count j = 0; j < c; ++j) {
      answers[i][j] = a[ports + j][i] + b[c + i][j];
      answers[i][c + j] = a[ports + j][i] - b[c + i][j];
    }
    for (Count j = 0; j <= i; ++j) result[i][j] = a[i][j] + b[c + i][c + j];
    if (i % 2 == 0) result[i][i + 1] = Pack{};
  }
  add_response(triangle, 2 * c, answers, result, ports);
}

void leaf_up(const Leaf<Real>& leaf, const Real* factors, const Real* values, Real* charges,
             Scratch<Real> scratch) {
  Pack* x = Arena(scratch).take(leaf.size);
  gather(values, leaf.size, leaf.size, lanes, x);
  forward(Pack::at(factors), leaf.size, x);
  backward(Pack::at(factors), leaf.size, x);
  apply(Scalar::at(leaf.spread), leaf.ports, leaf.size, x, Pack::at(charges));
}

void leaf_down(const Leaf<Real>& leaf, const Real* factors, const Real* fields, Real* values,
               Scratch<Real> scratch) {
  Pack* x = Arena(scratch).take(leaf.size);
  gather(values, leaf.size, leaf.size, lanes, x);
  add_transposed(Scalar::at(leaf.spread), leaf.ports, leaf.size, Pack::at(fields), x);
  forward(Pack::at(factors), leaf.size, x);
  backward(Pack::at(factors), leaf.size, x);
  for (int lane = 0; lane < lanes; ++lane) {
    for (Count i = 0; i < leaf.size; ++i) {
      values[2 * (lane * leaf.size + i)] = x[i].re[lane];
      values[2 * (lane * leaf.size + i) + 1] = x[i].im[lane];
    }
  }
}

void merge_up(const Merge<Real>& merge, const Real* factors, const Real* children, Real* held, Real* charges,
              Scratch<Real> scratch) {
  const Count c = merge.bridge, ports = merge.parent[0] + merge.parent[1];
  const Count size = merge.child[0] + merge.child[1];
  Arena arena(scratch);
  const Table own = arena.table(2, size), sent = arena.table(2, ports + c);
  for (Count i = 0; i < size; ++i) {
    own[0][i] = deinterleave<0>(Pack::at(children)[i], Pack::at(children)[size + i]);
    own[1][i] = deinterleave<1>(Pack::at(children)[i], Pack::at(children)[size + i]);
  }
  for (int child = 0; child < 2; ++child) {
    const Count above = mapped(merge, child, 0), below = mapped(merge, child, 1);
    apply(Scalar::at(merge.map[child][0]), above, merge.child[0], own[child], sent[child]);
    apply(Scalar::at(merge.map[child][1]), below, merge.child[1], own[child] + merge.child[0],
          sent[child] + above);
  }
  Pack *y = Pack::at(held), *q = Pack::at(charges);
  for (Count j = 0; j < c; ++j) {
    y[j] = sent[0][ports + j] + sent[1][j];
    y[c + j] = sent[0][ports + j] - sent[1][j];
  }
  forward(Pack::at(factors), 2 * c, y);
  apply(Pack::at(factors) + triangle_row(2 * c), ports, 2 * c, y, q);
  for (Count i = 0; i < ports; ++i) q[i] = q[i] + (sent[0][i] + sent[1][c + i]);
}

void merge_down(const Merge<Real>& merge, const Real* factors, const Real* fields, const Real* held,
                Real* children, Scratch<Real> scratch) {
  const Count c = merge.bridge, ports = merge.parent[0] + merge.parent[1];
  const Count size = merge.child[0] + merge.child[1];
  Arena arena(scratch);
  const Table own = arena.table(2, size), sent = arena.table(2, ports + c);
  Pack* y = arena.take(2 * c);
  for (Count j = 0; j < 2 * c; ++j) y[j] = Pack::at(held)[j];
  add_transposed(Pack::at(factors) + triangle_row(2 * c), ports, 2 * c, Pack::at(fields), y);
  backward(Pack::at(factors), 2 * c, y);
  for (Count i = 0; i < ports; ++i) sent[0][i] = sent[1][c + i] = Pack::at(fields)[i];
  for (Count j = 0; j < c; ++j) {
    sent[0][ports + j] = y[j] + y[c + j];
    sent[1][j] = y[j] - y[c + j];
  }
  for (int child = 0; child < 2; ++child) {
    const Count above = mapped(merge, child, 0), below = mapped(merge, child, 1);
    for (Count i = 0; i < size; ++i) own[child][i] = Pack{};
    add_transposed(Scalar::at(merge.map[child][0]), above, merge.child[0], sent[child], own[child]);
    add_transposed(Scalar::at(merge.map[child][1]), below, merge.child[1], sent[child] + above,
                   own[child] + merge.child[0]);
  }
  for (Count i = 0; i < size; ++i) {
    Pack::at(children)[i] = interleave<0>(own[0][i], own[1][i], each_lane);
    Pack::at(children)[size + i] = interleave<1>(own[0][i], own[1][i], each_lane);
  }
}

constexpr Kernels<Real> table{lanes, factor_leaf, factor_merge, leaf_up, leaf_down, merge_up, merge_down};

}  // namespace
}  // namespace simd

template <>
const simd::Kernels<Real>& kernels_on<simd::Kernels<Real>, this_path>() {
  return simd::table;
}

}  // namespace colonnade
