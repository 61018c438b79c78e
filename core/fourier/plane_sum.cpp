#include "core/fourier/plane_sum.hpp"

#include <algorithm>

#include "core/fourier/phasors.hpp"
#include "core/machine/parallel.hpp"
#include "core/machine/wide.hpp"

namespace colonnade {
namespace {

using SumAxis = PlaneSum::Axis;
using SumAxes = std::array<SumAxis, 2>;

/// One vector holds the kernel's weights. So many reach the rounding of single precision.
constexpr int widest_kernel = 8;
/// Phases are found for so many terms at a time.
constexpr Index phase_block = 64;
/// Radians. A phase that varies less than this over all places and terms is below single precision.
constexpr double flat_phase = 1e-8;
/// The quads of a row that one transform along y takes, which are four lines of the cache.
constexpr Index strip_quads = 8;
/// The quads that a thread transforms, or the places that it reads, before it takes its next piece.
constexpr Index piece_quads = 1 << 14, piece_places = 1 << 10;
/// On one core with AVX2: a phase, a multiplication and addition of quads, the weights of a kernel, a quad's
/// part in one halving of an FFT, its first touch, and a plan.
constexpr double phase_seconds = 2e-9, quad_seconds = 0.4e-9, weights_seconds = 15e-9,
                 halving_seconds = 0.35e-9, touch_seconds = 4e-9, plan_seconds = 1e-5;

SumAxis sum_axis(Interval places, double step, Interval band, int taps) {
  SumAxis axis{places.middle(), band.middle()};
  if (places.length() * band.length() < flat_phase) return axis;
  const double fine = pi / band.length(), half = std::ceil(places.length() / (2 * fine) + taps / 2.0);
  if (step > 0 && places.length() / step <= 2 * half) {
    axis.step = step;
    axis.count = std::llround(places.length() / step) + 1;
    axis.middle = places.low + step * static_cast<double>(axis.count >> 1);
  } else {
    axis.step = fine;
    axis.count = 2 * static_cast<Index>(half) + 1;
    axis.is_interpolated = true;
  }
  axis.length = QuadFft::length_from(std::max(2 * axis.count, Index{widest_kernel}));
  return axis;
}

/// I_0(shape sqrt(1 - offset^2)) exp(-shape). Its transform is taps exp(root - shape) / (2 root), with
/// root^2 = shape^2 - (taps turn / 2)^2.
double kaiser_bessel(double shape, double offset) {
  const double quarter = shape * shape * (1 - offset * offset) / 4;
  double sum = 1, term = 1;
  for (int n = 1; term > 1e-17 * sum; ++n) sum += term *= quarter / (n * n);
  return sum * std::exp(-shape);
}

/// The cells of one axis that a wavenumber is spread over.
struct Spread {
  Spread(const SumAxis& axis, const Stencil& kernel, double k) {
    if (axis.length == 1) return;
    const auto length = static_cast<double>(axis.length);
    const double turns = (k - axis.carrier) * axis.step * (1 / (2 * pi));
    first = kernel.weigh((turns - std::floor(turns)) * length, weights);
    if (first < 0) first += axis.length;
    count = kernel.taps();
  }

  Index first = 0;
  int count = 1;
  std::array<float, widest_kernel> weights{1};
};

/// Onto the rows from `low` up to `high`.
template <int Taps>
void spread_terms(const SumAxes& axes, const Stencil& kernel, std::span<const Point> k,
                  const Quad* amplitudes, Index width, Quad* store, Index low, Index high) {
  const Index columns = axes[0].length, rows = axes[1].length;
  for (Index n = 0; n < std::ssize(k); ++n) {
    const Spread y(axes[1], kernel, k[n].y);
    if ((y.first >= high || y.first + y.count <= low) && y.first + y.count <= rows + low) continue;
    const Spread x(axes[0], kernel, k[n].x);
    std::array<Index, Taps> cells;
#pragma GCC unroll 8
    for (int i = 0; i < Taps; ++i) cells[i] = (x.first + i - (x.first + i < columns ? 0 : columns)) * width;
    for (Index q = 0; q < width; ++q) {
      std::array<Quad, Taps> along;
#pragma GCC unroll 8
      for (int i = 0; i < Taps; ++i) along[i] = x.weights[i] * amplitudes[n * width + q];
      for (int j = 0; j < y.count; ++j) {
        const Index row = y.first + j - (y.first + j < rows ? 0 : rows);
        if (row < low || row >= high) continue;
        Quad* line = store + row * columns * width + q;
        const float weight = y.weights[j];
#pragma GCC unroll 8
        for (int i = 0; i < Taps; ++i) line[cells[i]] += weight * along[i];
      }
    }
  }
}

COLONNADE_WIDE void spread_all(const SumAxes& axes, const Stencil& kernel, std::span<const Point> k,
                               const Quad* amplitudes, Index width, Quad* store, Index low,
                               Index high) noexcept {
  if (axes[0].length == 1) return spread_terms<1>(axes, kernel, k, amplitudes, width, store, low, high);
  if (kernel.taps() <= 5) return spread_terms<5>(axes, kernel, k, amplitudes, width, store, low, high);
  spread_terms<widest_kernel>(axes, kernel, k, amplitudes, width, store, low, high);
}

COLONNADE_WIDE void add_directly(std::span<const Point> places, std::span<const Point> k,
                                 const Quad* amplitudes, Index width, Quad* sums) noexcept {
  std::array<double, phase_block> real, imaginary;
  std::array<float, phase_block> cosines, sines;
  for (Index first = 0; first < std::ssize(k); first += phase_block) {
    const Index count = std::min(phase_block, std::ssize(k) - first);
    const Point* block = k.data() + first;
    for (Index place = 0; place < std::ssize(places); ++place) {
      const double x = places[place].x, y = places[place].y;
#pragma omp simd
      for (Index n = 0; n < count; ++n) {
        set_phasor(block[n].x * x + block[n].y * y, 0, real[n], imaginary[n]);
        cosines[n] = static_cast<float>(real[n]), sines[n] = static_cast<float>(imaginary[n]);
      }
      for (Index q = 0; q < width; ++q) {
        QuadSum sum;
        for (Index n = 0; n < count; ++n)
          sum.add(std::complex(cosines[n], sines[n]), amplitudes[(first + n) * width + q]);
        sums[place * width + q] += sum.total();
      }
    }
  }
}

/// Moves the terms' phases to the middle of the places, and divides by W for each axis that is interpolated.
COLONNADE_WIDE void centre_terms(const SumAxes& axes, int taps, double shape, std::span<const Point> k,
                                 Quad* amplitudes, Index width) noexcept {
  const SumAxis x = axes[0], y = axes[1];
  const double x_rate = x.is_interpolated ? x.step * taps / 2 : 0,
               y_rate = y.is_interpolated ? y.step * taps / 2 : 0;
  const double scale =
      (x.is_interpolated ? 2.0 / taps : 1 / shape) * (y.is_interpolated ? 2.0 / taps : 1 / shape);
  std::array<double, phase_block> real, imaginary;
  for (Index first = 0; first < std::ssize(k); first += phase_block) {
    const Index count = std::min(phase_block, std::ssize(k) - first);
    const Point* block = k.data() + first;
#pragma omp simd
    for (Index n = 0; n < count; ++n) {
      const double u = (block[n].x - x.carrier) * x_rate, v = (block[n].y - y.carrier) * y_rate;
      const double x_root = std::sqrt(shape * shape - u * u), y_root = std::sqrt(shape * shape - v * v);
      set_phasor(block[n].x * x.middle + block[n].y * y.middle, 2 * shape - x_root - y_root, real[n],
                 imaginary[n]);
      real[n] *= scale * x_root * y_root, imaginary[n] *= scale * x_root * y_root;
    }
    for (Index n = 0; n < count; ++n) {
      const std::complex<float> factor(Complex(real[n], imaginary[n]));
      Quad* term = amplitudes + (first + n) * width;
      for (Index q = 0; q < width; ++q) term[q] = factor * term[q];
    }
  }
}

/// Takes the places of an axis from the result of its transform, in which they wrap round 0.
COLONNADE_WIDE void keep_places(const SumAxis& axis, const float* scales, const Quad* transformed,
                                Index width, Quad* out, Index stride) noexcept {
  for (Index i = 0; i < axis.count; ++i) {
    const Index place = i - axis.count / 2;
    const Quad* from = transformed + (place < 0 ? place + axis.length : place) * width;
    for (Index q = 0; q < width; ++q) out[i * stride + q] = scales[i] * from[q];
  }
}

/// The even places of one axis that give the value at a place.
struct Gather {
  Gather(const SumAxis& axis, const Stencil& kernel, double x) {
    if (axis.count == 1) return;
    const double place = (x - axis.middle) / axis.step + static_cast<double>(axis.count >> 1);
    first = axis.is_interpolated ? kernel.weigh(place, weights) : static_cast<Index>(std::round(place));
    if (axis.is_interpolated) count = kernel.taps();
  }

  Index first = 0;
  int count = 1;
  std::array<float, widest_kernel> weights{1};
};

COLONNADE_WIDE void read_places(const SumAxes& axes, const Stencil& kernel, const Quad* store, Index width,
                                std::span<const Point> places, Quad* out) noexcept {
  const bool has_carrier = axes[0].carrier != 0 || axes[1].carrier != 0;
  for (const Point place : places) {
    const Gather x(axes[0], kernel, place.x), y(axes[1], kernel, place.y);
    double real = 1, imaginary = 0;
    if (has_carrier) {
      set_phasor(axes[0].carrier * (place.x - axes[0].middle) + axes[1].carrier * (place.y - axes[1].middle),
                 0, real, imaginary);
    }
    for (Index q = 0; q < width; ++q) {
      Quad sum;
      for (int j = 0; j < y.count; ++j) {
        const Quad* line = store + ((y.first + j) * axes[0].length + x.first) * width + q;
        Quad along;
        for (int i = 0; i < x.count; ++i) along += x.weights[i] * line[i * width];
        sum += y.weights[j] * along;
      }
      *out++ = std::complex<float>(Complex(real, imaginary)) * sum;
    }
  }
}

}  // namespace

Box Places::bounds() const {
  Box box{{HUGE_VAL, -HUGE_VAL}, {HUGE_VAL, -HUGE_VAL}};
  for (const Point point : points) box = {hull(box.x, {point.x, point.x}), hull(box.y, {point.y, point.y})};
  return box;
}

PlaneSum::PlaneSum(const Places& places, const Box& band, double terms, Index width, double tolerance)
    : points_(places.points), width_(width) {
  const auto count = static_cast<double>(points_.size()), quads = static_cast<double>(width);
  seconds_ = terms * count * (phase_seconds + 2 * quad_seconds * quads);
  if (seconds_ < plan_seconds) return;

  // On a grid that is twice as fine as it need be, each tap gains a digit.
  const int taps = std::clamp(static_cast<int>(std::ceil(1 - std::log10(tolerance))), 4, widest_kernel);
  const Box box = places.bounds();
  axes_ = {sum_axis(box.x, places.step.x, band.x, taps), sum_axis(box.y, places.step.y, band.y, taps)};
  double spread = 1, gathered = 1, cells = 1;
  for (const Axis& axis : axes_) {
    spread *= axis.length > 1 ? taps : 1;
    gathered *= axis.is_interpolated ? taps : 1;
    cells *= static_cast<double>(axis.length);
  }
  const double by_grid = plan_seconds + terms * (weights_seconds + spread * quads * quad_seconds) +
                         cells * quads * (touch_seconds + std::log2(cells) * halving_seconds) +
                         count * (weights_seconds + gathered * quads * quad_seconds);
  if (by_grid >= seconds_) return;

  seconds_ = by_grid;
  // Beatty, Nishimura and Pauly, IEEE Trans. Med. Imaging 24, 799.
  shape_ = pi * std::sqrt(0.5625 * taps * taps - 0.8);
  kernel_.emplace(taps, [this](double offset) { return kaiser_bessel(shape_, offset); });
  for (std::size_t along = 0; along < 2; ++along) {
    const Axis& axis = axes_[along];
    ffts_[along] = QuadFft(axis.length);
    for (Index place = -(axis.count / 2); place < axis.count - axis.count / 2; ++place) {
      const double turn = pi * taps * static_cast<double>(place) / static_cast<double>(axis.length),
                   root = std::sqrt(shape_ * shape_ - turn * turn);
      scales_[along].push_back(
          static_cast<float>(axis.length == 1 ? 1 : 2 * root * std::exp(shape_ - root) / taps));
    }
  }
}

Index PlaneSum::store_size() const {
  return width_ * (is_direct() ? std::ssize(points_) : axes_[0].length * axes_[1].length);
}

void PlaneSum::prepare(std::span<const Point> k, Quad* amplitudes) const noexcept {
  if (!is_direct()) centre_terms(axes_, kernel_->taps(), shape_, k, amplitudes, width_);
}

void PlaneSum::add(std::span<const Point> k, const Quad* amplitudes, Quad* store, Index part,
                   Index parts) const noexcept {
  const Index all = is_direct() ? std::ssize(points_) : axes_[1].length;
  const Index low = all * part / parts, high = all * (part + 1) / parts;
  if (low == high) return;
  if (is_direct())
    return add_directly(points_.subspan(low, high - low), k, amplitudes, width_, store + low * width_);
  spread_all(axes_, *kernel_, k, amplitudes, width_, store, low, high);
}

void PlaneSum::transform(Quad* store) const {
  const Axis &x = axes_[0], &y = axes_[1];
  const Index stride = x.length * width_, kept = x.count * width_;
  parallel_for(y.length, ceil_div(piece_quads, stride), [&](Index begin, Index end) {
    Buffer spare = Buffer::uncleared(2 * stride * sizeof(Quad));
    for (Quad* row = store + begin * stride; row < store + end * stride; row += stride) {
      Quad* copy = spare.as<Quad>();
      std::copy_n(row, stride, copy);
      keep_places(x, scales_[0].data(), ffts_[0].transform(copy, copy + stride, width_), width_, row, width_);
    }
  });
  if (y.length == 1) return;
  parallel_for(kept, strip_quads * ceil_div(piece_quads, strip_quads * y.length),
               [&](Index begin, Index end) {
                 Buffer spare = Buffer::uncleared(2 * strip_quads * y.length * sizeof(Quad));
                 for (Index first = begin; first < end; first += strip_quads) {
                   const Index strip = std::min(strip_quads, end - first);
                   Quad* copy = spare.as<Quad>();
                   for (Index row = 0; row < y.length; ++row)
                     std::copy_n(store + row * stride + first, strip, copy + row * strip);
                   keep_places(y, scales_[1].data(), ffts_[1].transform(copy, copy + strip * y.length, strip),
                               strip, store + first, stride);
                 }
               });
}

void PlaneSum::finish(Quad* store, Quad* out) const {
  if (is_direct()) {
    std::copy_n(store, store_size(), out);
    return;
  }
  transform(store);
  parallel_for(std::ssize(points_), piece_places, [&](Index begin, Index end) {
    read_places(axes_, *kernel_, store, width_, points_.subspan(begin, end - begin), out + begin * width_);
  });
}

}  // namespace colonnade
