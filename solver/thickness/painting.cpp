#include "solver/thickness/painting.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "solver/background/green/stack.hpp"
#include "solver/thickness/crystals.hpp"

namespace colonnade::walls {

std::optional<std::string> foreign_shape(const Scene& scene, std::optional<Polarization> polarization) {
  const auto is_taken = [&](const Permittivity& tensor) {
    return polarization ? has_label(tensor, *polarization) : tensor == Permittivity::isotropic(tensor.zz);
  };
  constexpr const char* kinds[] = {"", "a polygon", "an ellipse", "a gaussian bump", "a table of pixels"};
  static_assert(std::size(kinds) == std::variant_size_v<Outline>);
  const char* rule =
      "and walls take only rectangles and upright pillars, of isotropic materials or of dielectrics without "
      "an xy";
  for (std::size_t i = 0; i < scene.shapes.size(); ++i) {
    const Shape& shape = scene.shapes[i];
    if (!std::holds_alternative<Rectangle>(shape.outline))
      return fmt::format("shapes[{}] is {}, {}", i, kinds[shape.outline.index()], rule);
    if (!is_taken(shape.permittivity))
      return fmt::format("shapes[{}] is a rectangle of a tensor material, {}", i, rule);
  }
  for (std::size_t i = 0; i < scene.rows.size(); ++i) {
    const PillarRow& row = scene.rows[i];
    if (row.slant != 0)
      return fmt::format("design[{}] has a slant of {:g} degrees, {}", i, row.slant / radians(1), rule);
    if (!is_taken(row.permittivity)) return fmt::format("design[{}] is of a tensor material, {}", i, rule);
  }
  return {};
}

std::vector<Block> blocks_of(const Medium& medium, const Scene& scene) {
  std::vector<Block> blocks;
  const double unit = medium.wavelength;
  const auto add = [&](Box box, const Permittivity& tensor) {
    blocks.push_back({{{box.x.low / unit, box.x.high / unit}, {box.y.low / unit, box.y.high / unit}},
                      label_of(tensor, medium.polarization)});
  };
  for (const Shape& shape : scene.shapes) add(bounds(shape.outline), shape.permittivity);
  for (const PillarRow& row : scene.rows) add(bounds(row), row.permittivity);
  return blocks;
}

Painting::Painting(const Medium& medium, const Scene& scene, Interval span) : faces_{span.low, span.high} {
  for (const PillarRow& row : scene.rows)
    wholes_.push_back(row.slice_of.value_or(~static_cast<int>(wholes_.size())));
  const std::vector<Block> blocks = blocks_of(medium, scene);
  rows_.assign(blocks.begin() + std::ssize(scene.shapes), blocks.end());
  for (const double face : without_idle_faces(medium).faces) faces_.push_back(face / medium.wavelength);
  for (const Block& block : blocks) faces_.insert(faces_.end(), {block.box.y.low, block.box.y.high});
  std::sort(faces_.begin(), faces_.end());
  faces_.erase(
      std::unique(faces_.begin(), faces_.end(), [](double a, double b) { return b - a < same_face; }),
      faces_.end());
  if (faces_.size() > most_slabs + 1) return;

  Vector& bare = backdrops_.emplace_back();
  for (std::size_t i = 0; i + 1 < faces_.size(); ++i)
    bare.push_back(label_of(medium, medium.layer_at(medium.wavelength * (faces_[i] + faces_[i + 1]) / 2)));
  find_backdrops(std::span(blocks).first(scene.shapes.size()));
}

void Painting::find_backdrops(std::span<const Block> blocks) {
  std::vector<std::pair<double, std::size_t>> sides;
  for (std::size_t i = 0; i < blocks.size(); ++i)
    sides.insert(sides.end(), {{blocks[i].box.x.low, i}, {blocks[i].box.x.high, i}});
  std::sort(sides.begin(), sides.end());
  std::map<std::vector<double>, int> numbers{{key_of(backdrops_.front()), 0}};
  std::set<std::size_t> present;  // In the order in which they are painted.
  for (std::size_t i = 0; i < sides.size() && backdrops_.size() <= most_sections; ++i) {
    if (present.erase(sides[i].second) == 0) present.insert(sides[i].second);
    if (i + 1 < sides.size() && sides[i + 1].first == sides[i].first) continue;
    Vector section = backdrops_.front();
    for (const std::size_t block : present) paint(blocks[block], section);
    const auto [known, is_new] = numbers.try_emplace(key_of(section), static_cast<int>(backdrops_.size()));
    if (is_new) backdrops_.push_back(std::move(section));
    if (known->second != (changes_.empty() ? 0 : changes_.back().backdrop))
      changes_.push_back({sides[i].first, known->second});
  }
}

void Painting::paint(const Block& block, Vector& section) const {
  for (std::size_t i = 0; i < section.size(); ++i) {
    if (contains(block.box.y, (faces_[i] + faces_[i + 1]) / 2)) section[i] = block.permittivity;
  }
}

std::vector<Vector> Painting::materials() const {
  std::vector<Vector> all(faces_.size() - 1);
  std::vector<Vector> sections = backdrops_;
  for (const Block& row : rows_) paint(row, sections.emplace_back(backdrops_.front()));
  for (const Vector& section : sections) {
    for (std::size_t i = 0; i < all.size(); ++i)
      if (std::ranges::count(all[i], section[i]) == 0) all[i].push_back(section[i]);
  }
  return all;
}

double Painting::densest() const {
  double most = 0;
  for (const Vector& slab : materials())
    for (const Complex permittivity : slab) most = std::max(most, std::abs(permittivity));
  return most;
}

double Painting::section_count() const {
  // Between two of these marks the backdrop stays the same, and so do the rows that may have a pillar.
  std::vector<std::pair<double, int>> marks;
  for (const Change& change : changes_) marks.emplace_back(change.x, change.backdrop);
  for (int row = 0; row < std::ssize(rows_); ++row)
    marks.insert(marks.end(), {{rows_[row].box.x.low, ~row}, {rows_[row].box.x.high, ~row}});
  std::sort(marks.begin(), marks.end());
  std::set<std::pair<int, std::vector<double>>> seen;
  std::set<int> present;
  int backdrop = 0;
  auto count = static_cast<double>(backdrops_.size());
  for (std::size_t i = 0; i + 1 < marks.size() && count <= most_sections; ++i) {
    const int mark = marks[i].second;
    if (mark >= 0) backdrop = mark;
    if (mark < 0 && present.erase(~mark) == 0) present.insert(~mark);
    if (marks[i + 1].first == marks[i].first) continue;
    // Rows side by side that are alike give the same cross-sections.
    std::vector<double> kinds;
    for (const int row : present) {
      const Block& block = rows_[row];
      kinds.insert(kinds.end(),
                   {block.box.y.low, block.box.y.high, block.permittivity.real(), block.permittivity.imag()});
    }
    if (!seen.emplace(backdrop, std::move(kinds)).second) continue;
    std::map<int, int> slices;
    for (const int row : present) ++slices[wholes_[row]];
    double combinations = 1;
    for (const auto& whole : slices) combinations *= whole.second + 1;
    count += combinations - 1;
  }
  return count;
}

}  // namespace colonnade::walls
