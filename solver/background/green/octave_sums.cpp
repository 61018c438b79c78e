#include <algorithm>
#include <cmath>
#include <mutex>

#include "core/fourier/phasors.hpp"
#include "core/machine/wide.hpp"
#include "solver/background/green/contour.hpp"
#include "solver/background/green/sommerfeld.hpp"

namespace colonnade {
namespace {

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

}  // namespace

std::unique_ptr<const ScatteredField> make_octave_sums(const Terminals& terminals) {
  return std::make_unique<OctaveSums>(terminals);
}

}  // namespace colonnade
