#include "solver/periodic/cell.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/machine/parallel.hpp"

namespace colonnade::periodic {
namespace {

/// In wavelengths. Walls this close are one: a segment's blocks grow as 1 / w, and would take half the
/// digits.
constexpr double same_wall = 1e-8;
/// A segment's blocks have poles at beta w = n pi. One that comes this near to a pole is cut in two, at a
/// share of its width that no simple ratio is close to.
constexpr double pole_distance = 1e-3, golden_share = 0.381966;
constexpr int most_cuts = 4;
/// exp(-this) is under the rounding of 1, and smaller numbers only slow the arithmetic.
constexpr double vanishing = 40;
/// Cross-sections between two polls.
constexpr Index sections_together = 8;

}  // namespace

Complex travelled(Complex beta, double distance) {
  return beta.imag() * distance > vanishing ? 0 : std::exp(imaginary_unit * beta * distance);
}

void Cell::find_walls(const Edges& edges) {
  const auto add = [&](double x) { walls_.push_back(x - period() * std::floor(x / period())); };
  for (const Tile& tile : model.tiling.tiles) {
    if (tile.fill == 1 && tile.x.length() >= period()) continue;
    add(tile.x.low);
    add(tile.x.high);
  }
  for (const Course& course : model.tiling.courses)
    for (const double edge : edges[course.row]) add(edge / model.tiling.wavelength + course.shift);
  if (walls_.empty()) add(0);
  std::sort(walls_.begin(), walls_.end());
  walls_.erase(
      std::unique(walls_.begin(), walls_.end(), [](double a, double b) { return b - a < same_wall; }),
      walls_.end());
  if (walls_.size() > 1 && walls_.front() + period() - walls_.back() < same_wall) walls_.pop_back();
  walls_.push_back(walls_.front() + period());
}

std::size_t Cell::wall_at(double x) const {
  x -= period() * std::floor((x - walls_.front()) / period());
  const auto after = std::lower_bound(walls_.begin() + 1, walls_.end() - 1, x);
  const auto nearest = *after - x < x - after[-1] ? after : after - 1;
  return static_cast<std::size_t>(nearest - walls_.begin()) % (walls_.size() - 1);
}

template <class Visit>
void Cell::for_covered(Interval x, const Visit& visit) {
  const std::size_t first = wall_at(x.low), end = wall_at(x.high), count = stretches_.size();
  const double part = walls_[end] - walls_[first] + (end < first ? period() : 0);
  const double turns = std::round((x.length() - part) / period());
  const std::size_t in_part = (end + count - first) % count;
  for (std::size_t i = 0; i < (turns > 0 ? count : in_part); ++i)
    visit(stretches_[(first + i) % count], turns + (i < in_part ? 1 : 0));
}

void Cell::paint(const Edges& edges) {
  Stretch bare{{}, std::vector<int>(model.tiling.courses.size())};
  for (const Slab& slab : model.tiling.slabs) bare.backdrop.push_back(slab.bare);
  stretches_.assign(walls_.size() - 1, bare);
  for (const Tile& tile : model.tiling.tiles) {
    const bool everywhere = tile.fill == 1 && tile.x.length() >= period();
    for_covered(everywhere ? Interval{0, period()} : tile.x, [&](Stretch& stretch, double copies) {
      const double showing = std::pow(1 - tile.fill, copies);
      for (int slab = tile.slabs.first; slab < tile.slabs.end; ++slab)
        stretch.backdrop[slab] = showing * stretch.backdrop[slab] + (1 - showing) * tile.permittivity;
    });
  }
  for (std::size_t number = 0; number < model.tiling.courses.size(); ++number) {
    const Course& course = model.tiling.courses[number];
    const auto place = [&](std::size_t edge) {
      return edges[course.row][edge] / model.tiling.wavelength + course.shift;
    };
    for (std::size_t edge = 0; edge < edges[course.row].size(); ++edge) {
      crossings_.push_back({number, edge, wall_at(place(edge))});
      if (edge % 2 == 0) continue;
      for_covered({place(edge - 1), place(edge)}, [&](Stretch& stretch, double copies) {
        stretch.cover[number] += static_cast<int>(copies);
      });
    }
  }
}

Vector Cell::painted(const Stretch& stretch, std::size_t changed, int change) const {
  Vector slabs = stretch.backdrop;
  for (std::size_t number = 0; number < model.tiling.courses.size(); ++number) {
    const Course& course = model.tiling.courses[number];
    if (stretch.cover[number] + (number == changed ? change : 0) > 0)
      std::fill(slabs.begin() + course.slabs.first, slabs.begin() + course.slabs.end, course.permittivity);
  }
  return slabs;
}

void Cell::add_segment(Interval x, std::size_t stretch, const std::shared_ptr<const CrossSection>& section,
                       int cuts) {
  Segment segment{x, stretch, section, {}, {}};
  segment.near.reserve(section->roots.size());
  segment.far.reserve(section->roots.size());
  for (const Complex beta : section->roots) {
    const Complex across = travelled(beta, x.length()), gap = across * across - 1.0;
    if (cuts < most_cuts && std::norm(gap) < pole_distance * pole_distance &&
        std::abs(beta.real()) * x.length() > 1) {
      const double cut = x.low + golden_share * x.length();
      add_segment({x.low, cut}, stretch, section, cuts + 1);
      return add_segment({cut, x.high}, stretch, section, cuts + 1);
    }
    const Complex scale = imaginary_unit * beta / gap;
    segment.near.push_back(scale * (gap + 2.0));
    segment.far.push_back(scale * 2.0 * across);
  }
  segments_.push_back(std::move(segment));
}

Cell::Cell(const CellModel& model, const Edges& edges, const std::function<void()>& poll) : model(model) {
  find_walls(edges);
  paint(edges);

  std::map<Store::Key, std::size_t> numbers;
  std::vector<Vector> distinct;
  std::vector<std::size_t> kinds;
  for (const Stretch& stretch : stretches_) {
    Vector slabs = painted(stretch, 0, 0);
    const auto [known, is_new] = numbers.try_emplace(walls::key_of(slabs), distinct.size());
    if (is_new) distinct.push_back(std::move(slabs));
    kinds.push_back(known->second);
  }
  std::vector<std::shared_ptr<const CrossSection>> found(distinct.size());
  for (Index first = 0; first < std::ssize(found); first += sections_together) {
    if (poll) poll();
    parallel_for(std::min(sections_together, std::ssize(found) - first), 1,
                 [&](Index i, Index) { found[first + i] = model.section_with(distinct[first + i]); });
  }

  std::vector<std::size_t> first_segments;
  for (std::size_t i = 0; i < stretches_.size(); ++i) {
    first_segments.push_back(segments_.size());
    add_segment({walls_[i], walls_[i + 1]}, i, found[kinds[i]], 0);
  }
  for (Crossing& crossing : crossings_) crossing.segment = first_segments[crossing.segment];
}

walls::DenseElimination Cell::eliminated(const std::function<void()>& poll) const {
  walls::DenseElimination chain;
  for (const Segment& segment : segments_) {
    if (poll) poll();
    const auto block = [&](const Vector& values, double sign) {
      Matrix scaled = segment.section->modes.duals;
      for (int mode = 0; mode < scaled.columns(); ++mode) scaled.scale_column(mode, sign * values[mode]);
      return scaled * segment.section->transposed_duals;
    };
    const Matrix near = block(segment.near, 1);
    chain.append({near, block(segment.far, -1), near});
  }
  return chain;
}

Cell::Place Cell::place_of(double x) const {
  const double turns = std::floor((x - walls_.front()) / period());
  x -= turns * period();
  const auto segment = std::partition_point(segments_.begin(), segments_.end() - 1,
                                            [&](const Segment& each) { return each.x.high <= x; });
  return {static_cast<std::size_t>(segment - segments_.begin()),
          std::clamp(x, segment->x.low, std::nextafter(segment->x.high, segment->x.low)), turns};
}

}  // namespace colonnade::periodic
