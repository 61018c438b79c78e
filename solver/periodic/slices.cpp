#include "solver/periodic/slices.hpp"

#include <algorithm>
#include <cmath>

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
/// At a richness of 1: slices for each sigma of a bump, and for each of the material's wavelengths.
constexpr double slices_per_sigma = 1.25, bump_slices_per_wavelength = 10;
/// More than any basis can hold. It bounds what a wrong unit can allocate.
constexpr double most_steps = 2000;

double wavelength_in(Complex permittivity, double wavelength) {
  return wavelength / std::sqrt(std::max(1.0, std::abs(permittivity)));
}

class Slicer {
 public:
  Slicer(const Medium& medium, double richness, Stairs stairs)
      : medium_(medium), richness_(richness), stairs_(stairs) {
    for (const double face : without_idle_faces(medium).faces) add_face(face);
  }

  void add(const Shape& shape) {
    material_ = walls::label_of(shape.permittivity, medium_.polarization);
    std::visit([this](const auto& outline) { cut(outline); }, shape.outline);
  }

  void add(const PillarRow& row) {
    material_ = walls::label_of(row.permittivity, medium_.polarization);
    const std::array side{Point{0, row.y.low}, Point{row.y.length() * std::tan(row.slant), row.y.high}};
    cut_along(side);
  }

  Slices finish() {
    if (faces_.empty()) add_face(0);
    if (faces_.size() == 1) add_face(faces_.begin()->first + least_thickness * medium_.wavelength);
    // Shapes side by side share their steps, and the finest staircase goes first.
    std::ranges::stable_sort(steps_, {}, &Step::rise);
    for (const Step step : steps_) {
      if (!has_face_near(step.y, step.rise / 2)) faces_.emplace(step.y, true);
    }
    return {std::move(faces_), has_stairs_};
  }

 private:
  struct Step {
    double y = 0, rise = 0;  ///< Its height, and the distance to the nearer of its neighbours.
  };

  bool has_face_near(double y, double distance) const {
    distance = std::max(distance, walls::same_face * medium_.wavelength);
    const auto next = faces_.lower_bound(y - distance);
    return next != faces_.end() && next->first < y + distance;
  }

  void add_face(double y) {
    if (!has_face_near(y, 0)) faces_.emplace(y, false);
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
    has_stairs_ = true;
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
  bool has_stairs_ = false;
  Complex material_;  ///< Of the shape that is being cut.
  std::map<double, bool> faces_;
  std::vector<Step> steps_;
};

}  // namespace

int bump_slices(const GaussianBump& bump, Complex permittivity, double wavelength, double richness) {
  const double per_sigma = std::max(
      slices_per_sigma, bump_slices_per_wavelength * bump.sigma / wavelength_in(permittivity, wavelength));
  return static_cast<int>(std::min(most_steps, std::ceil(2 * bump_reach * per_sigma * richness)));
}

Slices slice(const Setting& setting, double richness, Stairs stairs) {
  Slicer slicer(setting.medium, richness, stairs);
  for (const Shape& shape : setting.scene.shapes) slicer.add(shape);
  for (const PillarRow& row : setting.scene.rows) slicer.add(row);
  return slicer.finish();
}

}  // namespace colonnade::periodic
