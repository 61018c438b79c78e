// The hot loops of the factorization and the tree solves. Each vector path has its own copy.
//
// They put one box in each lane of a vector, so that small matrices of any size run at full width. A "pack"
// is one complex number for each lane: all real parts, then all imaginary ones. A "shared" matrix is the same
// for all lanes: ordinary complex numbers, row by row.
#pragma once

#include <cstdint>

namespace colonnade::simd {

using Count = std::int64_t;

/// A lower triangle is stored by rows, each rounded up to an even length. This is where a row starts.
static constexpr Count triangle_row(Count row) {
  return (row / 2 + 1) * (row / 2 + row % 2) * 2;
}

/// Work space for one call.
template <class Real>
struct Scratch {
  Real* memory;
  Count packs;
};

/// With D the kernel inside a leaf, X its material and U its ports, K = D^-1 - X is complex symmetric.
/// Sources p and port fields g give the field K^-1 (p + V g), with V = D^-1 U. The leaf answers g with the
/// charges S g, where S = V^T K^-1 V - U^T V.
template <class Real>
struct Leaf {
  Count columns, slots, profiles, size, ports;
  /// The unknowns are then the Hz of a CurlForm, with one more column of them on the left.
  bool of_curl;
  Count first_ey;
  const Real* basis;    ///< Each profile's real values in the slots, row by row. See hbs::LeafBasis.
  const Real* weights;  ///< The weights of a curl's differences, shared.
  const Real* inverse;  ///< D^-1, shared.
  const Real* spread;   ///< V^T, shared.
  const Real* bare;     ///< -U^T V, shared.
};

/// The material of the columns of one pack of leaves.
template <class Real>
struct Material {
  Count columns, link_count;
  bool first;  ///< Whether no column comes before these. Otherwise `linked` reaches back to that one too.
  const Real* diagonal;
  const Real* linked;
  const int* links;  ///< For each: an Ex, an Ey, and the columns from the one to the other.
};

/// Siblings touch through C = 2 F G^T, of rank `bridge`. For each child and side, `map` takes the child's
/// port to the parent's, and where it faces its sibling also to the bridge: the rows are
/// (left | right, F^T) for the left child and (G^T, left | right) for the right one.
template <class Real>
struct Merge {
  Count child[2], parent[2], bridge;
  const Real* map[2][2];
};

template <class Real>
struct Kernels {
  Count lanes;

  void (*factor_leaf)(const Leaf<Real>&, const Material<Real>&, Real* factors, Real* response,
                      Scratch<Real> scratch);
  /// `first` and `second` are two consecutive packs of children.
  void (*factor_merge)(const Merge<Real>&, const Real* first, const Real* second, Real* factors,
                       Real* response, Scratch<Real> scratch);

  /// `values` holds `size` ordinary complex numbers for each lane: sources going up, fields coming down.
  void (*leaf_up)(const Leaf<Real>&, const Real* factors, const Real* values, Real* charges,
                  Scratch<Real> scratch);
  void (*leaf_down)(const Leaf<Real>&, const Real* factors, const Real* fields, Real* values,
                    Scratch<Real> scratch);
  /// `children` is two consecutive packs. `held` keeps 2 bridge packs from the way up for the way down.
  void (*merge_up)(const Merge<Real>&, const Real* factors, const Real* children, Real* held, Real* charges,
                   Scratch<Real> scratch);
  void (*merge_down)(const Merge<Real>&, const Real* factors, const Real* fields, const Real* held,
                     Real* children, Scratch<Real> scratch);
};

}  // namespace colonnade::simd
