// The kernels along x within one segment. kernels.hpp has the method.
#pragma once

#include "solver/chain/lanes/modes.hpp"

namespace colonnade::walls::lanes {
namespace {

/// The integral of P_p^2.
inline Real norm(int p) {
  return Real{2} / static_cast<Real>(2 * p + 1);
}
/// 1 / pivot of degree p, and what its equation takes from that of degree p + 2.
inline Pack* inverses(Shape shape, Real* table, int p) {
  return Pack::at(table) + 2 * p * shape.packs;
}
inline Pack* ratios(Shape shape, Real* table, int p) {
  return inverses(shape, table, p) + shape.packs;
}

inline void condense(Shape shape, const Real* squares, Condensed<Real> segment, Real* factor) {
  assert(segment.degree > segment.terms && shape.lanes == lanes);
  const Real area = segment.half * segment.half;
  for (int p = segment.degree; p >= 0; --p) {
    const Real stiffness = p == 0 ? 0 : static_cast<Real>(4 * p - 2), own = norm(p) * area;
    const Real mass = own + (p >= 2 ? norm(p - 2) * area : 0);
    Pack *inverse = inverses(shape, segment.table, p), *ratio = ratios(shape, segment.table, p);
    for (int v = 0; v < shape.packs; ++v) {
      const Pack square = Pack::at(squares)[v], off = own * square;
      Pack pivot{stiffness - mass * square.re, -mass * square.im};
      ratio[v] = p + 2 <= segment.degree ? off * inverse[4 * shape.packs + v] : Pack{};
      add_product<-1>(pivot, ratio[v], off);
      // The two lowest degrees are the ends' mean and half difference, and keep their pivots.
      inverse[v] = p >= 2 ? reciprocal(pivot) : pivot;
    }
  }
  const Pack *even = inverses(shape, segment.table, 0), *odd = inverses(shape, segment.table, 1);
  for (int v = 0; factor != nullptr && v < shape.packs; ++v) {
    Pack::at(factor)[v] = Real{0.25} / segment.half * (even[v] + odd[v]);
    Pack::at(factor)[shape.packs + v] = Real{0.25} / segment.half * (even[v] - odd[v]);
  }
}

inline void load(Shape shape, Condensed<Real> segment, const Real* nodes, const double* moments,
                 Real* reduced, Real* left, Real* right) {
  assert(segment.terms <= most_terms);
  const int count = segment.terms + 2;
  const double area = static_cast<double>(segment.half) * segment.half;
  Real weights[(most_terms + 2) * channel_reals];
  for (int i = 0; i < 2 * channel_reals; ++i) {
    weights[i] = static_cast<Real>(area * moments[i]);
    weights[segment.terms * channel_reals + i] =
        static_cast<Real>(-area * moments[(segment.terms - 2) * channel_reals + i]);
  }
  for (int i = 2 * channel_reals; i < segment.terms * channel_reals; ++i)
    weights[i] = static_cast<Real>(area * (moments[i] - moments[i - 2 * channel_reals]));
  Pack* out = Pack::at(reduced);
  for (int p = count - 1; p >= 0; --p) {
    const Real* weight = weights + p * channel_reals;
    for (int v = 0; v < shape.packs; ++v) {
      Pack sum{};
      for (int c = 0; c < channels; ++c)
        add_product(sum, Scalar{weight[2 * c], weight[2 * c + 1]}, Pack::at(nodes)[c * shape.packs + v]);
      if (p + 2 < count)
        add_product<-1>(sum, ratios(shape, segment.table, p)[v], out[(p + 2) * shape.packs + v]);
      out[p * shape.packs + v] = sum;
    }
  }
  for (int v = 0; left != nullptr && v < shape.packs; ++v) {
    Pack::at(left)[v] = Real{0.5} / segment.half * (out[v] - out[shape.packs + v]);
    Pack::at(right)[v] = Real{0.5} / segment.half * (out[v] + out[shape.packs + v]);
  }
}

inline void expand(Shape shape, Condensed<Real> segment, const Real* reduced, const Real* left,
                   const Real* right, int count, Real* series) {
  assert(count <= segment.degree + 1);
  Pack* out = Pack::at(series);
  for (int v = 0; v < shape.packs; ++v) {
    out[v] = 0.5 * (Pack::at(right)[v] + Pack::at(left)[v]);
    out[shape.packs + v] = 0.5 * (Pack::at(right)[v] - Pack::at(left)[v]);
  }
  for (int p = 2; p < count + 2 && p <= segment.degree; ++p) {
    for (int v = 0; v < shape.packs; ++v) {
      Pack& lower = out[(p - 2) * shape.packs + v];
      Pack bubble{};
      if (p < segment.terms + 2)
        bubble = inverses(shape, segment.table, p)[v] * Pack::at(reduced)[p * shape.packs + v];
      add_product<-1>(bubble, ratios(shape, segment.table, p - 2)[v], lower);
      out[p * shape.packs + v] = bubble;
      lower = lower - bubble;
    }
  }
}

inline void trace(Shape shape, const Real* nodes, const Real* series, int count, double* values) {
  for (int p = 0; p < count; ++p) {
    Pack sums[channels]{};
    for (int v = 0; v < shape.packs; ++v) {
      const Pack term = Pack::at(series)[p * shape.packs + v];
      for (int c = 0; c < channels; ++c) add_product(sums[c], Pack::at(nodes)[c * shape.packs + v], term);
    }
    Scalar totals[channels];
    add_up(sums, totals);
    for (int c = 0; c < channels; ++c) {
      values[p * channel_reals + 2 * c] = totals[c].re;
      values[p * channel_reals + 2 * c + 1] = totals[c].im;
    }
  }
}

inline void combine(Shape shape, const Real* vectors, const double* weights, int count, Real* out) {
  for (int v = 0; v < shape.packs; ++v) {
    Pack sum{};
    for (int p = 0; p < count; ++p)
      sum = sum + static_cast<Real>(weights[p]) * Pack::at(vectors)[p * shape.packs + v];
    Pack::at(out)[v] = sum;
  }
}

inline double energy(Shape shape, const Real* squares, const Real* u, const Real* u_slope,
                     const Real* adjoint, const Real* adjoint_slope) {
  Pack sum{};
  for (int v = 0; v < shape.packs; ++v) {
    add_product(sum, Pack::at(squares)[v], Pack::at(u)[v] * Pack::at(adjoint)[v]);
    add_product(sum, Pack::at(u_slope)[v], Pack::at(adjoint_slope)[v]);
  }
  return total(sum.re);
}

}  // namespace
}  // namespace colonnade::walls::lanes
