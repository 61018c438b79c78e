#include "solver/posts/response/block_kernels.hpp"

#include "core/lanes/packs.hpp"

namespace colonnade {
namespace {

using posts::BlockKernels;
using posts::radial_nodes;
using Count = BlockKernels::Count;
typedef double Whole __attribute__((vector_size(register_bytes), aligned(sizeof(double)), may_alias));

/// A whole register, or one complex number.
template <int Width>
struct Register {
  typedef double Type __attribute__((vector_size(Width * sizeof(double))));
};

/// One register of one entry of a product.
template <int... Lane>
inline void add_entry(const double* a, Count a_step, const double* b, Count b_step, Count depth, double sign,
                      double* out, std::integer_sequence<int, Lane...>) {
  constexpr int width = sizeof...(Lane);
  using Part = typename Register<width>::Type;
  const auto load = [](const double* from) {
    Part part;
    __builtin_memcpy(&part, from, sizeof part);
    return part;
  };
  Part straight{}, crossed{};
  for (Count k = 0; k < depth; ++k) {
    const Part left = load(a + k * a_step), right = load(b + k * b_step);
    straight += left * right;
    crossed += left * __builtin_shufflevector(right, right, (Lane ^ 1)...);
  }
  const Part sum = load(out) +
                   sign * __builtin_shufflevector(straight, crossed, (Lane + Lane % 2 * width)...) +
                   Part{(Lane % 2 == 0 ? -sign : sign)...} *
                       __builtin_shufflevector(straight, crossed, ((Lane ^ 1) + Lane % 2 * width)...);
  __builtin_memcpy(out, &sum, sizeof sum);
}

void add_products(BlockKernels::Lists a, BlockKernels::Lists b, BlockKernels::Sizes sizes, double sign,
                  double* out, Count out_row_step) {
  for (Count i = 0; i < sizes.rows; ++i) {
    for (Count j = 0; j < sizes.columns; ++j) {
      const double *left = a.first + i * a.row_step, *right = b.first + j * b.column_step;
      double* entry = out + i * out_row_step + j * sizes.width;
      Count at = 0;
      for (; at + lanes <= sizes.width; at += lanes)
        add_entry(left + at, a.column_step, right + at, b.row_step, sizes.depth, sign, entry + at, each_lane);
      for (; at < sizes.width; at += 2) {
        add_entry(left + at, a.column_step, right + at, b.row_step, sizes.depth, sign, entry + at,
                  std::make_integer_sequence<int, 2>{});
      }
    }
  }
}

/// The last register of a list, and the last tile of rows, overlap those before them.
template <int Rows, int Width>
void combine_in_tiles(const double* weights, const double* in, Count in_step, BlockKernels::Sizes sizes,
                      double* out) {
  for (Count next_row = 0; next_row < sizes.rows; next_row += Rows) {
    const Count row = next_row + Rows <= sizes.rows ? next_row : sizes.rows - Rows;
    const double* own = weights + row * sizes.depth;
    for (Count next = 0; next < sizes.width; next += Width) {
      const Count at = next + Width <= sizes.width ? next : sizes.width - Width;
      typename Register<Width>::Type sums[Rows] = {}, part;
      for (Count k = 0; k < sizes.depth; ++k) {
        __builtin_memcpy(&part, in + k * in_step + at, sizeof part);
#pragma GCC unroll 8
        for (int i = 0; i < Rows; ++i) sums[i] += own[i * sizes.depth + k] * part;
      }
#pragma GCC unroll 8
      for (int i = 0; i < Rows; ++i) {
        part = sums[i];
        __builtin_memcpy(out + (row + i) * sizes.width + at, &part, sizeof part);
      }
    }
  }
}

void combine(const double* weights, const double* in, Count in_step, BlockKernels::Sizes sizes, double* out) {
  if (sizes.width < lanes) return combine_in_tiles<1, 2>(weights, in, in_step, sizes, out);
  if (sizes.rows >= 8) return combine_in_tiles<8, lanes>(weights, in, in_step, sizes, out);
  if (sizes.rows >= 3) return combine_in_tiles<3, lanes>(weights, in, in_step, sizes, out);
  combine_in_tiles<1, lanes>(weights, in, in_step, sizes, out);
}

void add_moments(const BlockKernels::Sample* samples, Count count, int factors, int degree, double* out,
                 Count factor_step, Count shape_step) {
  for (const BlockKernels::Sample* sample = samples; sample < samples + count; ++sample) {
    double lower = 0, shape = 1;
    for (int n = 0; n <= degree; ++n) {
      for (int at = 0; at < radial_nodes; at += lanes) {
        const Whole radial = shape * *reinterpret_cast<const Whole*>(sample->radial + at);
        double* sums = out + n * shape_step + sample->node + at;
        for (int f = 0; f < factors; ++f)
          *reinterpret_cast<Whole*>(sums + f * factor_step) += sample->factors[f] * radial;
      }
      const double share = n / (n + 1.0), raised = sample->t * shape,
                   higher = raised + share * (raised - lower);
      lower = shape;
      shape = higher;
    }
  }
}

constexpr BlockKernels table{add_products, combine, add_moments};

}  // namespace

template <>
const BlockKernels& kernels_on<BlockKernels, this_path>() {
  return table;
}

}  // namespace colonnade
