#include "solver/periodic/bloch_field.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace colonnade::periodic {
namespace {

/// Without the care for overflow that makes a complex division slow.
Complex reciprocal(Complex value) {
  return std::conj(value) * (1 / std::norm(value));
}

/// The integral of exp(i kx x).
Complex integral(double kx, Interval x) {
  const double half = kx * x.length() / 2;
  return std::polar(1.0, kx * x.middle()) * (half == 0 ? x.length() : x.length() * std::sin(half) / half);
}

}  // namespace

void Load::add(const Load& other, Complex factor) {
  for (const Wave& wave : other.waves) waves.emplace_back(wave).weight *= factor;
  for (const Spike& spike : other.spikes) {
    Spike& added = spikes.emplace_back(spike);
    for (Vector* part : {&added.value, &added.slope})
      for (Complex& value : *part) value *= factor;
  }
}

State BlochField::particular(std::size_t segment, double x) const {
  const CrossSection& section = *cell_.segments()[segment].section;
  const std::size_t size = section.roots.size();
  State state{Vector(size), Vector(size)};
  for (const Load::Wave& wave : load_.waves) {
    const Complex* shares = section.modes.vectors[cell_.model.node(wave.side)];
    const Complex here = wave.weight * std::polar(1.0, wave.kx * x);
    for (std::size_t i = 0; i < size; ++i) {
      const Complex value = here * shares[i] * reciprocal(wave.kx * wave.kx - section.modes.squares[i]);
      state.value[i] += value;
      state.slope[i] += Complex(0, wave.kx) * value;
    }
  }
  for (const Load::Spike& spike : load_.spikes) {
    if (spike.place.segment != segment) continue;
    const Vector even = spike.value * section.modes.vectors, odd = spike.slope * section.modes.vectors;
    const double way = x > spike.place.x ? 1 : -1;
    for (std::size_t i = 0; i < size; ++i) {
      const Complex rate = imaginary_unit * section.roots[i];
      const Complex value =
          (way * odd[i] - even[i] / rate) / 2.0 * travelled(section.roots[i], std::abs(x - spike.place.x));
      state.value[i] += value;
      state.slope[i] += way * rate * value;
    }
  }
  return state;
}

BlochField::BlochField(const Cell& cell, const walls::DenseElimination& factors,
                       const walls::DenseElimination::Closure& closure, Load load)
    : cell_(cell), phase_(closure.phase), load_(std::move(load)) {
  const std::vector<Segment>& segments = cell.segments();
  const std::size_t size = cell.model.basis().size();
  std::vector<Vector> loads(segments.size() + 1, Vector(size));
  ends_.reserve(segments.size());
  for (std::size_t s = 0; s < segments.size(); ++s) {
    const Segment& segment = segments[s];
    const auto& known =
        ends_.emplace_back(Ends{{particular(s, segment.x.low), particular(s, segment.x.high)}, {}}).whole;
    for (const int end : {0, 1}) {
      // The outward slope that the segment would have with no field on its walls, turned inwards.
      Vector slope(size);
      for (std::size_t i = 0; i < size; ++i) {
        slope[i] = segment.near[i] * known[end].value[i] - segment.far[i] * known[1 - end].value[i] +
                   (end == 0 ? known[end].slope[i] : -known[end].slope[i]);
      }
      add_scaled(loads[s + end], segment.section->modes.duals * slope);
    }
  }

  const std::vector<Vector> fields = factors.solve(closure, std::move(loads));
  for (std::size_t s = 0; s < segments.size(); ++s) {
    const Segment& segment = segments[s];
    auto& [whole, free] = ends_[s];
    for (const int end : {0, 1}) {
      free[end] = segment.section->transposed_duals * fields[s + end];
      std::swap(free[end], whole[end].value);
      for (std::size_t i = 0; i < size; ++i) free[end][i] = whole[end].value[i] - free[end][i];
    }
    for (std::size_t i = 0; i < size; ++i) {
      whole[0].slope[i] += segment.far[i] * free[1][i] - segment.near[i] * free[0][i];
      whole[1].slope[i] += segment.near[i] * free[1][i] - segment.far[i] * free[0][i];
    }
  }

  double jumps = 0, scale = 0;
  for (std::size_t s = 0; s < segments.size(); ++s) {
    const std::size_t next = (s + 1) % segments.size();
    const Vector left = segments[s].section->modes.duals * ends_[s].whole[1].slope,
                 right = segments[next].section->modes.duals * ends_[next].whole[0].slope;
    for (std::size_t i = 0; i < size; ++i) {
      jumps += std::norm(left[i] - (next == 0 ? phase_ : 1) * right[i]);
      scale += std::norm(left[i]) + std::norm(fields[s][i]);
    }
  }
  error_ = scale == 0 ? 0 : std::sqrt(jumps / scale);
}

State BlochField::amplitudes(std::size_t number, double x) const {
  const Segment& segment = cell_.segments()[number];
  const Ends& ends = ends_[number];
  if (x == segment.x.low || x == segment.x.high) return ends.whole[x == segment.x.low ? 0 : 1];
  State state = particular(number, x);
  for (std::size_t i = 0; i < state.value.size(); ++i) {
    const Complex beta = segment.section->roots[i];
    const Complex from_left = travelled(beta, x - segment.x.low),
                  from_right = travelled(beta, segment.x.high - x);
    const Complex across = from_left * from_right, scale = reciprocal(1.0 - across * across);
    const Complex onward = scale * from_left * (ends.free[0][i] - across * ends.free[1][i]),
                  back = scale * from_right * (ends.free[1][i] - across * ends.free[0][i]);
    state.value[i] += onward + back;
    state.slope[i] += imaginary_unit * beta * (onward - back);
  }
  return state;
}

State BlochField::at(const Cell::Place& place) const {
  const Matrix& vectors = cell_.segments()[place.segment].section->modes.vectors;
  const State state = amplitudes(place.segment, place.x);
  return {vectors * state.value, vectors * state.slope};
}

State BlochField::continuous_at(const Cell::Place& place) const {
  const walls::Modes& modes = cell_.segments()[place.segment].section->modes;
  const State state = amplitudes(place.segment, place.x);
  return {modes.vectors * state.value, modes.duals * state.slope};
}

// With E = exp(-i kx x), Green's identity gives the integral of a E from the segment's ends:
//     (kx^2 - beta^2) integral of a E = [(a' + i kx a) E] + integral of g E.
// Segments of one cross-section share the factor on the left, so their right sides are summed first.
std::array<Complex, 2> BlochField::traces(double kx) const {
  struct Sum {
    const CrossSection* section;
    Vector ends;
    std::array<Complex, 2> driven{};
  };
  std::vector<Sum> sums;
  const std::size_t size = cell_.model.basis().size();
  Complex at_right = std::polar(1.0, -kx * cell_.segments().front().x.low);
  for (std::size_t s = 0; s < ends_.size(); ++s) {
    const Segment& segment = cell_.segments()[s];
    auto sum = std::ranges::find(sums, segment.section.get(), &Sum::section);
    if (sum == sums.end()) sum = sums.insert(sum, {segment.section.get(), Vector(size)});
    for (const Load::Wave& wave : load_.waves)
      sum->driven[index_of(wave.side)] += wave.weight * integral(wave.kx - kx, segment.x);
    const Complex at_left = std::exchange(at_right, std::polar(1.0, -kx * segment.x.high));
    for (const int end : {0, 1}) {
      const Complex weight = end == 0 ? -at_left : at_right;
      const auto *value = reinterpret_cast<const double*>(ends_[s].whole[end].value.data()),
                 *slope = reinterpret_cast<const double*>(ends_[s].whole[end].slope.data());
      auto* out = reinterpret_cast<double*>(sum->ends.data());
#pragma omp simd
      for (std::size_t i = 0; i < size; ++i) {
        const double real = slope[2 * i] - kx * value[2 * i + 1],
                     imaginary = slope[2 * i + 1] + kx * value[2 * i];
        out[2 * i] += weight.real() * real - weight.imag() * imaginary;
        out[2 * i + 1] += weight.real() * imaginary + weight.imag() * real;
      }
    }
  }

  std::array<Complex, 2> found{};
  for (const auto& [section, ends, driven] : sums) {
    const walls::Modes& modes = section->modes;
    const Complex *below = modes.vectors[cell_.model.node(Side::Below)],
                  *above = modes.vectors[cell_.model.node(Side::Above)];
    for (std::size_t i = 0; i < size; ++i) {
      const Complex mean = (ends[i] + driven[0] * below[i] + driven[1] * above[i]) *
                           reciprocal(kx * kx - modes.squares[i]) / cell_.period();
      found[0] += below[i] * mean;
      found[1] += above[i] * mean;
    }
  }
  return found;
}

Complex BlochField::measure(const Load& other) const {
  Complex sum = 0;
  for (const Load::Wave& wave : other.waves)
    sum += wave.weight * cell_.period() * traces(-wave.kx)[index_of(wave.side)];
  for (const Load::Spike& spike : other.spikes) {
    const State state = at(spike.place);
    sum += dot(spike.value, state.value.data()) + dot(spike.slope, state.slope.data());
  }
  return sum;
}

}  // namespace colonnade::periodic
