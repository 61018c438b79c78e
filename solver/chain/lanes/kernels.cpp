// The kernels between the lattice and a segment, which have the channels in the lanes, and the table of all.
#include "solver/chain/lanes/kernels.hpp"

#include "solver/chain/lanes/segment.hpp"
#include "solver/chain/lanes/wall.hpp"

namespace colonnade {
namespace walls::lanes {
namespace {

typedef double Doubles __attribute__((vector_size(register_bytes), aligned(sizeof(double)), may_alias));
/// The vectors that hold all channels, or the weights of all taps.
constexpr int parts = channel_reals * sizeof(double) / register_bytes;
static_assert(taps == channel_reals);

/// The first tap of Gauss's node q, and the weights of all.
[[gnu::always_inline]] inline long weigh(const Sampling& rule, Window window, int q, double* weights) {
  const double place = window.middle + window.half * rule.nodes[q];
  const auto cell = static_cast<long>(place);
  assert(cell >= taps / 2 - 1);
  const double offset = place - static_cast<double>(cell) - 0.5;
  for (int i = 0; i < parts; ++i) {
    Doubles sum{};
    for (int d = taps - 1; d >= 0; --d)
      sum = sum * offset + reinterpret_cast<const Doubles*>(rule.lagrange[d])[i];
    reinterpret_cast<Doubles*>(weights)[i] = sum;
  }
  return cell - (taps / 2 - 1);
}

void sample(const Sampling& rule, Window window, const double* lattice, double* moments) {
  Doubles values[most_terms][parts];
  for (int q = 0; q < rule.terms; ++q) {
    double weights[taps];
    const Doubles* from =
        reinterpret_cast<const Doubles*>(lattice + weigh(rule, window, q, weights) * channel_reals);
    for (int i = 0; i < parts; ++i) {
      Doubles sum{};
      for (int j = 0; j < taps; ++j) sum += weights[j] * from[j * parts + i];
      values[q][i] = sum;
    }
  }
  for (int p = 0; p < rule.terms; ++p) {
    Doubles sums[parts]{};
    for (int q = 0; q < rule.terms; ++q)
      for (int i = 0; i < parts; ++i) sums[i] += rule.moments[p][q] * values[q][i];
    for (int i = 0; i < parts; ++i) reinterpret_cast<Doubles*>(moments)[p * parts + i] = sums[i];
  }
}

void spread(const Sampling& rule, Window window, const double* values, double weight, double* lattice) {
  for (int q = 0; q < rule.terms; ++q) {
    Doubles sums[parts]{};
    for (int p = 0; p < rule.terms; ++p)
      for (int i = 0; i < parts; ++i)
        sums[i] += rule.moments[p][q] * reinterpret_cast<const Doubles*>(values)[p * parts + i];
    double weights[taps];
    Doubles* to = reinterpret_cast<Doubles*>(lattice + weigh(rule, window, q, weights) * channel_reals);
    for (int j = 0; j < taps; ++j)
      for (int i = 0; i < parts; ++i) to[j * parts + i] += weights[j] * (weight * sums[i]);
  }
}

constexpr Kernels<Real> table{lanes,  condense, load,    expand,  trace,  eliminate, forward, backward,
                              finish, mismatch, product, combine, energy, sample,    spread};

}  // namespace
}  // namespace walls::lanes

template <>
const walls::lanes::Kernels<Real>& kernels_on<walls::lanes::Kernels<Real>, this_path>() {
  return walls::lanes::table;
}

}  // namespace colonnade
