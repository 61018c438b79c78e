// Finds the part of Hz that varies too quickly across the thickness for the profiles: above all the fields at
// corners. For that part G^-1 is finite differences, so the equation is a stencil on nine nodes,
//   A u = f,   A = D^T (1 / local - chi') D - mass,
// and a few Jacobi sweeps with Chebyshev's weights solve it. They cost far less than one product with G.
//
// A field on nodes has one more column than the contrast, on its left. These nodes keep their values: the
// outer rows, the first and last columns, and those at the surface of a metal, where the sweeps would
// diverge.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>
#include <utility>

#include "core/machine/parallel.hpp"
#include "core/machine/wide.hpp"
#include "solver/grid/contrast.hpp"
#include "solver/grid/curl/differences.hpp"
#include "solver/grid/curl/profiles.hpp"

namespace colonnade::curl {

template <class Real>
class Relaxation {
 public:
  /// `material` is chi'. It damps errors of at least `slowest` radians for each cell.
  Relaxation(const Differences<Real>& differences, const Contrast& material, double slowest)
      : rows_(differences.form().rows()),
        columns_(material.diagonal.columns() + 1),
        margin_(rows_ + 1),
        stride_(columns_ * rows_ + 2 * margin_),
        corners_(!material.links.empty()),
        lowest_(std::min(slowest * slowest / 4, highest / 4)),
        sweeps_(static_cast<int>(
            std::ceil(std::acosh(1 / error_left) / std::acosh((highest + lowest_) / (highest - lowest_))))) {
    for (int entry = 0; entry < entries; ++entry) {
      if (corners_ || (entry != rising && entry != falling))
        planes_[entry] = Buffer(2 * stride_ * sizeof(Real));
    }
    parallel_for(columns_, columns_per_task,
                 [&](Index begin, Index end) { assemble(differences, material, begin, end); });
    const std::vector<bool> inner = inner_rows(differences.form());
    parallel_for(columns_ - 2, columns_per_task,
                 [&](Index begin, Index end) { invert_diagonal(inner, begin + 1, end + 1); });
  }

  /// A better u, for the sources f.
  Field improve(const Field& sources, const Field& guess) const {
    assert(sources.columns() == columns_ && sources.slots() == rows_ && guess.size() == sources.size());
    Field result(columns_, sources.slots(), sources.precision());
    const double middle = (highest + lowest_) / 2, radius = (highest - lowest_) / 2;
    parallel_for(columns_, columns_per_task, [&](Index begin, Index end) {
      // Each sweep reaches one column, so a task starts with as many more on either side, and drops them.
      const auto span = [&](Index more) {
        return std::pair{std::max<Index>(0, begin - more), std::min(columns_, end + more)};
      };
      const auto [low, high] = span(sweeps_);
      Window u(low, high, rows_), rest = u, change = u;
      rest.read(sources);
      u.read(guess);
      double ratio = radius / middle;
      for (int left = sweeps_ - 1; left >= 0; --left) {
        const bool first = left == sweeps_ - 1;
        const double next = first ? ratio : 1 / (2 * middle / radius - ratio);
        const auto keep = static_cast<Real>(next * ratio),
                   gain = static_cast<Real>(first ? 1 / middle : 2 * next / radius);
        ratio = next;
        const auto [from, to] = span(left);
        subtract_product(first ? u : change, from, to, rest);
        const Real *a = plane(inverse, 0) + from * rows_, *b = plane(inverse, 1) + from * rows_;
        const Real *x = rest.at(from)[0], *y = rest.at(from)[1];
        Real *dx = change.at(from)[0], *dy = change.at(from)[1], *ux = u.at(from)[0], *uy = u.at(from)[1];
        const Index count = (to - from) * rows_;
#pragma omp simd
        for (Index i = 0; i < count; ++i) {
          const Real re = keep * dx[i] + gain * (a[i] * x[i] - b[i] * y[i]);
          const Real im = keep * dy[i] + gain * (a[i] * y[i] + b[i] * x[i]);
          dx[i] = re;
          dy[i] = im;
          ux[i] += re;
          uy[i] += im;
        }
      }
      u.write(begin, end, result);
    });
    return result;
  }

 private:
  /// A task's stencil and fields stay in the second cache.
  static constexpr Index columns_per_task = 96;
  /// The scaled A has no eigenvalue above this.
  static constexpr double highest = 2;
  /// The sweeps leave this share of an error, which is about what the factors leave of theirs.
  static constexpr double error_left = 0.1;
  /// Chebyshev's weights are for a real spectrum. They bear couplings about this far out of phase.
  static constexpr double most_out_of_phase = 0.15;

  /// A's entries from a node to itself, to the one above, and to the next column's in the same row, above and
  /// below. A is symmetric, so that is all. The last is the reciprocal that Jacobi's method divides by.
  enum Entry { self, above, beside, rising, falling, inverse, entries };

  /// Some columns of a field on nodes, with real and imaginary parts apart and a margin of zeros.
  struct Window {
    Window(Index begin, Index end, Index rows)
        : begin(begin), end(end), rows(rows), stride((end - begin + 4) * rows), values(2 * stride) {}

    std::array<Real*, 2> at(Index column) {
      assert(column >= begin && column <= end);
      Real* real = values.data() + (column - begin + 2) * rows;
      return {real, real + stride};
    }
    std::array<const Real*, 2> at(Index column) const {
      const Real* real = values.data() + (column - begin + 2) * rows;
      return {real, real + stride};
    }

    void read(const Field& field) {
      const auto* in = reinterpret_cast<const Real*>(field.data<Real>() + begin * rows);
      Real *re = at(begin)[0], *im = at(begin)[1];
      const Index count = (end - begin) * rows;
#pragma omp simd
      for (Index i = 0; i < count; ++i) {
        re[i] = in[2 * i];
        im[i] = in[2 * i + 1];
      }
    }

    void write(Index from, Index to, Field& field) const {
      auto* out = reinterpret_cast<Real*>(field.data<Real>() + from * rows);
      const Real *re = at(from)[0], *im = at(from)[1];
      const Index count = (to - from) * rows;
#pragma omp simd
      for (Index i = 0; i < count; ++i) {
        out[2 * i] = re[i];
        out[2 * i + 1] = im[i];
      }
    }

    Index begin, end, rows, stride;
    std::vector<Real> values;
  };

  /// The real parts of an entry for every node, or the imaginary ones.
  const Real* plane(int entry, int part) const {
    return planes_[entry].template as<Real>() + part * stride_ + margin_;
  }

  /// The slots of the contrast's column c, and the links to its Ey, involve only the node columns c and c
  /// + 1.
  void assemble(const Differences<Real>& differences, const Contrast& material, Index begin, Index end) {
    using Value = std::complex<Real>;
    const CurlForm& form = differences.form();
    const Index slots = form.slot_count(), links = std::ssize(material.links);
    std::vector<Value> weight, squared, background;
    for (const CurlForm::Difference& each : form.slots) {
      weight.emplace_back(each.weight);
      squared.emplace_back(each.weight * each.weight);
      background.emplace_back(each.weight * each.weight / each.local);
    }
    // Two columns of nodes, of which the left is finished in each turn.
    std::array<std::vector<Value>, inverse> a;
    a.fill(std::vector<Value>(2 * rows_));
    for (Index column = begin - 1; column < end; ++column) {
      for (Index row = 0; row < rows_; ++row) a[self][rows_ + row] = static_cast<Real>(-form.mass[row]);
      const bool exists = column >= 0 && column < columns_ - 1;
      for (int slot = 0; exists && slot < differences.live_slots(column); ++slot) {
        const Value g =
            background[slot] - squared[slot] * material.diagonal.data<Real>()[column * slots + slot];
        const Index own = rows_ + form.slots[slot].row, other = slot < form.first_ey ? own + 1 : own - rows_;
        a[self][own] += g;
        a[self][other] += g;
        (slot < form.first_ey ? a[above][own] : a[beside][other]) -= g;
      }
      for (Index k = 0; exists && k < links; ++k) {
        const auto [ex, ey, step] = material.links[k];
        if (column < step) continue;
        const Value value = material.linked.data<Real>()[(column - step) * links + k];
        // The two differences meet in the row `shared`, and that of Ex goes on to `other`.
        const Index lower = form.slots[ex].row, shared = form.slots[ey].row, other = 2 * lower + 1 - shared;
        if (value == Value{} || std::abs(other - shared) != 1) continue;
        const Value g = weight[ex] * weight[ey] * value * Real((other < shared) == (step == 1) ? -1 : 1);
        const Index side = step == 1 ? 0 : rows_, from = step == 1 ? other : shared;
        a[self][side + shared] += g + g;
        a[beside][shared] -= g;
        a[above][side + lower] -= g;
        a[from == lower ? rising : falling][from] += g;
      }
      for (int entry = 0; entry < inverse; ++entry) {
        if (planes_[entry].bytes() == 0) continue;
        Real* out = planes_[entry].template as<Real>() + margin_ + column * rows_;
        for (Index row = 0; row < rows_; ++row) {
          if (column >= begin) {
            out[row] = a[entry][row].real();
            out[stride_ + row] = a[entry][row].imag();
          }
          a[entry][row] = std::exchange(a[entry][rows_ + row], Value{});
        }
      }
    }
  }

  /// Dividing by half the sum of a row's magnitudes, in the diagonal's phase, bounds the spectrum by 2.
  void invert_diagonal(const std::vector<bool>& inner, Index begin, Index end) {
    const std::array<Index, inverse> offsets{0, 1, rows_, rows_ + 1, rows_ - 1};
    const Index first = begin * rows_, count = (end - begin) * rows_;
    const Real *re = plane(self, 0) + first, *im = plane(self, 1) + first;
    std::vector<Real> work(2 * count);
    Real *sum = work.data(), *astray = sum + count;
    for (int entry = above; entry <= (corners_ ? falling : beside); ++entry) {
      const Real counts = entry <= beside ? 1 : 0;
      for (const Index from : {first, first - offsets[entry]}) {
        const Real *a = plane(entry, 0) + from, *b = plane(entry, 1) + from;
#pragma omp simd
        for (Index i = 0; i < count; ++i) {
          const Real along = a[i] * re[i] + b[i] * im[i], across = b[i] * re[i] - a[i] * im[i];
          sum[i] += std::sqrt(a[i] * a[i] + b[i] * b[i]);
          astray[i] += counts * (std::abs(across) + (std::abs(along) + along) / 2);
        }
      }
    }
    Real* out = planes_[inverse].template as<Real>() + margin_ + first;
    for (Index i = 0; i < count;) {
      for (Index row = 0; row < rows_; ++row, ++i) {
        const Real norm = re[i] * re[i] + im[i] * im[i];
        if (!inner[row] || !(astray[i] < Real{most_out_of_phase} * norm)) continue;
        const Real scale = Real{highest} / (norm + std::sqrt(norm) * sum[i]);
        out[i] = scale * re[i];
        out[stride_ + i] = -scale * im[i];
      }
    }
  }

  /// out -= A u, in the columns [begin, end).
  COLONNADE_WIDE void subtract_product(const Window& u, Index begin, Index end, Window& out) const noexcept {
    assert(begin >= u.begin && end <= u.end && begin >= out.begin && end <= out.end && end <= columns_);
    const Real *x = u.at(begin)[0], *y = u.at(begin)[1];
    Real *re = out.at(begin)[0], *im = out.at(begin)[1];
    const Index r = rows_, s = stride_, first = begin * rows_, count = (end - begin) * rows_;
    if (corners_) {
      const Real *a = plane(rising, 0) + first, *b = plane(falling, 0) + first;
#pragma omp simd
      for (Index i = 0; i < count; ++i) {
        const Index p = i + r + 1, q = i - r - 1, m = i + r - 1, n = i - r + 1;
        re[i] -= a[i] * x[p] - a[s + i] * y[p] + a[q] * x[q] - a[s + q] * y[q] +
                 (b[i] * x[m] - b[s + i] * y[m] + b[n] * x[n] - b[s + n] * y[n]);
        im[i] -= a[i] * y[p] + a[s + i] * x[p] + a[q] * y[q] + a[s + q] * x[q] +
                 (b[i] * y[m] + b[s + i] * x[m] + b[n] * y[n] + b[s + n] * x[n]);
      }
    }
    const Real *a = plane(above, 0) + first, *b = plane(beside, 0) + first, *c = plane(self, 0) + first;
#pragma omp simd
    for (Index i = 0; i < count; ++i) {
      const Index p = i + 1, q = i - 1, m = i + r, n = i - r;
      re[i] -= a[i] * x[p] - a[s + i] * y[p] + a[q] * x[q] - a[s + q] * y[q] +
               (b[i] * x[m] - b[s + i] * y[m] + b[n] * x[n] - b[s + n] * y[n]) +
               (c[i] * x[i] - c[s + i] * y[i]);
      im[i] -= a[i] * y[p] + a[s + i] * x[p] + a[q] * y[q] + a[s + q] * x[q] +
               (b[i] * y[m] + b[s + i] * x[m] + b[n] * y[n] + b[s + n] * x[n]) +
               (c[i] * y[i] + c[s + i] * x[i]);
    }
  }

  Index rows_, columns_, margin_, stride_;
  bool corners_;  ///< Without links there is no `rising` or `falling`.
  double lowest_;
  int sweeps_;
  std::array<Buffer, entries> planes_;
};

}  // namespace colonnade::curl
