#include "solver/posts/light/ring_weights.hpp"

#include "core/fourier/phasors.hpp"
#include "core/machine/parallel.hpp"
#include "core/machine/wide.hpp"

namespace colonnade::posts {
namespace {

/// The nodes that a thread takes at a time. Each costs a microsecond or two.
constexpr Index node_piece = 128;
/// Of k. At kz = 0 a rising and a falling wave are the same wave.
constexpr double least_kz = 1e-8;

/// u' = i kz (rising - falling). `scale` takes i u' and kappa u to their parts of the field.
COLONNADE_WIDE void share_out(std::span<const RingWeights::NodeWaves> nodes, double risen, double fallen,
                              const Quad& scale, RingWeight* weights) noexcept {
  const auto travelled = [](Complex kz, double distance) {
    constexpr double deepest = -600;
    double real = 1, imaginary = 0;
    if (distance > 0)
      set_phasor(kz.real() * distance, std::max(-kz.imag() * distance, deepest), real, imaginary);
    return Complex(real, imaginary);
  };
  for (const RingWeights::NodeWaves& node : nodes) {
    const Complex up = travelled(node.kz, risen), down = travelled(node.kz, fallen);
    Quad across, difference;
#pragma GCC unroll 4
    for (int c = 0; c < channels; ++c) {
      const Complex rising = up * node.rising[c], falling = down * node.falling[c];
      across.set(c, rising + falling), difference.set(c, rising - falling);
    }
    QuadSum along, axial;
    along.add(scale, std::complex<float>(-node.kz) * difference);
    axial.add(scale, std::complex<float>(node.kappa) * across);
    const RingWeight own{across, along.total(), axial.total()};
    for (int tap = 0; tap < node.shares.count; ++tap) {
      const std::complex<float> share = node.shares.weights[tap];
      RingWeight& ring = weights[node.shares.first + tap];
      ring.across += share * own.across, ring.along += share * own.along, ring.axial += share * own.axial;
    }
  }
}

}  // namespace

int stretch_at(const Fan& fan, double z) {
  return 2 * fan.stack.layer_at(z) + (z > fan.source.heights.middle() ? 1 : 0);
}

RingWeights::RingWeights(const Fan& fan, const RingRule& rule, Interval heights)
    : fan_(fan),
      rule_(rule),
      heights_(heights),
      layer_(fan.stack.layer_at(heights.low)),
      nodes_(std::max(fan.nodes_reaching(rule, heights.low), fan.nodes_reaching(rule, heights.high))) {
  parallel_for(std::ssize(nodes_), node_piece, [&](Index begin, Index end) {
    TunedStack tuned(fan.stack);
    for (Index i = begin; i < end; ++i) {
      const auto [kappa, weight] = rule.nodes[i];
      tuned.tune(kappa);
      NodeWaves& node = nodes_[i];
      node.kappa = kappa, node.kz = fan.stack.kz(layer_, kappa), node.shares = rule.shares_of(i);
      if (std::norm(node.kz) < std::pow(least_kz * wavenumber, 2)) node.kz = least_kz * wavenumber;
      const ChannelWaves low = fan.waves(tuned, heights.low),
                         high = heights.length() > 0 ? fan.waves(tuned, heights.high) : low;
      const Complex per_slope = 1.0 / (imaginary_unit * node.kz);
      for (int c = 0; c < channels; ++c) {
        node.rising[c] = weight * (low[c].value + per_slope * low[c].slope) / 2.0;
        node.falling[c] = weight * (high[c].value - per_slope * high[c].slope) / 2.0;
      }
    }
  });
}

std::vector<RingWeight> RingWeights::at(double z) const {
  const Index count = std::min(fan_.nodes_reaching(rule_, z), std::ssize(nodes_));
  if (count == 0) return {};
  Quad scale;
  for (int c = 0; c < channels; ++c) scale.set(c, fan_.stack.parts_of(family_of(c), layer_, 1, {1, 0}).axial);
  const RingRule::Shares& last = nodes_[count - 1].shares;
  std::vector<RingWeight> weights(last.first + last.count);
  share_out(std::span(nodes_).first(count), z - heights_.low, heights_.high - z, scale, weights.data());
  return weights;
}

}  // namespace colonnade::posts
