// The Green's function is a uniform medium's field, and what the faces add, which is a sum over a contour:
//   field(x) = sum over nodes of weight exp(i kx x) L L' scattered(kx; y, y') / (2 pi).
#include "solver/background/green/green.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <mutex>
#include <optional>
#include <stdexcept>

#include "core/fourier/exponential_sum.hpp"
#include "core/fourier/phasors.hpp"
#include "core/machine/wide.hpp"
#include "core/special/hankel.hpp"
#include "solver/background/green/contour.hpp"

namespace colonnade {
namespace {

/// From this height on, a contour has thousands of nodes, and a table is cheaper than summing it for each x.
constexpr double distant_wavelengths = 12;

/// Evenly spaced sites repeat each offset in y, but for rounding. Dropping its last bits makes them equal.
double snapped(double offset) {
  constexpr int dropped = 10;
  return std::bit_cast<double>((std::bit_cast<std::uint64_t>(offset) + (1U << (dropped - 1))) >>
                               dropped << dropped);
}

/// hankel(z), from a small table for each thread. Evenly spaced sources all ask for the same few arguments.
Hankel remembered_hankel(Complex z) {
  constexpr int bits = 12;
  constexpr std::uint64_t scrambler = 0x9e3779b97f4a7c15;  // 2^64 over the golden ratio.
  thread_local std::vector<std::pair<Complex, Hankel>> table(1U << bits);
  auto& [argument, value] =
      table[std::bit_cast<std::uint64_t>(z.real() + z.imag()) * scrambler >> (64 - bits)];
  if (argument != z) {
    argument = z;
    value = hankel(z);
  }
  return value;
}

/// The field of a uniform medium, without its factor p (i/4), at the offset (x, y) from the source. An
/// absorbing crystal stretches y by a complex factor.
template <class Height>
Complex direct_field(Complex k, const ComponentRule& to, const ComponentRule& from, double x, Height y) {
  const Height r = std::sqrt(x * x + y * y);
  if (r == 0.0) return 0;
  const Hankel h = remembered_hankel(k * r);
  if (to.plain != 0.0 && from.plain != 0.0) return to.plain * from.plain * h.h0;
  // Each derivative is split into its part along the radius and the rest. d/dy' is -d/dy.
  const Complex to_radial = (to.along * x + to.across * y) / r,
                from_radial = (from.along * x - from.across * y) / r;
  const Complex both = to.along * from.along - to.across * from.across, radial = to_radial * from_radial;
  return -k * (h.h1 * (to.plain * from_radial + from.plain * to_radial + (both - 2.0 * radial) / r) +
               k * h.h0 * radial);
}

/// What the faces of a stack add. Its terminals must outlive it.
class ScatteredField {
 public:
  virtual ~ScatteredField() = default;
  /// Adds the field at each target, x >= 0 to the right of the source. Safe to call from many threads.
  virtual void add(double x, int source, std::span<Complex> out) const = 0;
};

/// Nodes are stored in groups, real and imaginary parts apart, so that every loop is vectorized.
constexpr int lanes = 16;
struct alignas(64) Group {
  std::array<double, lanes> real{}, imag{};

  void set(std::size_t lane, Complex value) {
    real[lane] = value.real();
    imag[lane] = value.imag();
  }
};

/// exp(i kx x). Waves that have died away are zero, so that no product of them is denormal.
Group phases(const Group& kx, double x) {
  constexpr double lowest_exponent = -45;
  Group out;
#pragma omp simd
  for (int lane = 0; lane < lanes; ++lane) {
    const double exponent = -kx.imag[lane] * x, alive = exponent < lowest_exponent ? 0 : 1;
    set_phasor(kx.real[lane] * x, alive * exponent, out.real[lane], out.imag[lane]);
    out.real[lane] *= alive;
    out.imag[lane] *= alive;
  }
  return out;
}

Complex dot(std::span<const Group> a, const Group* b) {
  Group sum;
  for (std::size_t group = 0; group < a.size(); ++group) {
#pragma omp simd
    for (int lane = 0; lane < lanes; ++lane) {
      sum.real[lane] += a[group].real[lane] * b[group].real[lane] - a[group].imag[lane] * b[group].imag[lane];
      sum.imag[lane] += a[group].real[lane] * b[group].imag[lane] + a[group].imag[lane] * b[group].real[lane];
    }
  }
  double real = 0, imag = 0;
#pragma omp simd reduction(+ : real, imag)
  for (int lane = 0; lane < lanes; ++lane) {
    real += sum.real[lane];
    imag += sum.imag[lane];
  }
  return {real, imag};
}

/// The separated spectrum on one contour.
class ContourSum {
 public:
  ContourSum(const Terminals& terminals, const std::vector<ContourNode>& nodes)
      : kx_(ceil_div(std::ssize(nodes), lanes)) {
    const int top = terminals.medium.outer_layer(Side::Above);
    for (int layer = 0; layer <= top; ++layer) {
      std::vector<std::size_t> targets;
      for (std::size_t target = 0; target < terminals.targets.size(); ++target) {
        if (terminals.targets[target].layer == layer) targets.push_back(target);
      }
      for (int wave = layer == 0; wave < (layer == top ? 1 : 2) && !targets.empty(); ++wave) {
        channels_.push_back({layer, wave, targets, std::vector<Group>(terminals.sources.size() * kx_.size()),
                             std::vector<Group>(targets.size() * kx_.size())});
      }
    }
    StackSpectrum spectrum(terminals.medium, 0, shared_layers(terminals));
    for (std::size_t node = 0; node < nodes.size(); ++node) {
      spectrum.tune(nodes[node].kx);
      store(terminals, spectrum, nodes[node].weight, node / lanes, node % lanes);
    }
  }

  COLONNADE_WIDE void add(double x, int source, std::span<Complex> out) const noexcept {
    // As many groups as stay in the first-level cache.
    constexpr std::size_t batch = 32;
    std::array<Group, 2 * batch> work;
    for (std::size_t first = 0; first < kx_.size(); first += batch) {
      const std::size_t count = std::min(batch, kx_.size() - first);
      const std::span<Group> phase(work.data(), count), wave(work.data() + count, count);
      for (std::size_t group = 0; group < count; ++group) phase[group] = phases(kx_[first + group], x);
      for (const Channel& channel : channels_) {
        for (std::size_t group = 0; group < count; ++group) {
          const Group &a = phase[group], &b = channel.sent[source * kx_.size() + first + group];
#pragma omp simd
          for (int lane = 0; lane < lanes; ++lane) {
            wave[group].real[lane] = a.real[lane] * b.real[lane] - a.imag[lane] * b.imag[lane];
            wave[group].imag[lane] = a.real[lane] * b.imag[lane] + a.imag[lane] * b.real[lane];
          }
        }
        for (std::size_t row = 0; row < channel.targets.size(); ++row) {
          out[channel.targets[row]] += dot(wave, &channel.received[row * kx_.size() + first]);
        }
      }
    }
  }

 private:
  /// One wave of one layer.
  struct Channel {
    int layer, wave;
    std::vector<std::size_t> targets;
    std::vector<Group> sent, received;  ///< A row of groups for each source, and for each of its targets.
  };

  void store(const Terminals& terminals, const StackSpectrum& spectrum, Complex weight, std::size_t group,
             std::size_t lane) {
    kx_[group].set(lane, spectrum.kx());
    for (std::size_t source = 0; source < terminals.sources.size(); ++source) {
      const Terminal& from = terminals.sources[source];
      const auto reads = received(spectrum, from);
      for (Channel& channel : channels_) {
        const Complex amplitude = sent(spectrum.coupling(channel.layer, from.layer), reads)[channel.wave];
        channel.sent[source * kx_.size() + group].set(lane, weight * amplitude);
      }
    }
    for (Channel& channel : channels_) {
      for (std::size_t row = 0; row < channel.targets.size(); ++row) {
        const Terminal& to = terminals.targets[channel.targets[row]];
        channel.received[row * kx_.size() + group].set(lane, received(spectrum, to)[channel.wave]);
      }
    }
  }

  std::vector<Group> kx_;
  std::vector<Channel> channels_;
};

/// Sums the contour for each x. Every octave of x has a contour of its own, made when it is first needed.
class OctaveSums final : public ScatteredField {
 public:
  explicit OctaveSums(const Terminals& terminals) : terminals_(terminals) {}

  void add(double x, int source, std::span<Complex> out) const override {
    const double near = terminals_.medium.wavelength;
    const int index = x < near ? 0 : 1 + std::ilogb(x / near);
    Octave& octave = octaves_.at(index);
    std::unique_lock lock(octave.mutex);
    if (!octave.sum) {
      const double high = std::ldexp(near, index);
      octave.sum = std::make_unique<ContourSum>(
          terminals_,
          index == 0 ? base_contour(terminals_, high) : hairpin_contour(terminals_, {high / 2, high}));
    }
    lock.unlock();
    octave.sum->add(x, source, out);
  }

 private:
  struct Octave {
    std::mutex mutex;
    std::unique_ptr<const ContourSum> sum;
  };

  const Terminals& terminals_;
  mutable std::array<Octave, 64> octaves_;
};

/// Tabulates the sum at evenly spaced x by a non-uniform FFT. It suits sources far from the faces, whose
/// spectra are band-limited but turn too fast for a short contour. The spectrum is even or odd in kx, so the
/// field is S(x) +- S(-x), with S the sum over the contour's right half.
class DistantTable final : public ScatteredField {
 public:
  DistantTable(const Terminals& terminals, double reach)
      : terminals_(terminals),
        reach_(reach + terminals.medium.wavelength),
        halves_(terminals.sources.size()) {}

  void add(double x, int source, std::span<Complex> out) const override {
    if (x > reach_) throw std::out_of_range("a Green's function was asked for beyond its reach");
    const Half& half = tabulated(source);
    const std::size_t count = terminals_.targets.size();
    std::vector<Complex> right(count), left(count);
    half.table->at(x, right);
    half.table->at(-x, left);
    const double growth = std::exp(-nodes_.back().kx.imag() * x);
    for (std::size_t target = 0; target < count; ++target) {
      right[target] *= growth;
      left[target] /= growth;
    }
    for (std::size_t node = 0; node < sloping_; ++node) {
      const Complex phase = std::exp(imaginary_unit * nodes_[node].kx * x), inverse = 1.0 / phase;
      for (std::size_t target = 0; target < count; ++target) {
        right[target] += phase * half.sloping[node * count + target];
        left[target] += inverse * half.sloping[node * count + target];
      }
    }
    for (std::size_t target = 0; target < count; ++target) {
      const bool odd = terminals_.targets[target].odd() != terminals_.sources[source].odd();
      out[target] += odd ? right[target] - left[target] : right[target] + left[target];
    }
  }

 private:
  struct Half {
    std::vector<Complex> sloping;         ///< The terms of the contour's first stretch.
    std::optional<ExponentialSum> table;  ///< The rest, as if on the real axis.
  };

  const Half& tabulated(int source) const {
    const std::lock_guard lock(mutex_);
    Half& half = halves_[source];
    if (half.table) return half;
    if (nodes_.empty()) {
      nodes_ = flat_contour(terminals_, reach_);
      // A node of no weight ends the contour, even if the stack absorbs everything.
      nodes_.push_back({nodes_.empty() ? 0.0 : nodes_.back().kx, 0});
      while (nodes_[sloping_].kx.imag() != nodes_.back().kx.imag()) ++sloping_;
    }
    StackSpectrum spectrum(terminals_.medium, 0, shared_layers(terminals_));
    const auto term = [&](std::size_t node, std::span<Complex> values) {
      spectrum.tune(nodes_[node].kx);
      scattered_spectrum(spectrum, terminals_.sources[source], terminals_.targets, values);
      for (Complex& value : values) value *= nodes_[node].weight;
    };
    const std::size_t count = terminals_.targets.size();
    half.sloping.resize(sloping_ * count);
    for (std::size_t node = 0; node < sloping_; ++node) term(node, {&half.sloping[node * count], count});
    std::vector<double> rates;
    for (std::size_t node = sloping_; node < nodes_.size(); ++node) rates.push_back(nodes_[node].kx.real());
    half.table.emplace(
        std::move(rates), static_cast<int>(count),
        [&](std::size_t node, std::span<Complex> values) { term(sloping_ + node, values); },
        Interval{-reach_, reach_});
    return half;
  }

  const Terminals& terminals_;
  double reach_;
  mutable std::mutex mutex_;
  mutable std::vector<ContourNode> nodes_;
  mutable std::size_t sloping_ = 0;
  mutable std::vector<Half> halves_;
};

}  // namespace

std::vector<Site> sites_at(std::span<const Component> components, double y) {
  std::vector<Site> sites;
  for (const Component component : components) sites.push_back({component, y});
  return sites;
}

struct Green::State {
  Terminals terminals;
  std::vector<Complex> wavenumbers;
  std::unique_ptr<const ScatteredField> scattered;
};

Green::Green(const Medium& background, const std::vector<Site>& sources, const std::vector<Site>& targets,
             double reach) {
  auto state = std::make_shared<State>();
  Terminals& terminals = state->terminals;
  const Medium& medium = terminals.medium = without_idle_faces(background);
  terminals.targets = targets_at(medium, targets);
  terminals.sources = targets_at(medium, sources);
  // The operator of a source is +-k0^2 L'. It differentiates in x', which is -d/dx.
  const double scale = std::pow(medium.wavenumber(), 2);
  for (Terminal& source : terminals.sources)
    source.rule = {scale * source.rule.plain, scale * source.rule.along, -scale * source.rule.across};
  for (int layer = 0; layer < medium.layers(); ++layer)
    state->wavenumbers.push_back(layer_wavenumber(medium, layer));
  if (!medium.uniform() && !sources.empty() && !targets.empty()) {
    if (shortest_bounce(terminals) > distant_wavelengths * medium.wavelength) {
      state->scattered = std::make_unique<DistantTable>(terminals, reach);
    } else {
      state->scattered = std::make_unique<OctaveSums>(terminals);
    }
  }
  state_ = std::move(state);
}

void Green::field(double x, int source, std::span<Complex> out) const {
  const Terminals& terminals = state_->terminals;
  const Terminal& from = terminals.sources[source];
  std::fill(out.begin(), out.end(), Complex{});
  if (state_->scattered) state_->scattered->add(std::abs(x), source, out);

  const Complex k = state_->wavenumbers[from.layer];
  const Complex scale = Complex(0, 0.25) * slope_divisor(terminals.medium, from.layer);
  const Complex stretch = terminals.medium.stretch(from.layer);
  const auto stretched = [&](const ComponentRule& rule) {
    return ComponentRule{rule.plain, rule.along, stretch * rule.across};
  };
  for (std::size_t target = 0; target < terminals.targets.size(); ++target) {
    const Terminal& to = terminals.targets[target];
    if (to.layer == from.layer && stretch == 1.0) {
      out[target] += scale * direct_field(k, to.rule, from.rule, std::abs(x), snapped(to.y - from.y));
    } else if (to.layer == from.layer) {
      out[target] +=
          scale / stretch *
          direct_field(k, stretched(to.rule), stretched(from.rule), std::abs(x), stretch * (to.y - from.y));
    }
    if (x < 0 && to.odd() != from.odd()) out[target] = -out[target];
  }
}

void Green::field(double x, std::span<const Complex> strengths, std::span<Complex> out) const {
  thread_local std::vector<Complex> part;
  part.resize(out.size());
  std::ranges::fill(out, 0);
  for (int source = 0; source < std::ssize(strengths); ++source) {
    if (strengths[source] == 0.0) continue;
    field(x, source, part);
    for (std::size_t i = 0; i < out.size(); ++i) out[i] += strengths[source] * part[i];
  }
}

}  // namespace colonnade
