// A fan's field at many points. Points of one height are a sum of waves in a plane. Points that stand in
// columns share each ring's sums over the azimuth, and then need only a sum over the rings.
#include "solver/posts/light/fan.hpp"

#include <algorithm>
#include <numeric>

#include "core/machine/buffer.hpp"
#include "core/machine/parallel.hpp"
#include "core/machine/wide.hpp"
#include "solver/posts/light/ring_weights.hpp"

namespace colonnade::posts {
namespace {

/// On one core: a fan's amplitudes for one heading, and one ring's part in the field at one point.
constexpr double heading_seconds = 50e-9, ring_seconds = 2e-9;
/// The sums of so many pairs of a column and a ring are kept at once, which take 400 MB.
constexpr Index most_column_sums = 1 << 22;
/// The rings that a thread takes at a time.
constexpr Index ring_piece = 8;
/// The heights whose weights stay in the cache while each column passes by.
constexpr Index height_piece = 8;
/// In wavelengths. Columns that lie so near to a line, or to even steps along it, are taken to be on it.
constexpr double line_slack = 1e-9;

/// The points of a request that lie in one stretch of heights, from the lowest.
struct Sweep {
  Sweep(const Fan& fan, const FieldRequest& request, std::span<const Index> members) : members(members) {
    for (Index i = 0; i < std::ssize(members); ++i) {
      const SpacePoint& point = request.points[members[i]];
      places.push_back({point.x - fan.source.centre.x, point.y - fan.source.centre.y});
      if (!heights.empty() && point.z == heights.back()) continue;
      heights.push_back(point.z);
      starts.push_back(i);
    }
    starts.push_back(std::ssize(members));
  }
  std::span<const Point> level(Index height) const {
    return std::span(places).subspan(starts[height], starts[height + 1] - starts[height]);
  }

  std::span<const Index> members;
  std::vector<Point> places;  ///< From the fan's centre.
  std::vector<double> heights;
  std::vector<Index> starts;  ///< Of each height's points, and their end.
};

/// Each term is (Ex, Hx, Ey, Hy) and (Ez, Hz, 0, 0).
COLONNADE_WIDE void set_level_terms(const RingWeight& weight, const RingSamples& samples,
                                    Quad* terms) noexcept {
  // For each channel, its (E, H) along the heading and across it, and along z.
  std::array<Quad, channels> level, upright;
  for (int c = 0; c < channels; ++c) {
    const int own = family_of(c), other = 1 - own;
    level[c].set(other, weight.along[c]), level[c].set(2 + own, weight.across[c]);
    upright[c].set(other, weight.axial[c]);
  }
  for (std::size_t n = 0; n < samples.headings.size(); ++n) {
    QuadSum flat, axial;
#pragma GCC unroll 4
    for (int c = 0; c < channels; ++c) {
      const std::complex<float> amplitude = samples.amplitudes[n][c];
      flat.add(amplitude, level[c]), axial.add(amplitude, upright[c]);
    }
    const Quad own = flat.total(),
               quarter{shuffled<4, 5, 6, 7, 0, 1, 2, 3>(own).parts * Quad::Parts{-1, -1, -1, -1, 1, 1, 1, 1}};
    terms[2 * n] =
        static_cast<float>(samples.headings[n].x) * own + static_cast<float>(samples.headings[n].y) * quarter;
    terms[2 * n + 1] = axial.total();
  }
}

void add_level(const Fan& fan, const RingRule& rule, const std::vector<RingWeight>& weights,
               const Places& places, const Index* members, const FieldRequest& request) {
  if (weights.empty()) return;
  const auto fill = [&](Index ring, std::span<Point> k, std::span<Quad> terms) {
    RingSamples samples;
    samples.take(fan, rule.rings[ring]);
    set_level_terms(weights[ring], samples, terms.data());
    samples.set_wavenumbers(k);
  };
  const std::vector<Quad> sums =
      sum_waves(places, rule.terms(std::ssize(weights), 2, fill), fan.stack.tolerance, request.poll);
  for (std::size_t i = 0; i < places.points.size(); ++i) {
    SpaceFields& field = request.fields[members[i]];
    for (int c = 0; c < 6; ++c) field[c / 2 + 3 * (c % 2)] += sums[2 * i + c / channels][c % channels];
  }
}

/// The distinct places of a sweep, in a frame whose x runs from the first of them to the last.
struct Columns {
  explicit Columns(const std::vector<Point>& all) : places(all) {
    const auto precedes = [](Point a, Point b) { return a.x < b.x || (a.x == b.x && a.y < b.y); };
    std::ranges::sort(places, precedes);
    places.erase(std::unique(places.begin(), places.end()), places.end());
    for (const Point place : all)
      of_points.push_back(std::ranges::lower_bound(places, place, precedes) - places.begin());
    if (places.size() == 1) return;

    const Point first = places.front(), way{places.back().x - first.x, places.back().y - first.y};
    const double length = std::hypot(way.x, way.y), spacing = length / static_cast<double>(places.size() - 1);
    heading = {way.x / length, way.y / length};
    const Point start = framed(first);
    step.x = spacing;
    for (std::size_t i = 0; i < places.size(); ++i) {
      Point& place = places[i] = framed(places[i]);
      if (std::abs(place.y - start.y) < line_slack) place.y = start.y;
      if (std::abs(place.x - start.x - spacing * static_cast<double>(i)) > line_slack) step.x = 0;
    }
  }
  Point framed(Point point) const {
    return {point.x * heading.x + point.y * heading.y, point.y * heading.x - point.x * heading.y};
  }

  std::vector<Point> places;
  std::vector<Index> of_points;
  Point heading{1, 0}, step{};
};

/// A ring's amplitudes times the cosine of their azimuth, its sine and 1, summed at one column.
constexpr Index column_quads = 3;

COLONNADE_WIDE void add_over_rings(const Quad* sums, std::span<const RingWeight> weights,
                                   SpaceFields& field) noexcept {
  QuadSum across_cosine, across_sine, along_cosine, along_sine, axial;
  for (const RingWeight& weight : weights) {
    across_cosine.add(weight.across, sums[0]), across_sine.add(weight.across, sums[1]);
    along_cosine.add(weight.along, sums[0]), along_sine.add(weight.along, sums[1]);
    axial.add(weight.axial, sums[2]);
    sums += column_quads;
  }
  const std::array<Quad, 3> along{along_cosine.total(), along_sine.total(), axial.total()};
  const std::array<Quad, 2> across{-1.0F * across_sine.total(), across_cosine.total()};
  for (int c = 0; c < channels; ++c) {
    const int own = 3 * family_of(c), other = 3 - own;
    for (int axis = 0; axis < 3; ++axis) field[other + axis] += along[axis][c];
    for (int axis = 0; axis < 2; ++axis) field[own + axis] += across[axis][c];
  }
}

PlaneSum ring_sum(const Fan& fan, const RingRule& rule, const Places& places) {
  const double limit = std::max(-rule.rings.front().kappa, rule.rings.back().kappa);
  return {places,
          {{-limit, limit}, {-limit, limit}},
          rule.size() / static_cast<double>(rule.rings.size()),
          column_quads,
          fan.stack.tolerance};
}

/// For each of some columns, the sums of every ring.
Buffer column_sums(const Fan& fan, const RingRule& rule, const Columns& columns,
                   std::span<const Point> places, const Poll& poll) {
  const Index rings = std::ssize(rule.rings), count = std::ssize(places);
  const PlaneSum sum = ring_sum(fan, rule, {places, columns.step});
  Buffer sums = Buffer::uncleared(count * rings * column_quads * sizeof(Quad));
  polled_for(rings, ring_piece, poll, [&](Index begin, Index end) {
    RingSamples samples;
    std::vector<Quad> terms, store, found(count * column_quads);
    for (Index ring = begin; ring < end; ++ring) {
      samples.take(fan, rule.rings[ring]);
      std::vector<Point>& k = samples.headings;
      terms.resize(k.size() * column_quads);
      const double kappa = rule.rings[ring].kappa;
      for (std::size_t n = 0; n < k.size(); ++n) {
        terms[column_quads * n] = static_cast<float>(k[n].x) * samples.amplitudes[n];
        terms[column_quads * n + 1] = static_cast<float>(k[n].y) * samples.amplitudes[n];
        terms[column_quads * n + 2] = samples.amplitudes[n];
        k[n] = columns.framed({kappa * k[n].x, kappa * k[n].y});
      }
      store.assign(sum.store_size(), {});
      sum.prepare(k, terms.data());
      sum.add(k, terms.data(), store.data());
      sum.finish(store.data(), found.data());
      for (Index i = 0; i < count; ++i)
        std::copy_n(&found[i * column_quads], column_quads,
                    sums.as<Quad>() + (i * rings + ring) * column_quads);
    }
  });
  return sums;
}

void add_columns(const Fan& fan, const RingRule& rule, const RingWeights& weights, const Sweep& sweep,
                 const Columns& columns, const FieldRequest& request) {
  const Index rings = std::ssize(rule.rings), all = std::ssize(columns.places),
              most = ceil_div(most_column_sums, rings);
  for (Index first = 0; first < all; first += most) {
    const Index count = std::min(most, all - first);
    const Buffer sums =
        column_sums(fan, rule, columns, std::span(columns.places).subspan(first, count), request.poll);
    polled_for(std::ssize(sweep.heights), height_piece, request.poll, [&](Index begin, Index end) {
      std::vector<std::vector<RingWeight>> own(end - begin);
      std::vector<std::array<Index, 3>> visits;  // A column, a height and a point.
      for (Index height = begin; height < end; ++height) {
        const std::size_t before = visits.size();
        for (Index i = sweep.starts[height]; i < sweep.starts[height + 1]; ++i) {
          const Index column = columns.of_points[i] - first;
          if (column >= 0 && column < count) visits.push_back({column, height - begin, sweep.members[i]});
        }
        if (visits.size() > before) own[height - begin] = weights.at(sweep.heights[height]);
      }
      std::ranges::sort(visits);
      for (const auto& [column, height, point] : visits)
        add_over_rings(sums.as<Quad>() + column * rings * column_quads, own[height], request.fields[point]);
    });
  }
}

bool columns_are_quicker(const Fan& fan, const RingRule& rule, const Sweep& sweep, const Columns& columns,
                         Point step) {
  const double headings = rule.size(), rings = static_cast<double>(rule.rings.size());
  const double by_columns =
      headings * heading_seconds + rings * (ring_sum(fan, rule, {columns.places, columns.step}).seconds() +
                                            ring_seconds * static_cast<double>(sweep.places.size()));
  const Box band = rule.band(std::ssize(rule.rings));
  double by_levels = 0;
  for (Index height = 0; height < std::ssize(sweep.heights) && by_levels <= by_columns; ++height) {
    by_levels += headings * heading_seconds +
                 PlaneSum({sweep.level(height), step}, band, headings, 2, fan.stack.tolerance).seconds();
  }
  return by_columns < by_levels;
}

void add_sweep(const Fan& fan, const RingRule& rule, const Sweep& sweep, const FieldRequest& request) {
  if (rule.size() == 0) return;
  const RingWeights weights(fan, rule, {sweep.heights.front(), sweep.heights.back()});
  if (sweep.heights.size() > 1) {
    const Columns columns(sweep.places);
    if (columns_are_quicker(fan, rule, sweep, columns, request.step))
      return add_columns(fan, rule, weights, sweep, columns, request);
  }
  for (Index height = 0; height < std::ssize(sweep.heights); ++height) {
    add_level(fan, rule, weights.at(sweep.heights[height]), {sweep.level(height), request.step},
              &sweep.members[sweep.starts[height]], request);
  }
}

}  // namespace

void polled_for(Index count, Index piece, const Poll& poll, const std::function<void(Index, Index)>& body) {
  // So many pieces keep the threads from waiting long for each other.
  const Index between_polls = 64 * piece;
  for (Index first = 0; first < count; first += between_polls) {
    if (poll) poll();
    parallel_for(std::min(between_polls, count - first), piece,
                 [&](Index begin, Index end) { body(first + begin, first + end); });
  }
}

Cylinder Cylinder::around(std::span<const Point> places, Interval heights) {
  const Box box = Places{places}.bounds();
  const Point centre{box.x.middle(), box.y.middle()};
  double square = 0;
  for (const Point place : places)
    square = std::max(square, std::norm(Complex(place.x - centre.x, place.y - centre.y)));
  return {centre, std::sqrt(square), heights};
}

FieldRequest FieldRequest::of_all(std::span<const SpacePoint> points, Point step,
                                  std::span<SpaceFields> fields, Poll poll) {
  std::vector<Index> members(points.size());
  std::iota(members.begin(), members.end(), Index{0});
  return {points, std::move(members), step, fields, std::move(poll)};
}

std::vector<SpacePoint> points_of(const LevelPlane& plane) {
  std::vector<SpacePoint> points;
  points.reserve(plane.x.count * plane.y.count);
  for (Index j = 0; j < plane.y.count; ++j)
    for (Index i = 0; i < plane.x.count; ++i) points.push_back({plane.x[i], plane.y[j], plane.z});
  return points;
}

void Fan::add_fields(const FieldRequest& request) const {
  add_fields_by(request, [this](const Cylinder& where) { return field_rule(where); });
}

void Fan::add_fields_by(const FieldRequest& request,
                        const std::function<RingRule(const Cylinder&)>& rule_for) const {
  const auto height_of = [&](Index member) { return request.points[member].z; };
  std::vector<Index> members = request.members;
  if (!std::ranges::is_sorted(members, {}, height_of)) std::ranges::stable_sort(members, {}, height_of);
  for (auto first = members.begin(), last = first; first != members.end(); first = last) {
    const int stretch = stretch_at(*this, height_of(*first));
    last = std::partition_point(
        first, members.end(), [&](Index member) { return stretch_at(*this, height_of(member)) == stretch; });
    const Sweep sweep(*this, request, {first, last});
    Cylinder where = Cylinder::around(sweep.places, {sweep.heights.front(), sweep.heights.back()});
    where.centre = {where.centre.x + source.centre.x, where.centre.y + source.centre.y};
    add_sweep(*this, rule_for(where), sweep, request);
  }
}

void RingSamples::take(const Fan& fan, const Ring& ring) {
  kappa = ring.kappa;
  headings.resize(ring.size()), weights.resize(ring.size()), amplitudes.resize(ring.size());
  ring.lay_out(headings, weights);
  fan.amplitudes(ring.kappa, headings, amplitudes);
  for (std::size_t n = 0; n < weights.size(); ++n) amplitudes[n] = weights[n] * amplitudes[n];
}

void RingSamples::set_wavenumbers(std::span<Point> k) const {
  for (std::size_t n = 0; n < k.size(); ++n) k[n] = {kappa * headings[n].x, kappa * headings[n].y};
}

}  // namespace colonnade::posts
