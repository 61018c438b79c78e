// The factorization and the solves of one pack of leaves or merges. kernels.hpp has the leaf's formulas.
//
// In a merge, a and b are the fields that cross the bridge to the left and to the right child. With A and
// B the children's answers on the bridge, s their own charges there and P their answers to the parent's
// port fields g, the sums and differences y of a and b solve the complex symmetric system
//   ([I 0; 0 -I] - [A+B A-B; A-B A+B]) y = P g + s.
// With that matrix as L L^T and W = L^-1 P, the parent's response is the children's own plus W^T W.
#pragma once

#include "solver/grid/simd/materials.hpp"

namespace colonnade::simd {
namespace {

template <class Real, int Bytes>
struct Boxes : Packs<Real, Bytes> {
  using P = Packs<Real, Bytes>;
  using P::lanes, P::packs, P::shared, P::plus, P::minus, P::times, P::each_lane;
  using typename P::Pack, typename P::Shared, typename P::Part, typename P::Vector;
  using Table = typename P::template Rows<Pack>;
  using Common = typename P::template Rows<const Shared>;

  using Arena = typename P::Arena;

  /// Factors the triangle, turns `answers` from P^T into W^T, and adds W^T W to the response.
  static void close(Pack* triangle, Count size, Table answers, Table response, Count ports) {
    assert(ports % 2 == 0 && answers.stride >= size && response.stride >= ports);
    P::factor(triangle, size);
    for (Count i = 0; i < ports; i += 2) P::eliminate(triangle, answers[i], answers[i + 1], size);
    P::template product<Part::AddLower>(answers, answers, response, ports, ports, size);
    P::mirror_lower(response, ports);
  }

  static void factor_leaf(const Leaf<Real>& leaf, const Material<Real>& material, Real* factors,
                          Real* response, Scratch<Real> scratch) {
    const Count size = leaf.size, ports = leaf.ports;
    Pack* triangle = packs(factors);
    for (Count i = 0; i < size; ++i) {
      Pack* row = triangle + triangle_row(i);
      for (Count j = 0; j <= i; ++j) row[j] = P::spread(shared(leaf.inverse)[i * size + j]);
    }
    Materials<Real, Bytes>::subtract(leaf, material, triangle, Arena(scratch));
    const Table answers = Arena(scratch).table(ports, size), result{packs(response), ports};
    for (Count i = 0; i < ports; ++i) {
      for (Count j = 0; j < size; ++j) answers[i][j] = P::spread(shared(leaf.spread)[i * size + j]);
      for (Count j = 0; j <= (i | 1); ++j) result[i][j] = P::spread(shared(leaf.bare)[i * ports + j]);
    }
    close(triangle, size, answers, result, ports);
  }

  /// The rows of one child's map on one side.
  static Count mapped(const Merge<Real>& merge, int child, int side) {
    return merge.parent[side] + (child != side ? merge.bridge : 0);
  }

  /// The lower triangle of map S map^T, for the children that are `Child` of their pairs.
  template <int Child>
  static void map_response(const Merge<Real>& merge, const Pack* first, const Pack* second, Table result,
                           Arena arena) {
    const Count left = merge.child[0], right = merge.child[1], size = left + right;
    const Count above = mapped(merge, Child, 0), below = mapped(merge, Child, 1);
    assert(above + below == result.stride);
    const Table s = arena.table(size, size), half = arena.table(above > below ? above : below, size);
    for (Count i = 0; i < size; ++i) {
      for (Count k = i * size; k < (i + 1) * size; ++k) {
        s.first[k] = P::template alternate<Child>(first[k], second[k], each_lane);
      }
    }
    const Common to_left{shared(merge.map[Child][0]), left}, to_right{shared(merge.map[Child][1]), right};
    P::template product<Part::All>(to_left, s, half, above, left, left);
    P::template product<Part::Lower>(half, to_left, result, above, above, left);
    P::template product<Part::All>(to_right, s.from(0, left), half, below, size, right);
    P::template product<Part::All>(half, to_left, result.from(above, 0), below, above, left);
    P::template product<Part::Lower>(half.from(0, left), to_right, result.from(above, above), below, below,
                                     right);
  }

  static void factor_merge(const Merge<Real>& merge, const Real* first, const Real* second, Real* factors,
                           Real* response, Scratch<Real> scratch) {
    const Count c = merge.bridge, ports = merge.parent[0] + merge.parent[1], size = ports + c;
    Arena arena(scratch);
    const Table a = arena.table(size, size), b = arena.table(size, size), result{packs(response), ports};
    map_response<0>(merge, packs(first), packs(second), a, arena);
    map_response<1>(merge, packs(first), packs(second), b, arena);
    P::mirror_lower(a.from(ports, ports), c);
    P::mirror_lower(b, c);

    Pack* triangle = packs(factors);
    const Pack one = P::spread({1, 0});
    for (Count i = 0; i < c; ++i) {
      Pack *upper = triangle + triangle_row(i), *lower = triangle + triangle_row(c + i);
      const Pack* from_left = a[ports + i] + ports;
      for (Count j = 0; j < c; ++j) lower[j] = minus(b[i][j], from_left[j]);
      for (Count j = 0; j <= i; ++j) upper[j] = lower[c + j] = minus(Pack{}, plus(from_left[j], b[i][j]));
      upper[i] = plus(upper[i], one);
      lower[c + i] = minus(lower[c + i], one);
    }
    const Table answers{triangle + triangle_row(2 * c), 2 * c};
    for (Count i = 0; i < ports; ++i) {
      for (Count j = 0; j < c; ++j) {
        answers[i][j] = plus(a[ports + j][i], b[c + i][j]);
        answers[i][c + j] = minus(a[ports + j][i], b[c + i][j]);
      }
      for (Count j = 0; j <= i; ++j) result[i][j] = plus(a[i][j], b[c + i][c + j]);
      if (i % 2 == 0) result[i][i + 1] = Pack{};
    }
    close(triangle, 2 * c, answers, result, ports);
  }

  static void leaf_up(const Leaf<Real>& leaf, const Real* factors, const Real* values, Real* charges,
                      Scratch<Real> scratch) {
    Pack* x = Arena(scratch).take(leaf.size);
    P::gather(values, leaf.size, leaf.size, lanes, x);
    P::forward(packs(factors), leaf.size, x);
    P::backward(packs(factors), leaf.size, x);
    P::apply(shared(leaf.spread), leaf.ports, leaf.size, x, packs(charges));
  }

  static void leaf_down(const Leaf<Real>& leaf, const Real* factors, const Real* fields, Real* values,
                        Scratch<Real> scratch) {
    Pack* x = Arena(scratch).take(leaf.size);
    P::gather(values, leaf.size, leaf.size, lanes, x);
    P::add_transposed(shared(leaf.spread), leaf.ports, leaf.size, packs(fields), x);
    P::forward(packs(factors), leaf.size, x);
    P::backward(packs(factors), leaf.size, x);
    for (int lane = 0; lane < lanes; ++lane) {
      for (Count i = 0; i < leaf.size; ++i) {
        values[2 * (lane * leaf.size + i)] = x[i].re[lane];
        values[2 * (lane * leaf.size + i) + 1] = x[i].im[lane];
      }
    }
  }

  static void merge_up(const Merge<Real>& merge, const Real* factors, const Real* children, Real* held,
                       Real* charges, Scratch<Real> scratch) {
    const Count c = merge.bridge, ports = merge.parent[0] + merge.parent[1];
    const Count size = merge.child[0] + merge.child[1];
    Arena arena(scratch);
    const Table own = arena.table(2, size), sent = arena.table(2, ports + c);
    for (Count i = 0; i < size; ++i) {
      own[0][i] = P::template alternate<0>(packs(children)[i], packs(children)[size + i], each_lane);
      own[1][i] = P::template alternate<1>(packs(children)[i], packs(children)[size + i], each_lane);
    }
    for (int child = 0; child < 2; ++child) {
      const Count above = mapped(merge, child, 0), below = mapped(merge, child, 1);
      P::apply(shared(merge.map[child][0]), above, merge.child[0], own[child], sent[child]);
      P::apply(shared(merge.map[child][1]), below, merge.child[1], own[child] + merge.child[0],
               sent[child] + above);
    }
    Pack *y = packs(held), *q = packs(charges);
    for (Count j = 0; j < c; ++j) {
      y[j] = plus(sent[0][ports + j], sent[1][j]);
      y[c + j] = minus(sent[0][ports + j], sent[1][j]);
    }
    P::forward(packs(factors), 2 * c, y);
    P::apply(packs(factors) + triangle_row(2 * c), ports, 2 * c, y, q);
    for (Count i = 0; i < ports; ++i) q[i] = plus(q[i], plus(sent[0][i], sent[1][c + i]));
  }

  static void merge_down(const Merge<Real>& merge, const Real* factors, const Real* fields, const Real* held,
                         Real* children, Scratch<Real> scratch) {
    const Count c = merge.bridge, ports = merge.parent[0] + merge.parent[1];
    const Count size = merge.child[0] + merge.child[1];
    Arena arena(scratch);
    const Table own = arena.table(2, size), sent = arena.table(2, ports + c);
    Pack* y = arena.take(2 * c);
    for (Count j = 0; j < 2 * c; ++j) y[j] = packs(held)[j];
    P::add_transposed(packs(factors) + triangle_row(2 * c), ports, 2 * c, packs(fields), y);
    P::backward(packs(factors), 2 * c, y);
    for (Count i = 0; i < ports; ++i) sent[0][i] = sent[1][c + i] = packs(fields)[i];
    for (Count j = 0; j < c; ++j) {
      sent[0][ports + j] = plus(y[j], y[c + j]);
      sent[1][j] = minus(y[j], y[c + j]);
    }
    for (int child = 0; child < 2; ++child) {
      const Count above = mapped(merge, child, 0), below = mapped(merge, child, 1);
      for (Count i = 0; i < size; ++i) own[child][i] = Pack{};
      P::add_transposed(shared(merge.map[child][0]), above, merge.child[0], sent[child], own[child]);
      P::add_transposed(shared(merge.map[child][1]), below, merge.child[1], sent[child] + above,
                        own[child] + merge.child[0]);
    }
    for (Count i = 0; i < size; ++i) {
      packs(children)[i] = P::template weave<0>(own[0][i], own[1][i], each_lane);
      packs(children)[size + i] = P::template weave<1>(own[0][i], own[1][i], each_lane);
    }
  }
};

}  // namespace
}  // namespace colonnade::simd
