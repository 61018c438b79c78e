#include "monitors/cylindrical/total_field.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

#include "core/machine/parallel.hpp"

namespace colonnade {
namespace {

/// This is d L. Copies of the device are damped to 1e-5, and rounding errors grow by no more than its
/// inverse.
constexpr double damping = 11.5;
/// The period exceeds the span of device and targets by a margin M. The window between the two far bands has
/// the width `sharpness` / M, so that its tail in x is exp(-52) at M, or exp(-26) after spreading over a
/// height H with M^2 = `spreading` H / k.
constexpr double sharpness = 14.4, spreading = 104;
/// The least M: in wavelengths, to keep that window clear of the branch points, and as a share of the span.
constexpr double least_margin = 24, least_margin_share = 0.2;
/// The width of the window between far and near bands, over k0. Its tail in x is exp(-14) at `near_reach`.
constexpr double blend = 0.15;
/// In wavelengths: the width of the near bands' tiles.
constexpr double tile_width = 96;
/// The near bands end where a wave decays by exp(-this) on its way to the nearest target.
constexpr double near_extinction = 18;
/// The width of the window that ends the integral at the footprint's highest kx, over that kx, and the widths
/// after which it has fallen to 1e-5.
constexpr double cutoff_blend = 0.15, cutoff_window_reach = 3;
/// A window erfc(t) / 2 is within 1e-8 of 0 or 1 past t = +-this.
constexpr double window_reach = 4;
/// Far bands of more wavenumbers times values than this (48 bytes each), for a span far beyond the
/// device's own, give way to direct sums. Bands that much wider than the targets need are made anew.
constexpr double most_band_values = 2e7, most_span_ratio = 4;
/// Between two polls.
constexpr Index rows_together = 64, segments_together = 64, points_together = 256;
/// Enough to share the cost of a spectrum.
constexpr Index points_per_task = 16;
/// A segment's sums stay in the cache, and its recurrence stays exact.
constexpr Index longest_segment = 256;

/// erfc(t) / 2, for |Im t| below 1.
Complex falling_window(Complex t) {
  constexpr double rounding = std::numeric_limits<double>::epsilon();
  const double x = t.real(), real_part = std::erfc(x) / 2;
  if (t.imag() == 0 || std::abs(x) > 2 * window_reach) return real_part;
  // The integral of exp(s^2 - 2 i x s) from 0 to y, by the integrand's Taylor series.
  const double y = t.imag();
  Complex rise = 0, before = 0, term = 1;
  for (double n = 1; std::norm(term) + std::norm(before) > rounding * rounding; ++n) {
    rise += term * (y / n);
    before = std::exchange(term, (Complex(0, -2 * x * y) * term + 2 * y * y * before) / n);
  }
  return real_part - imaginary_unit * rise * (std::exp(-x * x) / std::sqrt(pi));
}

WaveRule windowed_rule(const Progression& kx, double origin, const std::function<Complex(Complex)>& window) {
  WaveRule rule{kx, origin, std::vector<Complex>(kx.count)};
  parallel_for(kx.count, 4096, [&](Index begin, Index end) {
    for (Index m = begin; m < end; ++m) rule.weights[m] = window(kx[m]) * (std::abs(kx.step) / (2 * pi));
  });
  return rule;
}

}  // namespace

Complex TotalField::far_share(Complex kx) const {
  return falling_window((kx - travelling_) / (blend * solved_.medium.wavenumber()) - window_reach);
}

Complex TotalField::resolved_share(Complex kx) const {
  return falling_window((kx * footprint_.spacing / pi - 1.0) / cutoff_blend);
}

bool TotalField::cover(Interval x, Interval y) {
  const Medium& medium = solved_.medium;
  if (!solved_.scatters()) return true;
  const double height = hull(y, footprint_.box.y).length();

  // An outer layer of index below 1 has its branch points nearer to kx = 0.
  double k = medium.wavenumber();
  for (Complex outer : {medium.permittivity.front(), medium.permittivity.back()})
    k = std::min(k, std::sqrt(std::abs(outer)) * medium.wavenumber());
  const double least = least_margin * 2 * pi / k;
  const Interval device = footprint_.box.x;
  const Interval span = hull(x, {device.low - least, device.high + least});
  const double margin =
      std::max({least, least_margin_share * span.length(), std::sqrt(spreading * height / k)});
  const double period = span.length() + margin, step = 2 * pi / period, width = sharpness / margin;
  const bool covered = x.low >= covered_x_.low && x.high <= covered_x_.high && height <= covered_height_;
  if (!far_.empty() && covered && period_ < most_span_ratio * period) return true;
  // The copies on the far side are amplified, so this window is followed further out than the others.
  const double first = -1.5 * window_reach * width;
  const double count = (travelling_ + 2 * window_reach * blend * medium.wavenumber() - first) / step;
  const bool large = 2 * count * footprint_.values_per_wave > most_band_values;
  if (large && period > most_span_ratio * (device.length() + 3 * least)) return false;

  far_.clear();
  for (double way : {1.0, -1.0}) {
    poll();
    const Progression kx{way * Complex(first, -damping / period), way * step, static_cast<Index>(count)};
    const WaveRule rule = windowed_rule(kx, span.middle(), [&](Complex at) {
      return falling_window(-way * at / width) * far_share(way * at) * resolved_share(way * at);
    });
    far_.emplace_back(solved_, rule, solved_.far_waves(rule));
  }
  period_ = period;
  covered_x_ = span;
  covered_height_ = std::max(height, margin * margin * k / spreading);
  return true;
}

Index TotalField::tile_of(double x) const {
  const double wavelength = solved_.medium.wavelength, reach = near_reach * wavelength;
  const double left = footprint_.box.x.low - reach, right = footprint_.box.x.high + reach;
  return x < left || x > right ? -1 : static_cast<Index>((x - left) / (tile_width * wavelength));
}

const std::vector<Band>& TotalField::near_bands(Interval x, double distance) {
  const double wavelength = solved_.medium.wavelength, reach = near_reach * wavelength;
  if (near_x_ && contains(*near_x_, x.low) && contains(*near_x_, x.high)) return near_;
  near_.clear();
  // A solver that gives the field itself finds the waves from samples of it, which cost the same however many
  // waves are wanted. One band then holds both directions, and on a narrow device it serves every later call.
  const bool sampled = footprint_.inside.has_value();
  if (sampled && footprint_.box.x.length() < tile_width * wavelength) {
    const double room = near_height * wavelength;
    x = hull(x, {footprint_.box.x.low - room, footprint_.box.x.high + room});
    distance = 0;
  }
  near_x_ = sampled && distance == 0 ? std::optional(x) : std::nullopt;
  const double step = 2 * pi / (x.length() + 2 * reach);
  // Starting half a window's width past the last pole leaves out less than 1e-6.
  const double first = travelling_ + blend * solved_.medium.wavenumber() / 2;
  const double last =
      std::min((1 + cutoff_window_reach * cutoff_blend) * pi / footprint_.spacing,
               std::hypot(travelling_, near_extinction / std::max(distance, footprint_.spacing)));
  const auto count = static_cast<Index>((last - first) / step);
  if (!solved_.scatters() || count <= 0) return near_;
  const auto add = [&](const Progression& kx) {
    const WaveRule rule = windowed_rule(kx, x.middle(), [&](Complex at) {
      const double size = std::abs(at.real());
      return size < first ? 0 : (1.0 - far_share(size)) * resolved_share(size);
    });
    near_.emplace_back(solved_, rule, solved_.near_waves(rule, {x.low - reach, x.high + reach}));
  };
  if (sampled) {
    add({-last, step, static_cast<Index>(2 * last / step)});
  } else {
    for (double way : {1.0, -1.0}) add({way * first, way * step, count});
  }
  return near_;
}

std::vector<Fields> TotalField::rows(const Progression& x, std::span<const double> heights, int components) {
  if (!footprint_.inside) return summed_rows(x, heights, components);
  std::vector<double> columns, crossing, summed;
  Index first = 0;
  for (Index i = 0; i < x.count; ++i) {
    if (!contains(footprint_.inside->x, x[i].real())) continue;
    if (columns.empty()) first = i;
    columns.push_back(x[i].real());
  }
  const auto crosses = [&](double y) { return !columns.empty() && contains(footprint_.inside->y, y); };
  const auto is_summed = [&](double y) { return !crosses(y) || std::ssize(columns) < x.count; };
  std::copy_if(heights.begin(), heights.end(), std::back_inserter(crossing), crosses);
  std::copy_if(heights.begin(), heights.end(), std::back_inserter(summed), is_summed);
  if (crossing.empty()) return summed_rows(x, heights, components);

  const std::vector<Fields> outer =
      summed.empty() ? std::vector<Fields>{} : summed_rows(x, summed, components);
  poll();
  const std::vector<Fields> inner = solved_.inside(columns, crossing);
  std::vector<Fields> out(heights.size() * x.count);
  const Fields *next_outer = outer.data(), *next_inner = inner.data();
  for (Index row = 0; row < std::ssize(heights); ++row) {
    Fields* start = out.data() + row * x.count;
    if (is_summed(heights[row])) std::copy_n(std::exchange(next_outer, next_outer + x.count), x.count, start);
    if (crosses(heights[row]))
      std::copy_n(std::exchange(next_inner, next_inner + columns.size()), columns.size(), start + first);
  }
  return out;
}

std::vector<Fields> TotalField::summed_rows(const Progression& x, std::span<const double> heights,
                                            int components) {
  const auto [lowest, highest] = std::minmax_element(heights.begin(), heights.end());
  const double first = x.first.real(), last = x[x.count - 1].real();
  if (!cover({std::min(first, last), std::max(first, last)}, {*lowest, *highest})) {
    std::vector<Point> points;
    for (double y : heights)
      for (Index i = 0; i < x.count; ++i) points.push_back({x[i].real(), y});
    return sum(points, {});
  }

  std::vector<Fields> out(heights.size() * x.count);
  std::vector<Fields*> starts, near_starts;
  std::vector<double> near_heights;
  double distance = near_height * solved_.medium.wavelength;
  for (double y : heights) {
    starts.push_back(out.data() + starts.size() * x.count);
    if (!is_near(y)) continue;
    distance = std::min(distance, solved_.distance(y));
    near_heights.push_back(y);
    near_starts.push_back(starts.back());
  }
  for (Index begin = 0; begin < std::ssize(heights); begin += rows_together) {
    poll();
    const Index count = std::min(rows_together, std::ssize(heights) - begin);
    parallel_for(solved_.includes_source() ? 0 : count, 1, [&](Index row, Index) {
      const std::vector<Fields> bare = solved_.source.along({first, x.step, x.count, heights[begin + row]});
      std::copy(bare.begin(), bare.end(), starts[begin + row]);
    });
    for (const Band& band : far_)
      band.add_rows(x, heights.subspan(begin, count), std::span(starts).subspan(begin, count), components);
  }
  for (Index begin = 0, end = 0; begin < x.count && !near_heights.empty(); begin = end) {
    const Index tile = tile_of(x[begin].real());
    while (end < x.count && tile_of(x[end].real()) == tile) ++end;
    poll();
    const double from = x[begin].real(), to = x[end - 1].real();
    if (tile >= 0)
      for (const Band& band : near_bands({std::min(from, to), std::max(from, to)}, distance))
        band.add_rows(x.part(begin, end), near_heights, near_starts, components);
    for (Fields*& start : near_starts) start += end - begin;
  }
  return out;
}

std::vector<Fields> TotalField::along(const Segment& segment) {
  if (segment.step.y == 0)
    return rows({segment.first.x, segment.step.x, segment.count}, std::span(&segment.first.y, 1));
  const double clearance = 2 * footprint_.spacing;
  const auto side = [&](double y) {
    return (y > footprint_.box.y.high + clearance) - (y < footprint_.box.y.low - clearance);
  };
  std::vector<Point> points;
  std::vector<Segment> pieces;
  for (Index i = 0; i < segment.count; ++i) {
    const SpacePoint point = segment[i];
    points.push_back({point.x, point.y});
    const bool continues = i > 0 && side(point.y) != 0 && side(point.y) == side(pieces.back().first.y);
    if (!continues || pieces.back().count == longest_segment) pieces.push_back({point, segment.step, 0});
    ++pieces.back().count;
  }
  return sum(points, pieces);
}

std::vector<Fields> TotalField::at(std::span<const Point> points) {
  std::vector<Segment> singles;
  for (Point point : points) singles.push_back({{point.x, point.y}, {}, 1});
  return sum(points, singles);
}

std::vector<Fields> TotalField::sum(std::span<const Point> points, const std::vector<Segment>& segments) {
  if (points.empty()) return {};
  Interval x{points[0].x, points[0].x}, y{points[0].y, points[0].y};
  for (Point point : points) {
    x = hull(x, {point.x, point.x});
    y = hull(y, {point.y, point.y});
  }
  if (!cover(x, y)) return far_apart(points);

  std::vector<Fields> out(points.size());
  std::vector<Index> starts{0}, singles;
  for (const Segment& segment : segments) {
    if (segment.count == 1 && !is_inside(points[starts.back()])) singles.push_back(starts.back());
    starts.push_back(starts.back() + segment.count);
  }
  for (Index begin = 0; begin < std::ssize(segments); begin += segments_together) {
    poll();
    parallel_for(std::min(segments_together, std::ssize(segments) - begin), 1, [&](Index i, Index) {
      const Segment& segment = segments[begin + i];
      if (segment.count == 1 || is_inside(points[starts[begin + i]])) return;
      for (const Band& band : far_)
        band.add_segment(segment, std::span(out).subspan(starts[begin + i], segment.count));
    });
  }
  add_points(far_, points, std::move(singles), out);
  add_near(points, out);
  if (!solved_.includes_source()) add_bare_light(solved_.source, points, out);
  parallel_for(footprint_.inside ? std::ssize(points) : 0, segments_together, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i)
      if (is_inside(points[i])) out[i] = solved_.inside({&points[i].x, 1}, {&points[i].y, 1}).front();
  });
  return out;
}

std::vector<Fields> TotalField::partly_measured(std::span<const Point> points,
                                                const std::vector<bool>& marked, Index together) {
  std::vector<Point> direct, others;
  for (std::size_t i = 0; i < points.size(); ++i) (marked[i] ? direct : others).push_back(points[i]);
  std::vector<Fields> measured, out;
  for (Index begin = 0; begin < std::ssize(direct); begin += together) {
    poll();
    const auto some = std::span(direct).subspan(begin, std::min(together, std::ssize(direct) - begin));
    std::ranges::copy(solved_.measured_at(some), std::back_inserter(measured));
  }
  const std::vector<Fields> summed = at(others);
  auto next_measured = measured.cbegin(), next_summed = summed.begin();
  for (const bool each : marked) out.push_back(each ? *next_measured++ : *next_summed++);
  return out;
}

std::vector<Fields> TotalField::far_apart(std::span<const Point> points) {
  // Plane waves can serve the points around the device, unless those alone are too much for the far bands.
  const double reach = near_reach * solved_.medium.wavelength;
  std::vector<bool> away;
  for (const Point point : points)
    away.push_back(
        std::max(distance_from(footprint_.box.x, point.x), distance_from(footprint_.box.y, point.y)) > reach);
  return std::ranges::count(away, true) == 0 ? solved_.measured_at(points)
                                             : partly_measured(points, away, points_together);
}

void TotalField::add_near(std::span<const Point> points, std::span<Fields> out) {
  std::map<Index, std::vector<Index>> tiles;
  for (Index i = 0; i < std::ssize(points); ++i)
    if (tile_of(points[i].x) >= 0 && is_near(points[i].y) && !is_inside(points[i]))
      tiles[tile_of(points[i].x)].push_back(i);
  for (const auto& tile : tiles) {
    poll();
    const std::vector<Index>& members = tile.second;
    Interval x{points[members[0]].x, points[members[0]].x};
    double distance = near_height * solved_.medium.wavelength;
    for (Index i : members) {
      x = hull(x, {points[i].x, points[i].x});
      distance = std::min(distance, solved_.distance(points[i].y));
    }
    add_points(near_bands(x, distance), points, members, out);
  }
}

void TotalField::add_points(const std::vector<Band>& bands, std::span<const Point> points,
                            std::vector<Index> members, std::span<Fields> out) const {
  std::stable_sort(members.begin(), members.end(),
                   [&](Index a, Index b) { return points[a].y < points[b].y; });
  for (Index begin = 0; begin < std::ssize(members); begin += points_together) {
    poll();
    const auto batch =
        std::span(members).subspan(begin, std::min(points_together, std::ssize(members) - begin));
    parallel_for(std::ssize(batch), points_per_task, [&](Index first, Index end) {
      for (Index next = first; first < end; first = next) {
        while (next < end && points[batch[next]].y == points[batch[first]].y) ++next;
        for (const Band& band : bands) band.add_level(points, batch.subspan(first, next - first), out);
      }
    });
  }
}

}  // namespace colonnade
