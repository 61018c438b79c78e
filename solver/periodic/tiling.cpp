#include "solver/periodic/tiling.hpp"

#include <algorithm>
#include <cmath>

#include "solver/thickness/crystals.hpp"

namespace colonnade::periodic {
namespace {

/// `y` is in the job's unit.
SlabRange slabs_within(const Tiling& tiling, Interval y) {
  const auto count_below = [&](double height) {
    const auto is_below = [&](const Slab& slab) { return slab.y.middle() < height / tiling.wavelength; };
    return static_cast<int>(std::ranges::partition_point(tiling.slabs, is_below) - tiling.slabs.begin());
  };
  return {count_below(y.low), count_below(y.high)};
}

/// Adds one shape's tiles. It works in the job's unit.
class Tiler {
 public:
  Tiler(Tiling& tiling, Complex permittivity, double richness)
      : tiling_(tiling), permittivity_(permittivity), richness_(richness) {}

  void operator()(const Rectangle& rectangle) const { add(rectangle.x, slabs_within(tiling_, rectangle.y)); }

  template <class Curved>
  void operator()(const Curved& outline) const {
    const SlabRange range = slabs_within(tiling_, bounds(outline).y);
    for (int slab = range.first; slab < range.end; ++slab) {
      const Interval y = tiling_.slabs[slab].y;
      add_slice(outline, {y.low * tiling_.wavelength, y.high * tiling_.wavelength}, {slab, slab + 1});
    }
  }

 private:
  void add(Interval x, SlabRange slabs, double fill = 1) const {
    if (fill == 0 || x.length() <= 0) return;
    tiling_.tiles.push_back(
        {{x.low / tiling_.wavelength, x.high / tiling_.wavelength}, slabs, permittivity_, fill});
  }

  void add_slice(const Polygon& polygon, Interval y, SlabRange slab) const {
    std::vector<double> crossings;
    Point from = polygon.vertices.back();
    for (const Point to : polygon.vertices) {
      if ((from.y < y.middle()) != (to.y < y.middle()))
        crossings.push_back(std::lerp(from.x, to.x, (y.middle() - from.y) / (to.y - from.y)));
      from = to;
    }
    std::sort(crossings.begin(), crossings.end());
    for (std::size_t i = 0; i + 1 < crossings.size(); i += 2) add({crossings[i], crossings[i + 1]}, slab);
  }

  /// The tile has the slice's area.
  void add_slice(const Ellipse& ellipse, Interval y, SlabRange slab) const {
    const auto area_to = [&](double height) {
      const double t = std::clamp((height - ellipse.center.y) / ellipse.radius_y, -1.0, 1.0);
      return ellipse.radius_x * ellipse.radius_y * (t * std::sqrt(1 - t * t) + std::asin(t));
    };
    const double half = (area_to(y.high) - area_to(y.low)) / y.length() / 2;
    add({ellipse.center.x - half, ellipse.center.x + half}, slab);
  }

  /// Each tile has the bump's mean over it.
  void add_slice(const GaussianBump& bump, Interval y, SlabRange slab) const {
    const auto mean = [&](double from, double to) {
      const double scale = std::sqrt(2) * bump.sigma;
      return std::sqrt(pi) / 2 * scale * (std::erf(to / scale) - std::erf(from / scale)) / (to - from);
    };
    if (std::abs(y.middle() - bump.center.y) > bump_reach * bump.sigma) return;
    const double across = mean(y.low - bump.center.y, y.high - bump.center.y);
    const int count = bump_slices(bump, permittivity_, tiling_.wavelength, richness_);
    const auto side = [&](int column) { return bump_reach * bump.sigma * (2 * column - count) / count; };
    for (int column = 0; column < count; ++column) {
      add({bump.center.x + side(column), bump.center.x + side(column + 1)}, slab,
          across * mean(side(column), side(column + 1)));
    }
  }

  void add_slice(const Pixels& pixels, Interval y, SlabRange slab) const {
    const Index row = pixel_at(pixels.y, pixels.count_y, y.middle());
    const auto fill = [&](Index column) { return (*pixels.fills)[column * pixels.count_y + row]; };
    for (Index first = 0, end = 1; end <= pixels.count_x; ++end) {
      if (end < pixels.count_x && fill(end) == fill(first)) continue;
      add({pixel_edge(pixels.x, pixels.count_x, first), pixel_edge(pixels.x, pixels.count_x, end)}, slab,
          fill(first));
      first = end;
    }
  }

  Tiling& tiling_;
  Complex permittivity_;
  double richness_;
};

void note_material(Slab& slab, Complex permittivity) {
  slab.index = std::max(slab.index, std::sqrt(std::abs(permittivity)));
  slab.metal = slab.metal || permittivity.real() < 0;
}

}  // namespace

Tiling::Tiling(const Setting& setting, double richness, Stairs stairs)
    : wavelength(setting.medium.wavelength), period(setting.ends.period.value() / wavelength) {
  const Medium& medium = setting.medium;
  const Slices slices = slice(setting, richness, stairs);
  has_stairs = slices.has_stairs;
  for (auto low = slices.faces.begin(), high = std::next(low); high != slices.faces.end(); low = high++) {
    const Interval y{low->first, high->first};
    Slab& slab = slabs.emplace_back(Slab{{y.low / wavelength, y.high / wavelength},
                                         walls::label_of(medium, medium.layer_at(y.middle()))});
    slab.is_step = low->second || high->second;
    note_material(slab, slab.bare);
  }
  if (std::ssize(slabs) > most_functions) return;

  for (const Shape& shape : setting.scene.shapes)
    std::visit(Tiler(*this, walls::label_of(shape.permittivity, medium.polarization), richness),
               shape.outline);
  for (int number = 0; number < std::ssize(setting.scene.rows); ++number) {
    const PillarRow& row = setting.scene.rows[number];
    const SlabRange range = slabs_within(*this, row.y);
    const Complex permittivity = walls::label_of(row.permittivity, medium.polarization);
    if (row.slant == 0) courses.push_back({number, range, permittivity});
    for (int slab = range.first; row.slant != 0 && slab < range.end; ++slab) {
      const double rise = slabs[slab].y.middle() - row.y.low / wavelength;
      courses.push_back({number, {slab, slab + 1}, permittivity, rise * std::tan(row.slant)});
    }
  }
  const auto note = [&](const auto& part) {
    for (int slab = part.slabs.first; slab < part.slabs.end; ++slab) {
      note_material(slabs[slab], part.permittivity);
      slabs[slab].varies = true;
    }
  };
  std::ranges::for_each(tiles, note);
  std::ranges::for_each(courses, note);
}

}  // namespace colonnade::periodic
