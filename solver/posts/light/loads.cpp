// What a source brings to the posts. Each ring's waves are sampled at the posts' heights and given to the
// patterns once. The loads of all posts are then one sum of waves in a plane, with a channel for each
// pattern.
#include <algorithm>

#include "core/machine/parallel.hpp"
#include "core/machine/wide.hpp"
#include "solver/posts/light/illumination.hpp"
#include "solver/posts/light/reception.hpp"
#include "solver/posts/light/ring_weights.hpp"

namespace colonnade::posts {
namespace {

/// The quads of all places that one sum gives, which take 64 MB. Its grid takes about five times as much.
constexpr Index most_load_quads = 1 << 21;
/// The places that a thread takes at a time, and those of one sum for a plane wave, which stay in the cache.
constexpr Index place_piece = 512, plane_wave_places = 1 << 12;

SampledWaves ring_waves(const Fan& fan, const RingRule& rule, const LightWaves& light) {
  std::vector<double> kappas;
  for (const Ring& ring : rule.rings) kappas.push_back(ring.kappa);
  SampledWaves waves(light, std::move(kappas));
  const std::vector<SampledWaves::Height>& heights = waves.heights();
  for (Index first = 0, last = 0; first < std::ssize(heights); first = last) {
    const int stretch = stretch_at(fan, heights[first].z);
    while (last < std::ssize(heights) && stretch_at(fan, heights[last].z) == stretch) ++last;
    const RingWeights weights(fan, rule, {heights[first].z, heights[last - 1].z});
    parallel_for(last - first, 1, [&](Index i, Index) {
      const std::vector<RingWeight> own = weights.at(heights[first + i].z);
      for (Index ring = 0; ring < std::ssize(own); ++ring) {
        for (int c = 0; c < channels; ++c)
          waves.set(ring, c, heights[first + i],
                    {own[ring].across[c], own[ring].along[c], own[ring].axial[c]});
      }
    });
  }
  return waves;
}

/// Up to four columns of one order's `received`, which share a quad.
struct Slot {
  const Reception* reception;
  int first, count;
};

/// `received` has a quad for each channel of each slot.
COLONNADE_WIDE void set_load_terms(std::span<const Slot> slots, const Quad* received,
                                   const RingSamples& samples, Quad* terms) noexcept {
  for (std::size_t n = 0; n < samples.headings.size(); ++n) {
    // i^m exp(-i m alpha), by rising m.
    const Complex turn(samples.headings[n].y, samples.headings[n].x);
    Complex phase = 1;
    int order = 0;
    for (; order > slots.front().reception->order; --order) phase *= std::conj(turn);
    for (std::size_t slot = 0; slot < slots.size(); ++slot) {
      for (; order < slots[slot].reception->order; ++order) phase *= turn;
      QuadSum sum;
#pragma GCC unroll 4
      for (int c = 0; c < channels; ++c) sum.add(samples.amplitudes[n][c], received[channels * slot + c]);
      *terms++ = std::complex<float>(phase) * sum.total();
    }
  }
}

std::vector<Quad> summed_slots(const Fan& fan, const RingRule& rule, std::span<const Slot> slots,
                               const Places& places, const Poll& poll) {
  const auto fill = [&](Index ring, std::span<Point> k, std::span<Quad> terms) {
    std::vector<Quad> received(channels * slots.size());
    for (std::size_t i = 0; i < received.size(); ++i) {
      const Slot& slot = slots[i / channels];
      const Complex* row = slot.reception->received[channels * ring + static_cast<Index>(i % channels)];
      for (int j = 0; j < slot.count; ++j) received[i].set(j, row[slot.first + j]);
    }
    RingSamples samples;
    samples.take(fan, rule.rings[ring]);
    set_load_terms(slots, received.data(), samples, terms.data());
    samples.set_wavenumbers(k);
  };
  return sum_waves(places, rule.terms(std::ssize(rule.rings), std::ssize(slots), fill), fan.stack.tolerance,
                   poll);
}

/// Sets each place's number for each column of each order's `received`.
void set_received(const Fan& fan, const RingRule& rule, const std::vector<Reception>& all,
                  const Places& places, std::complex<float>* found, const Poll& poll) {
  std::vector<Slot> slots;
  for (const Reception& reception : all) {
    const int count = reception.received.columns();
    for (int first = 0; first < count; first += channels)
      slots.push_back({&reception, first, std::min(channels, count - first)});
  }
  const Index count = std::ssize(places.points), most = ceil_div(most_load_quads, count),
              columns = received_columns(all);
  for (Index first = 0; first < std::ssize(slots); first += most) {
    const std::span<const Slot> some =
        std::span(slots).subspan(first, std::min(most, std::ssize(slots) - first));
    const std::vector<Quad> sums = summed_slots(fan, rule, some, places, poll);
    parallel_for(count, place_piece, [&](Index begin, Index end) {
      for (Index place = begin; place < end; ++place) {
        std::complex<float>* out = found + place * columns;
        for (std::size_t i = 0; i < some.size(); ++i)
          for (int j = 0; j < some[i].count; ++j) *out++ = sums[place * some.size() + i][j];
      }
    });
    for (const Slot& slot : some) found += slot.count;
  }
}

}  // namespace

Strengths Illumination::loads(const LightWaves& light, const Patterns& patterns,
                              std::span<const Point> places, const Sites* sites, const Poll& poll) const {
  if (places.empty()) return {};
  Cylinder where = Cylinder::around(places, heights_of(light));
  where.radius += radius_of(light), where.orders = patterns.orders();
  const RingRule rule = fan().field_rule(where);
  if (rule.size() == 0) return Strengths(places.size() * patterns.count());
  const SampledWaves waves = ring_waves(fan(), rule, light);
  const std::vector<Reception> all = receptions(patterns, waves, waves, stack.tolerance);

  const Point centre = fan().source.centre;
  std::vector<Point> offsets;
  for (const Point place : places) offsets.push_back({place.x - centre.x, place.y - centre.y});
  const Point step = sites != nullptr ? sites->least_step() : Point{};
  const Index count = std::ssize(places), columns = received_columns(all);
  Strengths found(count * columns);
  // Many waves are best summed at all places at once, and a single one at a few places at a time.
  const Index piece = rule.size() > 1 ? count : plane_wave_places;
  parallel_for(count, piece, [&](Index begin, Index end) {
    set_received(fan(), rule, all, {std::span(offsets).subspan(begin, end - begin), step},
                 found.data() + begin * columns, count <= piece ? poll : Poll{});
  });
  if (are_mixed(all)) return mixed(found, all, Mixing::ToPatterns);
  return found;
}

Matrix Illumination::falling(const LightWaves& light, int orders, std::span<const Point> places) const {
  const Patterns each{std::vector(2 * orders + 1, Matrix::identity(light.waves().count()))};
  Matrix rows(std::ssize(places), each.count());
  std::ranges::copy(loads(light, each, places, nullptr), rows.values().begin());
  return rows;
}

}  // namespace colonnade::posts
