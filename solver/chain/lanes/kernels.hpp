// The work on one segment, with the modes in the lanes of vectors. Each vector path has its own copy.
//
// Along a segment of half-width h, with t from -1 to 1 and z = beta h, a mode's amplitude obeys
// d^2u/dt^2 + z^2 u = -h^2 g. It is expanded in P_0, P_1 and the bubbles P_p - P_{p-2}, up to a degree at
// which the result is exact to rounding. Each parity is then a tridiagonal system. Eliminating it from the
// top is the continued fraction of tan z, which needs no root, no exponential and no table, and is as good at
// cut-off as anywhere. What remains joins the segment's two ends: each sees `own` = beta cot(2z) of itself,
// and `across` = -beta / sin(2z) of the other.
//
// A wall's unknowns are the amplitudes of the segment ahead of it. With S for all that lies behind, and the
// link O from the next segment's amplitudes to this one's, a step of the elimination is
//     T = S + diag(own),      S <- O^T (diag(own) - diag(across) T^-1 diag(across)) O.
// It keeps T^-1 = F^T diag(d) F, with F unit lower triangular, so that a solve has no chain of dependences.
#pragma once

#include "solver/thickness/lattice_taps.hpp"

namespace colonnade::walls::lanes {

/// Matrices are worked on in blocks of at most so many rows.
inline constexpr int block_rows = 4;
/// The nodes that waves from outside load: both outer faces, and the next node beyond each.
inline constexpr int channels = 4;
/// The reals of one complex value for each channel.
inline constexpr int channel_reals = 2 * channels;
/// The most terms in a load's Legendre series on a segment.
inline constexpr int most_terms = 8;

/// A vector of modes is `packs` packs, each with `lanes` real parts and then as many imaginary ones. A matrix
/// is `modes` such rows. Every array is aligned for the widest vector, and its spare lanes are finite.
struct Shape {
  int modes = 0;  ///< A multiple of block_rows.
  int packs = 0, lanes = 0;
};

/// The constants of the passage between the lattice and a segment.
struct Sampling {
  int terms = 0;
  double nodes[most_terms] = {};
  double moments[most_terms][most_terms] = {};  ///< [p][q]: P_p at Gauss's node q, times its weight.
  double lagrange[taps][taps] = {};             ///< [d][j]: the power d in the weight of tap j.
};

/// A segment's place on the lattice, in its steps.
struct Window {
  double middle = 0, half = 0;
};

/// One segment's tridiagonal systems. `table` has two vectors for each degree from 0.
template <class Real>
struct Condensed {
  int degree = 0;  ///< At least terms + 1.
  int terms = 0;
  Real half = 0;
  Real* table = nullptr;
};

/// A piece that answers at both its ends also carries these two matrices along.
template <class Real>
struct FirstWall {
  Real* coupling = nullptr;  ///< From the first wall to the current one.
  Real* own = nullptr;       ///< Its upper triangle.
};

/// One source on one segment. "Near" is the end that the elimination meets first.
template <class Real>
struct Ends {
  Real *near, *far;
  Real *near_load, *far_load;  ///< `finish` turns each into the slope out of the segment.
};

/// A segment's `factor` is `own`, `across` and d, and then F by blocks of rows, without the zeros.
template <class Real>
struct Kernels {
  int lanes;
  /// Fills the table. If `factor` is not null, it gets `own` and `across`.
  void (*condense)(Shape, const Real* squares, Condensed<Real>, Real* factor);
  /// From the channels' moments to terms + 2 `reduced` vectors, and the loads on the left and right ends.
  void (*load)(Shape, Condensed<Real>, const Real* nodes, const double* moments, Real* reduced, Real* left,
               Real* right);
  /// The first `count` Legendre coefficients of the amplitudes. `series` needs room for two more.
  void (*expand)(Shape, Condensed<Real>, const Real* reduced, const Real* left, const Real* right, int count,
                 Real* series);
  /// The channels' values of `count` vectors.
  void (*trace)(Shape, const Real* nodes, const Real* series, int count, double* values);
  /// One step of the elimination. `schur` is the upper triangle of S, and `scratch` has room for six
  /// matrices.
  void (*eliminate)(Shape, const Real* link, Real* factor, Real* schur, FirstWall<Real>, Real* scratch);
  /// Takes the load from behind in `carried`, and leaves that on the next wall. `scratch` is one vector.
  void (*forward)(Shape, const Real* link, const Real* factor, Ends<Real>, Real* carried, Real* scratch);
  /// Takes the amplitudes on the next wall. `scratch` is two vectors.
  void (*backward)(Shape, const Real* transposed_link, const Real* factor, Ends<Real>, const Real* next,
                   Real* scratch);
  void (*finish)(Shape, const Real* factor, Ends<Real>);
  /// Adds the squared jump in the flux M u' across a wall to sums[0], and |M u'|^2 + |k u|^2 to sums[1].
  void (*mismatch)(Shape, const Real* link, const Real* behind, Ends<Real> ahead, Real* scratch,
                   double* sums);
  /// out = in^T matrix.
  void (*product)(Shape, const Real* matrix, const Real* in, Real* out);
  /// out = the sum of `count` vectors, each times a real weight.
  void (*combine)(Shape, const Real* vectors, const double* weights, int count, Real* out);
  /// Re of the sum over the modes of beta^2 u A + u' A'.
  double (*energy)(Shape, const Real* squares, const Real* u, const Real* u_slope, const Real* adjoint,
                   const Real* adjoint_slope);
  /// The integrals over t of P_p times each channel of `lattice`, in double precision for any Real.
  void (*sample)(const Sampling&, Window, const double* lattice, double* moments);
  /// The transpose of `sample`, times `weight`. It adds to `lattice`.
  void (*spread)(const Sampling&, Window, const double* values, double weight, double* lattice);
};

}  // namespace colonnade::walls::lanes
