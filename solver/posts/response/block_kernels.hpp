// The loops behind blocks.hpp and layer_potentials.hpp. Each vector path has its own copy.
#pragma once

#include <cstdint>

namespace colonnade::posts {

/// The nodes of one panel of kernel_table.hpp. They fill the widest register.
inline constexpr int radial_nodes = 8;

struct BlockKernels {
  using Count = std::int64_t;
  /// A matrix whose entries are lists of numbers. The steps count doubles.
  struct Lists {
    const double* first;
    Count row_step, column_step;
  };
  /// `width` doubles make one entry, and it is even.
  struct Sizes {
    Count rows, depth, columns, width;
  };
  /// One point of a quadrature on the outline.
  struct Sample {
    double t;
    Count node;  ///< The first of its radial panel.
    double radial[radial_nodes], factors[6];
  };

  /// out += sign a b, where the entries are lists of complex numbers that multiply one by one.
  void (*add_product)(Lists a, Lists b, Sizes sizes, double sign, double* out, Count out_row_step);
  /// List i of `out` is the sum over k of weights[i depth + k] times list k of `in`. `sizes` has no columns.
  void (*combine)(const double* weights, const double* in, Count in_step, Sizes sizes, double* out);
  /// Adds factors[f] P_n(t) radial[k] to out[f factor_step + n shape_step + node + k], for each sample.
  void (*add_moments)(const Sample* samples, Count count, int factors, int degree, double* out,
                      Count factor_step, Count shape_step);
};

}  // namespace colonnade::posts
