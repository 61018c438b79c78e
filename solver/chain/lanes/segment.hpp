// The kernels along x within one segment. kernels.hpp has the method.
#pragma once

#include "solver/chain/lanes/packs.hpp"

namespace colonnade::walls::lanes {
namespace {

template <class Real, int Bytes>
struct SegmentKernels : Packs<Real, Bytes> {
  using P = Packs<Real, Bytes>;
  using Pack = typename P::Pack;
  using Scalar = typename P::Scalar;
  using Vector = typename P::Vector;

  /// The integral of P_p^2.
  static Real norm(int p) { return Real{2} / static_cast<Real>(2 * p + 1); }
  /// 1 / pivot of degree p, and what its equation takes from that of degree p + 2.
  static Pack* inverses(Shape shape, Real* table, int p) { return P::packs(table) + 2 * p * shape.packs; }
  static Pack* ratios(Shape shape, Real* table, int p) { return inverses(shape, table, p) + shape.packs; }

  static void condense(Shape shape, const Real* squares, Condensed<Real> segment, Real* factor) {
    assert(segment.degree > segment.terms && shape.lanes == P::lanes);
    const Real area = segment.half * segment.half;
    for (int p = segment.degree; p >= 0; --p) {
      const Real stiffness = p == 0 ? 0 : static_cast<Real>(4 * p - 2), own = norm(p) * area;
      const Real mass = own + (p >= 2 ? norm(p - 2) * area : 0);
      Pack *inverse = inverses(shape, segment.table, p), *ratio = ratios(shape, segment.table, p);
      for (int v = 0; v < shape.packs; ++v) {
        const Pack square = P::packs(squares)[v], off = P::scaled(own, square);
        Pack pivot{stiffness - mass * square.re, -mass * square.im};
        ratio[v] = p + 2 <= segment.degree ? P::times(off, inverse[4 * shape.packs + v]) : Pack{};
        P::template add_product<-1>(pivot, ratio[v], off);
        // The two lowest degrees are the ends' mean and half difference, and keep their pivots.
        inverse[v] = p >= 2 ? P::inverse(pivot) : pivot;
      }
    }
    const Pack *even = inverses(shape, segment.table, 0), *odd = inverses(shape, segment.table, 1);
    for (int v = 0; factor != nullptr && v < shape.packs; ++v) {
      P::packs(factor)[v] = P::scaled(Real{0.25} / segment.half, P::plus(even[v], odd[v]));
      P::packs(factor)[shape.packs + v] = P::scaled(Real{0.25} / segment.half, P::minus(even[v], odd[v]));
    }
  }

  static void load(Shape shape, Condensed<Real> segment, const Real* nodes, const double* moments,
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
    Pack* out = P::packs(reduced);
    for (int p = count - 1; p >= 0; --p) {
      const Real* weight = weights + p * channel_reals;
      for (int v = 0; v < shape.packs; ++v) {
        Pack sum{};
        for (int c = 0; c < channels; ++c)
          P::add_product(sum, Scalar{weight[2 * c], weight[2 * c + 1]}, P::packs(nodes)[c * shape.packs + v]);
        if (p + 2 < count)
          P::template add_product<-1>(sum, ratios(shape, segment.table, p)[v],
                                      out[(p + 2) * shape.packs + v]);
        out[p * shape.packs + v] = sum;
      }
    }
    for (int v = 0; left != nullptr && v < shape.packs; ++v) {
      P::packs(left)[v] = P::scaled(Real{0.5} / segment.half, P::minus(out[v], out[shape.packs + v]));
      P::packs(right)[v] = P::scaled(Real{0.5} / segment.half, P::plus(out[v], out[shape.packs + v]));
    }
  }

  static void expand(Shape shape, Condensed<Real> segment, const Real* reduced, const Real* left,
                     const Real* right, int count, Real* series) {
    assert(count <= segment.degree + 1);
    Pack* out = P::packs(series);
    for (int v = 0; v < shape.packs; ++v) {
      out[v] = P::scaled(0.5, P::plus(P::packs(right)[v], P::packs(left)[v]));
      out[shape.packs + v] = P::scaled(0.5, P::minus(P::packs(right)[v], P::packs(left)[v]));
    }
    for (int p = 2; p < count + 2 && p <= segment.degree; ++p) {
      for (int v = 0; v < shape.packs; ++v) {
        Pack& lower = out[(p - 2) * shape.packs + v];
        Pack bubble{};
        if (p < segment.terms + 2)
          bubble = P::times(inverses(shape, segment.table, p)[v], P::packs(reduced)[p * shape.packs + v]);
        P::template add_product<-1>(bubble, ratios(shape, segment.table, p - 2)[v], lower);
        out[p * shape.packs + v] = bubble;
        lower = P::minus(lower, bubble);
      }
    }
  }

  static void trace(Shape shape, const Real* nodes, const Real* series, int count, double* values) {
    static_assert(channels == block_rows);
    for (int p = 0; p < count; ++p) {
      Pack sums[channels]{};
      for (int v = 0; v < shape.packs; ++v) {
        const Pack term = P::packs(series)[p * shape.packs + v];
        for (int c = 0; c < channels; ++c)
          P::add_product(sums[c], P::packs(nodes)[c * shape.packs + v], term);
      }
      Scalar totals[channels];
      P::add_up(sums, totals);
      for (int c = 0; c < channels; ++c) {
        values[p * channel_reals + 2 * c] = totals[c].re;
        values[p * channel_reals + 2 * c + 1] = totals[c].im;
      }
    }
  }

  static void combine(Shape shape, const Real* vectors, const double* weights, int count, Real* out) {
    for (int v = 0; v < shape.packs; ++v) {
      Pack sum{};
      for (int p = 0; p < count; ++p)
        sum = P::plus(sum, P::scaled(static_cast<Real>(weights[p]), P::packs(vectors)[p * shape.packs + v]));
      P::packs(out)[v] = sum;
    }
  }

  static double energy(Shape shape, const Real* squares, const Real* u, const Real* u_slope,
                       const Real* adjoint, const Real* adjoint_slope) {
    Pack sum{};
    for (int v = 0; v < shape.packs; ++v) {
      P::add_product(sum, P::packs(squares)[v], P::times(P::packs(u)[v], P::packs(adjoint)[v]));
      P::add_product(sum, P::packs(u_slope)[v], P::packs(adjoint_slope)[v]);
    }
    return P::total(sum.re);
  }
};

/// Between the lattice and a segment, with the channels in the lanes.
template <int Bytes>
struct LatticeKernels {
  static_assert(taps == channel_reals);
  static constexpr int lanes = Bytes / sizeof(double), parts = channel_reals / lanes;
  typedef double Vector __attribute__((vector_size(Bytes), aligned(sizeof(double)), may_alias));

  /// The first tap of Gauss's node q, and the weights of all.
  [[gnu::always_inline]] static std::ptrdiff_t weigh(const Sampling& rule, Window window, int q,
                                                     double* weights) {
    const double place = window.middle + window.half * rule.nodes[q];
    const auto cell = static_cast<std::ptrdiff_t>(place);
    assert(cell >= taps / 2 - 1);
    const double offset = place - static_cast<double>(cell) - 0.5;
    for (int i = 0; i < parts; ++i) {
      Vector sum{};
      for (int d = taps - 1; d >= 0; --d)
        sum = sum * offset + reinterpret_cast<const Vector*>(rule.lagrange[d])[i];
      reinterpret_cast<Vector*>(weights)[i] = sum;
    }
    return cell - (taps / 2 - 1);
  }

  static void sample(const Sampling& rule, Window window, const double* lattice, double* moments) {
    Vector values[most_terms][parts];
    for (int q = 0; q < rule.terms; ++q) {
      double weights[taps];
      const Vector* from =
          reinterpret_cast<const Vector*>(lattice + weigh(rule, window, q, weights) * channel_reals);
      for (int i = 0; i < parts; ++i) {
        Vector sum{};
        for (int j = 0; j < taps; ++j) sum += weights[j] * from[j * parts + i];
        values[q][i] = sum;
      }
    }
    for (int p = 0; p < rule.terms; ++p) {
      Vector sums[parts]{};
      for (int q = 0; q < rule.terms; ++q)
        for (int i = 0; i < parts; ++i) sums[i] += rule.moments[p][q] * values[q][i];
      for (int i = 0; i < parts; ++i) reinterpret_cast<Vector*>(moments)[p * parts + i] = sums[i];
    }
  }

  static void spread(const Sampling& rule, Window window, const double* values, double weight,
                     double* lattice) {
    for (int q = 0; q < rule.terms; ++q) {
      Vector sums[parts]{};
      for (int p = 0; p < rule.terms; ++p)
        for (int i = 0; i < parts; ++i)
          sums[i] += rule.moments[p][q] * reinterpret_cast<const Vector*>(values)[p * parts + i];
      double weights[taps];
      Vector* to = reinterpret_cast<Vector*>(lattice + weigh(rule, window, q, weights) * channel_reals);
      for (int j = 0; j < taps; ++j)
        for (int i = 0; i < parts; ++i) to[j * parts + i] += weights[j] * (weight * sums[i]);
    }
  }
};

}  // namespace
}  // namespace colonnade::walls::lanes
