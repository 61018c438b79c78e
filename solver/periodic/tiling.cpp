#include "solver/periodic/tiling.hpp"

#include <cmath>
#include <map>

#include "solver/background/green/stack.hpp"
#include "solver/thickness/crystals.hpp"
#include "solver/thickness/painting.hpp"

namespace colonnade::periodic {
namespace {

/// In wavelengths: the slab that stands for a scene without thickness.
constexpr double least_thickness = 0.1;
/// At a richness of 1, in the material's wavelengths: how deep a step may be across its side, and how long
/// along it. Longer steps would diffract like a grating.
constexpr double step_depth = 0.06, step_length = 0.25;
/// The cosine of the least turn that makes a vertex a corner, and not a sample of a curve.
constexpr double corner_cosine = 0.9;
/// Enough sides to tell how many steps half an ellipse needs.
constexpr int ellipse_sides = 16;
/// In units of sigma. The share of a Gaussian bump's material that lies further out is 4e-5.
constexpr double bump_reach = 4.5;
/// At a richness of 1: slices for each sigma of a bump, and for each of the material's wavelengths.
constexpr double slices_per_sigma = 1.25, bump_slices_per_wavelength = 10;
/// More than any basis can hold. It bounds what a wrong unit can allocate.
constexpr double most_steps = 2000;

double wavelength_in(Complex permittivity, double wavelength) {
  return wavelength / std::sqrt(std::max(1.0, std::abs(permittivity)));
}

/// Of the equal slices across a Gaussian bump, along either axis.
int bump_slices(const GaussianBump& bump, Complex permittivity, double wavelength, double richness) {
  const double per_sigma = std::max(
      slices_per_sigma, bump_slices_per_wavelength * bump.sigma / wavelength_in(permittivity, wavelength));
  return static_cast<int>(std::min(most_steps, std::ceil(2 * bump_reach * per_sigma * richness)));
}

/// Finds where the thickness is cut. It works in the job's unit.
class Slicer {
 public:
  Slicer(const Setting& setting, double richness, Stairs stairs)
      : medium_(setting.medium), richness_(richness), stairs_(stairs) {
    for (const double face : without_idle_faces(medium_).faces) add_face(face);
    for (const Shape& shape : setting.scene.shapes) {
      material_ = walls::label_of(shape.permittivity, medium_.polarization);
      std::visit([this](const auto& outline) { cut(outline); }, shape.outline);
    }
    for (const PillarRow& row : setting.scene.rows) {
      material_ = walls::label_of(row.permittivity, medium_.polarization);
      cut_along(std::array{Point{0, row.y.low}, Point{row.y.length() * std::tan(row.slant), row.y.high}});
    }
    if (faces.empty()) add_face(0);
    if (faces.size() == 1) add_face(faces.begin()->first + least_thickness * medium_.wavelength);
    // Shapes side by side share their steps, and the finest staircase goes first.
    std::ranges::stable_sort(steps_, {}, &Step::rise);
    for (const Step step : steps_) {
      if (!has_face_near(step.y, step.rise / 2)) faces.emplace(step.y, true);
    }
  }

  /// At least two. Each tells whether it is only a step of a staircase.
  std::map<double, bool> faces;
  bool has_stairs = false;

 private:
  struct Step {
    double y = 0, rise = 0;  ///< Its height, and the distance to the nearer of its neighbours.
  };

  bool has_face_near(double y, double distance) const {
    distance = std::max(distance, walls::same_face * medium_.wavelength);
    const auto next = faces.lower_bound(y - distance);
    return next != faces.end() && next->first < y + distance;
  }

  void add_face(double y) {
    if (!has_face_near(y, 0)) faces.emplace(y, false);
  }

  /// The first and the last height are faces.
  void add_staircase(const std::vector<double>& heights) {
    add_face(heights.front());
    add_face(heights.back());
    for (std::size_t i = 1; i + 1 < heights.size(); ++i) {
      const double y = heights[i];
      steps_.push_back({y, std::min(std::abs(y - heights[i - 1]), std::abs(y - heights[i + 1]))});
    }
  }

  /// The steps that a straight side needs at a richness of 1.
  double need(Point from, Point to) const {
    const double run = std::abs(to.x - from.x), rise = std::abs(to.y - from.y),
                 length = std::hypot(run, rise);
    if (std::min(run, rise) < walls::same_face * medium_.wavelength) return 0;
    return std::max(run * rise / length / step_depth, length / step_length) /
           wavelength_in(material_, medium_.wavelength);
  }

  /// Even the least staircase grows with the level, or its error would go unseen.
  int steps_for(double need) {
    if (need == 0) return 1;
    has_stairs = true;
    const auto pairs = static_cast<int>(std::min(most_steps, std::ceil(richness_ * std::max(2.0, need / 2))));
    return stairs_ == Stairs::Fine ? 2 * pairs : pairs;
  }

  /// A line without corners.
  void cut_along(std::span<const Point> line) {
    std::vector<double> needed{0}, heights{line.front().y};
    for (std::size_t i = 1; i < line.size(); ++i)
      needed.push_back(needed.back() + need(line[i - 1], line[i]));
    const int count = steps_for(needed.back());
    for (int step = 1; step < count; ++step) {
      const double place = needed.back() * step / count;
      const auto i = std::lower_bound(needed.begin(), needed.end(), place) - needed.begin();
      heights.push_back(
          std::lerp(line[i - 1].y, line[i].y, (place - needed[i - 1]) / (needed[i] - needed[i - 1])));
    }
    heights.push_back(line.back().y);
    add_staircase(heights);
  }

  void cut(const Rectangle& rectangle) { add_staircase({rectangle.y.low, rectangle.y.high}); }

  void cut(const Polygon& polygon) {
    std::vector<Point> loop = polygon.vertices;
    loop.erase(std::unique(loop.begin(), loop.end()), loop.end());
    if (loop.size() > 1 && loop.front() == loop.back()) loop.pop_back();
    std::rotate(loop.begin(), std::ranges::min_element(loop, {}, &Point::y), loop.end());
    add_face(std::ranges::max_element(loop, {}, &Point::y)->y);
    loop.push_back(loop.front());
    const auto is_corner = [&](std::size_t i) {
      const Complex in(loop[i].x - loop[i - 1].x, loop[i].y - loop[i - 1].y),
          out(loop[i + 1].x - loop[i].x, loop[i + 1].y - loop[i].y);
      const bool meets_flat_side = (in.imag() == 0) != (out.imag() == 0);
      return meets_flat_side || (std::conj(in) * out).real() < corner_cosine * std::abs(in * out);
    };
    for (std::size_t first = 0, last = 1; last < loop.size(); ++last) {
      if (last + 1 < loop.size() && !is_corner(last)) continue;
      cut_along(std::span(loop).subspan(first, last + 1 - first));
      first = last;
    }
  }

  void cut(const Ellipse& ellipse) {
    const auto at = [&](int step, int count) {
      const double angle = pi * step / count;
      return Point{ellipse.radius_x * std::sin(angle), ellipse.center.y - ellipse.radius_y * std::cos(angle)};
    };
    double needed = 0;
    for (int side = 0; side < ellipse_sides; ++side)
      needed += need(at(side, ellipse_sides), at(side + 1, ellipse_sides));
    // Each of its two quarters is a staircase.
    const int count = 2 * steps_for(needed / 2);
    std::vector<double> heights;
    for (int step = 0; step <= count; ++step) heights.push_back(at(step, count).y);
    add_staircase(heights);
  }

  void cut(const GaussianBump& bump) {
    const int count = bump_slices(bump, material_, medium_.wavelength, richness_);
    std::vector<double> heights;
    for (int step = 0; step <= count; ++step)
      heights.push_back(bump.center.y + bump_reach * bump.sigma * (2 * step - count) / count);
    add_staircase(heights);
  }

  void cut(const Pixels& pixels) {
    const auto fill = [&](Index column, Index row) {
      return row < 0 || row == pixels.count_y ? 0 : (*pixels.fills)[column * pixels.count_y + row];
    };
    for (Index row = 0; row <= pixels.count_y; ++row) {
      Index column = 0;
      while (column < pixels.count_x && fill(column, row - 1) == fill(column, row)) ++column;
      if (column < pixels.count_x) add_face(pixel_edge(pixels.y, pixels.count_y, row));
    }
  }

  const Medium& medium_;
  double richness_;
  Stairs stairs_;
  Complex material_;  ///< Of the shape that is being cut.
  std::vector<Step> steps_;
};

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
  const Slicer slices(setting, richness, stairs);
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
