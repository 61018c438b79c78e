#include "solver/round/bessel.hpp"

#include <algorithm>

#include "core/fourier/chirp_sum.hpp"
#include "core/machine/parallel.hpp"
#include "core/machine/wide.hpp"

namespace colonnade::round {
namespace {

constexpr double samples_per_period = 10;
/// Three terms of Hankel's expansion are good to 4e-5 from these arguments on.
constexpr int asymptotic_terms = 3;
constexpr double least_asymptotic = 32, asymptotic_per_order_squared = 8;
/// Each block of targets reaches so many times as far as the last.
constexpr Index block_growth = 8;
/// A block's fast sums cost about as much as so many direct targets.
constexpr Index least_fast_block = 300;

double parity(int order) {
  return order % 2 == 0 ? 1 : -1;
}

/// Adds the terms from `first` on to the targets in [begin, end), where all arguments are large. There
/// J(x) = the sum over s = +-1 and over k of (s i)^k a_k exp(s i (x - phase)) / (sqrt(2 pi x) x^k).
void add_asymptotic(int order, double step, const std::vector<Vector>& columns, Index first, Index begin,
                    Index end, std::vector<Vector>& out) {
  const Index count = std::ssize(columns.front()) - ghosts - first;
  for (const double sign : {1.0, -1.0}) {
    const ChirpSum sum({static_cast<double>(first), 1, count},
                       {sign * step * static_cast<double>(begin), sign * step, end - begin});
    parallel_for(std::ssize(columns), 1, [&](Index column, Index) {
      Buffer work = sum.work_space();
      Vector in(columns[column].begin() + ghosts + first, columns[column].end()), summed(end - begin);
      Complex factor = std::polar(1 / std::sqrt(2 * pi), -sign * (2 * order + 1) * pi / 4);
      for (int k = 0; k < asymptotic_terms; ++k) {
        for (Index j = 0; j < count; ++j) {
          const auto place = static_cast<double>(first + j);
          in[j] /= k == 0 ? std::sqrt(place) : place;
        }
        sum.apply(in, summed, work);
        for (Index i = begin; i < end; ++i)
          out[column][ghosts + i] +=
              factor * std::pow(step * static_cast<double>(i), -k - 0.5) * summed[i - begin];
        factor *= Complex(0, sign * (4.0 * order * order - (2 * k + 1) * (2 * k + 1)) / (8 * (k + 1)));
      }
    });
  }
}

}  // namespace

Complex hankel_log_slope(int order, Complex z) {
  // With w = -i z, H_n is a multiple of (-2 i)^n times the integral over all u of
  // exp(-u^2) u^(2n) (1 + u^2 / 2w)^(n - 1/2), for n = 0 and 1. Its branch points lie about sqrt |z| from the
  // path.
  const double step = std::clamp(std::sqrt(std::abs(z)) / 5, 1e-4, 0.4);
  Complex zeroth = 0, first = 0;
  for (double u = step / 2; u < 6.5; u += step) {
    const Complex root = std::sqrt(1.0 + imaginary_unit * u * u / (2.0 * z));
    zeroth += std::exp(-u * u) / root;
    first += std::exp(-u * u) * u * u * root;
  }
  // H_(n + 1) / H_n. The recurrence is stable upwards.
  Complex ratio = -2.0 * imaginary_unit * first / zeroth;
  for (int n = 1; n <= order; ++n) ratio = 2.0 * n / z - 1.0 / ratio;
  return static_cast<double>(order) / z - ratio;
}

COLONNADE_WIDE void Taps::spread(Complex value, Vector& onto) const noexcept {
  assert(first + taps <= std::ssize(onto));
  for (int i = 0; i < taps; ++i) onto[first + i] += weights[i] * value;
}

Axis Axis::resolving(double end, double rate) {
  return covering(end, 2 * pi / (samples_per_period * std::max(rate, 1.0)));
}

Taps Axis::taps_at(Complex x) const {
  static constexpr auto scales = [] {
    std::array<double, taps> all{};
    for (int i = 0; i < taps; ++i) {
      all[i] = 1;
      for (int j = 0; j < taps; ++j) all[i] /= j == i ? 1 : i - j;
    }
    return all;
  }();
  Taps found{static_cast<Index>(x.real() / step) + 1, {}};
  assert(x.real() >= 0 && found.first + taps <= count);
  const Complex place = x / step + static_cast<double>(ghosts - found.first);
  Complex before = 1, after = 1;
  for (int i = 0; i < taps; ++i)
    found.weights[i] = scales[i] * before, before *= place - static_cast<double>(i);
  for (int i = taps - 1; i >= 0; --i) found.weights[i] *= after, after *= place - static_cast<double>(i);
  return found;
}

BesselTable::BesselTable(int order, double limit) : cubics_(static_cast<std::size_t>(limit * density) + 2) {
  double a = ::jn(order, -1 / density), b = ::jn(order, 0), c = ::jn(order, 1 / density), place = 2;
  for (std::array<double, 4>& cubic : cubics_) {
    const double d = ::jn(order, place++ / density);
    cubic = {b, c - a / 3 - b / 2 - d / 6, (a + c) / 2 - b, (d - a) / 6 + (b - c) / 2};
    a = b, b = c, c = d;
  }
}

RadiusBessels::RadiusBessels(int order, double radius, double limit) : axis_(Axis::resolving(limit, radius)) {
  for (Index i = 0; i < axis_.count; ++i) {
    const Bessels found = bessels(order, axis_[i] * radius);
    for (std::size_t which = 0; which < found.size(); ++which) values_[which].push_back(found[which]);
  }
}

std::vector<Vector> bessel_sums(int order, const Axis& from, std::vector<Vector> columns, const Axis& to) {
  for (Vector& column : columns)
    for (Index j = 1; j <= ghosts; ++j) column[ghosts + j] += parity(order) * column[ghosts - j];
  const Index sources = from.count - ghosts, targets = to.count - ghosts;
  const double step = from.step * to.step;
  const double large = std::max(least_asymptotic, asymptotic_per_order_squared * order * order);

  struct Block {
    Index begin, end, direct;  ///< Targets, and the sources that they sum directly.
  };
  std::vector<Block> blocks;
  double largest = 0;
  for (Index begin = 0, end = least_fast_block; begin < targets; begin = end, end *= block_growth) {
    const Index last = std::min(end, targets);
    const double fast_from =
        last - begin < least_fast_block ? HUGE_VAL : large / (step * static_cast<double>(begin));
    blocks.push_back(
        {begin, last, static_cast<Index>(std::min(fast_from + 1, static_cast<double>(sources)))});
    largest = std::max(largest, step * static_cast<double>(last) * static_cast<double>(blocks.back().direct));
  }
  const BesselTable table(order, largest);
  std::vector<Vector> out(columns.size(), Vector(to.count));
  for (const Block& block : blocks) {
    parallel_for(block.end - block.begin, 64, [&](Index begin, Index end) {
      std::vector<double> row(block.direct);
      for (Index i = block.begin + begin; i < block.begin + end; ++i) {
        for (Index j = 0; j < block.direct; ++j) row[j] = table(step * static_cast<double>(i * j));
        for (std::size_t column = 0; column < columns.size(); ++column) {
          const Complex* values = columns[column].data() + ghosts;
          double real = 0, imaginary = 0;
#pragma omp simd reduction(+ : real, imaginary)
          for (Index j = 0; j < block.direct; ++j)
            real += row[j] * values[j].real(), imaginary += row[j] * values[j].imag();
          out[column][ghosts + i] = {real, imaginary};
        }
      }
    });
    if (block.direct < sources)
      add_asymptotic(order, step, columns, block.direct, block.begin, block.end, out);
  }
  for (Vector& column : out)
    for (Index i = 1; i <= ghosts; ++i) column[ghosts - i] = parity(order) * column[ghosts + i];
  return out;
}

}  // namespace colonnade::round
