#include "solver/posts/radiation/outflow.hpp"

#include <algorithm>
#include <numeric>

#include "core/fourier/phasors.hpp"
#include "core/machine/parallel.hpp"
#include "core/machine/wide.hpp"

namespace colonnade::posts {
namespace {

/// In wavelengths. Waves are read so far beyond the last face or source, where each has one direction.
constexpr double clearance = 1e-3;
/// A mode counts as bound if it decays by less over the device, as in round jobs.
constexpr double bound_decay = 1e-4;
/// A gap round a bound mode is this share of the geometric mean of its own half-width and that of the
/// device's lobes, so that it holds nearly all of the one and little of the other.
constexpr double gap_share = 0.2;
/// Of a lobe. Nearer to a pole than this, rounding would pass for resonances.
constexpr double least_gap = 1e-6;
/// Of a cosine. At grazing, a wave and its reflection cancel.
constexpr double least_cosine = 1e-6;
/// The rings or the nodes that a thread takes at a time.
constexpr Index outflow_ring_piece = 8, outflow_node_piece = 128;

Interval beyond(const BareStack& stack, Interval heights) {
  const Interval all = stack.with_faces(heights);
  return {all.low - clearance, all.high + clearance};
}

/// The part of each channel's u that leaves through one side, at the end of some heights.
std::array<Complex, channels> outgoing(const Fan& fan, const TunedStack& tuned, Side side, Interval heights) {
  const ChannelWaves waves = fan.waves(tuned, side == Side::Above ? heights.high : heights.low);
  const Complex kz = tuned.families[te_family].ky(fan.stack.outer_layer(side));
  const Complex per_slope = outward(side) / (imaginary_unit * kz);
  std::array<Complex, channels> found;
  for (int c = 0; c < channels; ++c) found[c] = (waves[c].value + per_slope * waves[c].slope) / 2.0;
  return found;
}

/// The integrals round a ring of a_c conj(b_c), and of a_c conj(b_d) for the other channel d of its family.
struct Overlap {
  Quad same, crossed;

  /// Of the sums over one family's channels of a_c u_c, and of b_c v_c.
  Complex between(int family, const std::array<Complex, channels>& u,
                  const std::array<Complex, channels>& v) const {
    Complex sum = 0;
    for (const int c : {2 * family, 2 * family + 1})
      sum += u[c] * (Complex(same[c]) * std::conj(v[c]) + Complex(crossed[c]) * std::conj(v[c ^ 1]));
    return sum;
  }
};

/// `offset` runs from a's centre to b's. b's amplitudes have the weights in them, and a's have not.
COLONNADE_WIDE void add_overlap(const Quad* a, const RingSamples& b, Point offset,
                                Overlap& overlap) noexcept {
  const bool is_moved = offset.x != 0 || offset.y != 0;
  QuadSum same, crossed;
  for (std::size_t n = 0; n < b.headings.size(); ++n) {
    double real = 1, imaginary = 0;
    if (is_moved)
      set_phasor(b.kappa * (b.headings[n].x * offset.x + b.headings[n].y * offset.y), 0, real, imaginary);
    const Quad own = std::complex<float>(Complex(real, imaginary)) * a[n],
               other = conjugated(b.amplitudes[n]);
    same.add(own, other), crossed.add(own, shuffled<2, 3, 0, 1, 6, 7, 4, 5>(other));
  }
  overlap = {same.total(), crossed.total()};
}

std::vector<Overlap> overlaps_on(const std::vector<Ring>& rings, const Fan& a, const Fan& b,
                                 const Poll& poll) {
  std::vector<Overlap> found(rings.size());
  const Point offset = travel_between(a.source, b.source).offset;
  polled_for(std::ssize(rings), outflow_ring_piece, poll, [&](Index begin, Index end) {
    RingSamples samples;
    std::vector<Quad> own;
    for (Index ring = begin; ring < end; ++ring) {
      samples.take(b, rings[ring]);
      own.resize(samples.headings.size());
      if (&a != &b) a.amplitudes(samples.kappa, samples.headings, own);
      for (std::size_t n = 0; &a == &b && n < own.size(); ++n)
        own[n] = (samples.weights[n] > 0 ? 1 / samples.weights[n] : 0) * samples.amplitudes[n];
      add_overlap(own.data(), samples, offset, found[ring]);
    }
  });
  return found;
}

/// Each channel of some currents, tested by a mode.
std::array<Complex, channels> tested_by(const Sheets& sheets, int family, const Mode& mode) {
  const std::array<Probe, channels> probes = sheets.probes(wavenumber * mode.effective_index.real());
  std::array<Complex, channels> found{};
  for (const int c : {2 * family, 2 * family + 1}) {
    const Wave wave = mode.profile(probes[c].z);
    const Complex p = slope_divisor(sheets.stack.media[family], sheets.stack.layer_at(probes[c].z));
    found[c] = probes[c].value * wave.value + probes[c].flux * wave.slope / p;
  }
  return found;
}

}  // namespace

Outflow::Outflow(const BareStack& stack, Interval heights, double width)
    : stack_(stack), heights_(beyond(stack, heights)) {
  for (const int family : {te_family, tm_family}) {
    for (Mode& mode : find_modes(stack.media[family])) {
      const double decay = wavenumber * std::abs(mode.effective_index.imag()), lobe = 1 / (width + 1);
      if (decay < bound_decay * lobe)
        modes_.push_back(
            {family, std::move(mode), std::max(gap_share * std::sqrt(decay * lobe), least_gap * lobe)});
    }
  }
}

double Outflow::last_kappa() const {
  double last = std::max(stack_.opening(Side::Below), stack_.opening(Side::Above));
  for (const BoundMode& each : modes_) last = std::max(last, wavenumber * each.mode.effective_index.real());
  return last;
}

std::array<double, 2> Outflow::leaving(const RingRule& rule, const Fan& a, const Fan& b,
                                       const Poll& poll) const {
  if (rule.size() == 0) return {};
  const std::vector<Overlap> overlaps = overlaps_on(rule.rings, a, b, poll);
  // The real part of this sum is the power below, and the imaginary part that above.
  const Complex both = parallel_sum(std::ssize(rule.nodes), outflow_node_piece, [&](Index begin, Index end) {
    TunedStack tuned(stack_);
    std::array<double, 2> sums{};
    for (Index i = begin; i < end; ++i) {
      const double kappa = rule.nodes[i].kappa.real();
      const RingRule::Shares shares = rule.shares_of(i);
      Overlap overlap;
      for (int tap = 0; tap < shares.count; ++tap) {
        overlap.same += shares.weights[tap].real() * overlaps[shares.first + tap].same;
        overlap.crossed += shares.weights[tap].real() * overlaps[shares.first + tap].crossed;
      }
      tuned.tune(kappa);
      for (const Side side : both_sides) {
        if (kappa >= stack_.opening(side)) continue;
        const int layer = stack_.outer_layer(side);
        const auto u = outgoing(a, tuned, side, heights_),
                   v = &a == &b ? u : outgoing(b, tuned, side, heights_);
        const Complex square = overlap.between(te_family, u, v) +
                               overlap.between(tm_family, u, v) / stack_.permittivity(layer).real();
        sums[index_of(side)] +=
            rule.nodes[i].weight.real() * stack_.kz(layer, kappa).real() / wavenumber * square.real();
      }
    }
    return Complex(sums[0], sums[1]);
  });
  return {both.real(), both.imag()};
}

Outflow::Powers Outflow::of_currents(const Sheets& a, const Sheets& b, const Poll& poll) const {
  Travel travel = travel_between(a.source, b.source);
  // Even a point's rings should lie closer than the waves that travel.
  travel.radius = std::max(travel.radius, 1.0);
  const Growth first = growth_across(stack_, a.source.heights),
               second = growth_across(stack_, b.source.heights);
  const BareStack::Turning there = stack_.turning(a.source.heights, b.source.heights);
  const auto turning = [&](double from, double to) {
    return 2 * there(from, to) + std::abs(to - from) * travel.furthest();
  };
  std::vector<Interval> gaps;
  for (const BoundMode& each : modes_) {
    const double kappa = wavenumber * each.mode.effective_index.real();
    gaps.push_back({kappa - each.gap, kappa + each.gap});
  }
  const double open = std::max(stack_.opening(Side::Below), stack_.opening(Side::Above));
  gaps.push_back({open, HUGE_VAL});
  RingRule rule;
  double start = 0;
  for (const Interval gap : union_of(gaps)) {
    if (start >= open) break;
    for (const Node node : stack_.real_rule({start, gap.low}, turning)) rule.add_node(node.at, node.weight);
    start = gap.high;
  }
  const Growth growth{first.thickness + second.thickness, std::max(first.k, second.k)};
  rule.add_even_rings(kappa_step(travel.furthest(), growth, stack_.folds), travel, stack_.folds);
  Powers powers{leaving(rule, a, b, poll)};

  std::vector<Ring> rings;
  for (const BoundMode& each : modes_)
    rings.push_back(leanest_ring(wavenumber * each.mode.effective_index.real(), travel, stack_.folds));
  const std::vector<Overlap> overlaps = overlaps_on(rings, a, b, poll);
  for (std::size_t i = 0; i < modes_.size(); ++i) {
    const auto& [family, mode, gap] = modes_[i];
    // Of a mode that leaks, the wings beyond its gap have been counted as light that leaves.
    const double share =
        mode.leaky ? std::atan2(gap, wavenumber * std::abs(mode.effective_index.imag())) / (pi / 2) : 1;
    powers.guided +=
        share * mode.effective_index.real() / (8 * pi * wavenumber) *
        overlaps[i].between(family, tested_by(a, family, mode), tested_by(b, family, mode)).real();
  }
  return powers;
}

Outflow::Powers Outflow::of_arriving(const Fan& arriving, const Fan& other, const Poll& poll) const {
  // The other's waves go to the faces and back.
  Cylinder where = other.source;
  const double depth = heights_.length();
  where.heights = {heights_.low - depth, heights_.high + depth};
  return {leaving(arriving.field_rule(where), arriving, other, poll)};
}

void add_far_field(const Fan& fan, Interval heights, std::span<const SpaceDirection> directions,
                   std::span<Jones> out) {
  // Directions whose angles differ only by rounding share the stack's waves.
  constexpr double same_angle = 1e-13;
  constexpr Index direction_piece = 256;
  const BareStack& stack = fan.stack;
  const Interval ends = beyond(stack, heights);
  std::vector<Index> order(directions.size());
  std::iota(order.begin(), order.end(), Index{0});
  std::ranges::stable_sort(order, {}, [&](Index i) { return directions[i].angle; });
  parallel_for(std::ssize(order), direction_piece, [&](Index begin, Index end) {
    TunedStack tuned(stack);
    std::vector<Point> headings;
    std::vector<Quad> amplitudes;
    for (Index first = begin, last = begin; first < end; first = last) {
      const double angle = directions[order[first]].angle;
      headings.clear();
      for (; last < end && directions[order[last]].angle <= angle + same_angle; ++last)
        headings.push_back(
            {std::cos(directions[order[last]].azimuth), std::sin(directions[order[last]].azimuth)});
      const Side side = std::cos(angle) >= 0 ? Side::Above : Side::Below;
      const double k = stack.opening(side), index = k / wavenumber,
                   steepest = 1 - least_cosine * least_cosine / 2;
      if (k == 0) continue;
      const double kappa = k * std::clamp(std::sin(angle), -steepest, steepest);
      tuned.tune(kappa);
      const std::array<Complex, channels> u = outgoing(fan, tuned, side, ends);
      // By stationary phase, with the phase of a wave that starts from the origin.
      const double kz = std::sqrt((k - kappa) * (k + kappa));
      const Complex scale = std::polar(std::sqrt(index) * kz / (2 * pi),
                                       -pi / 2 - kz * (side == Side::Above ? ends.high : -ends.low));
      amplitudes.resize(headings.size());
      fan.amplitudes(kappa, headings, amplitudes);
      for (Index i = 0; i < last - first; ++i) {
        const auto [cosine, sine] = headings[i];
        const Complex own =
            scale * std::polar(1.0, -kappa * (cosine * fan.source.centre.x + sine * fan.source.centre.y));
        const auto sum = [&](int c) {
          return Complex(amplitudes[i][c]) * u[c] + Complex(amplitudes[i][c + 1]) * u[c + 1];
        };
        const Complex te = own * sum(0), tm = own * sum(2) * outward(side) / index;
        Jones& parts = out[order[first + i]];
        parts[0] += tm * cosine - te * sine, parts[1] += tm * sine + te * cosine;
      }
    }
  });
}

}  // namespace colonnade::posts
