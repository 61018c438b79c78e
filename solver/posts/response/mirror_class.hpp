// The wall's equations for the fields of one class: TM of one symmetry, with TE of the flipped one.
//
// With Q and {,} of layer_potentials.hpp, each mode's value and slope x obey, for every y,
//     outside:  Q(x, y) - {x, y} / 2 = -{what falls, y},
//     inside:   Q(x, y) + {x, y} / 2 = Q(w, y) + {w, y} / 2,
// where w is as in scatterer.hpp. The two sides share the field E along the wall, which is given by TM's
// values and TE's slopes: these are "kept". The other halves of x give H, and each mode eliminates its own.
// That H is continuous is then one complex symmetric system, whose error is the square of the basis's.
// The modes leave with t = -{regular wave, x}, and the light's wave i with
//     t = Q(x - w, w_i) - {x, w_i} / 2 + the symmetric part of the integral over the post in scatterer.hpp.
#pragma once

#include <variant>

#include "core/algebra/lu.hpp"
#include "solver/posts/response/layer_potentials.hpp"
#include "solver/posts/response/regular_traces.hpp"

namespace colonnade::posts {

/// Single precision leaves about 1e-5 of the response, which is enough up to this richness.
inline constexpr double richest_in_single = 2;

/// What drives a class, or what it answers, with a row for each field. Any of them may have no rows.
struct ClassWaves {
  /// The amplitudes of the real waves, with a column for each order.
  ByFamily<Blocks> modes, light;
  /// With a column for each function: more loads on the two sides, or else x outside and x - w inside.
  ByFamily<Blocks> outer, inner;
};

class MirrorClass {
 public:
  /// For TM of this symmetry. The basis and the tables must outlive it.
  MirrorClass(int symmetry, const OutlineBasis& basis, const WallTables& tables, const KernelTable& kernels,
              const LayerWeights& weights, const RegularTraces& traces);

  static int symmetry_of(int family, int tm_symmetry) {
    return family == tm_family ? tm_symmetry : tm_symmetry ^ 1;
  }
  /// The drive's modes must have rows. `with_inside` asks for the answer's `inner` and `light` too.
  ClassWaves solve(ClassWaves drive, bool with_inside) const;

 private:
  /// One family's modes on one side of the wall.
  struct Elimination {
    Range kept, dropped;
    Blocks inverse;   ///< Of the dropped functions' equations.
    Blocks coupling;  ///< What each kept function takes from the dropped ones.

    Blocks reduced(const Blocks& loads) const;
    /// x, from its kept half. The loads may have no rows.
    Blocks completed(const Blocks& kept_half, const Blocks& loads) const;
  };
  struct Family {
    int values = 0, varying = 0;  ///< The numbers of value functions, as in OutlineBasis.
    Elimination inner, outer;
    Blocks inner_form, mode_loads, light_traces;
    RealMatrix bracket;  ///< It combines x into {x, y} for each function y.
  };

  /// Returns what is left of the kept functions' equations. `sign` is 1 inside, and -1 outside.
  static Blocks eliminate(const Blocks& form, const RealMatrix& masses, int family, double sign,
                          Elimination& elimination);
  void factor(const ByFamily<Blocks>& inner, const ByFamily<Blocks>& outer, double richness);
  /// The kept halves of the inner modes, for the loads on them.
  ByFamily<Blocks> solved(ByFamily<Blocks> loads) const;
  /// w in the inner modes, and the transpose of that map.
  ByFamily<Blocks> added_by(const ByFamily<Blocks>& light) const;
  ByFamily<Blocks> tested_by_light(const ByFamily<Blocks>& loads) const;
  void add_volume(const ByFamily<Blocks>& light, ByFamily<Blocks>& tested) const;

  const WallTables& tables_;
  ByFamily<Family> families_;
  RegularTraces::Areas areas_;
  std::vector<double> scales_;  ///< Of the unknowns and the equations alike.
  std::variant<Lu<float>, Lu<double>> factors_;
};

}  // namespace colonnade::posts
