#include "solver/periodic/gradient.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace colonnade::periodic {
namespace {

/// For each wavelength in a pillar. The sensitivity is a product of two fields, with fringes of half that.
constexpr double slivers_per_wavelength = 16;
/// A metal's skin and a weak pillar's surroundings set these bounds on the index that counts.
constexpr Interval sliver_index{2, 4};
constexpr double fewest_slivers = 32;

class Slivers {
 public:
  Slivers(const CrossSections& sections, const BlochField& forward, const BlochField& adjoint)
      : sections_(sections), forward_(forward), adjoint_(adjoint) {}

  /// The two fields' Bloch phases cancel, so a place's copy in the cell serves for it.
  void move_to(const Cell::Place& place) {
    field_ = forward_.continuous_at(place);
    adjoint_field_ = adjoint_.continuous_at(place);
  }

  /// What the objective gains if `change` more pillars of a course lie over a sliver of a segment.
  double gain(const Segment& segment, std::size_t course, int change) {
    const Cell& cell = forward_.cell();
    return 2 *
           (energy(cell.painted(segment, course, change)) - energy(cell.painted(segment, course, 0))).real();
  }

 private:
  Complex energy(const Vector& slabs) {
    const auto [known, is_new] = matrices_.try_emplace(key_of(slabs));
    auto& [inverse_mass, stiffness] = known->second;
    if (is_new) {
      known->second = sections_.basis().matrices(sections_.on_elements(slabs));
      inverse_mass = inverse_mass.inverse();
    }
    return walls::dot(stiffness * field_.value, adjoint_field_.value.data()) +
           walls::dot(inverse_mass * field_.slope, adjoint_field_.slope.data());
  }

  const CrossSections& sections_;
  const BlochField &forward_, &adjoint_;
  State field_, adjoint_field_;
  std::map<Store::Key, std::array<Matrix, 2>> matrices_;
};

Sensitivity sensitivity_of(int number, const PillarRow& row, const Tiling& tiling, const Cell& cell,
                           Slivers& slivers) {
  const double index =
      std::clamp(std::sqrt(std::abs(row.permittivity.zz)), sliver_index.low, sliver_index.high);
  const double count = std::max(
      fewest_slivers, std::ceil(slivers_per_wavelength * index * row.x.length() / tiling.wavelength));
  const double spacing = row.x.length() / count;
  Sensitivity found{row.x.low + spacing / 2, spacing, std::vector<double>(static_cast<std::size_t>(count))};
  for (std::size_t course = 0; course < tiling.courses.size(); ++course) {
    for (std::size_t i = 0; tiling.courses[course].row == number && i < found.values.size(); ++i) {
      const double x = found.first + static_cast<double>(i) * spacing;
      const Cell::Place place = cell.place_of(x / tiling.wavelength + tiling.courses[course].shift);
      const Segment& segment = cell.segments()[place.segment];
      const int cover = cell.cover(segment, course);
      slivers.move_to(place);
      found.values[i] +=
          (cover > 0 ? -slivers.gain(segment, course, -cover) : slivers.gain(segment, course, 1)) /
          tiling.wavelength;
    }
  }
  return found;
}

}  // namespace

Derivatives differentiate(const Scene& scene, const Tiling& tiling, const CrossSections& sections,
                          const Task& task, const BlochField& forward, const BlochField& adjoint) {
  const Cell& cell = forward.cell();
  const std::vector<Segment>& segments = cell.segments();
  Slivers slivers(sections, forward, adjoint);
  Derivatives found;
  for (const std::vector<double>& row : task.values) found.gradient.emplace_back(row.size());
  for (const auto [course, edge, segment] : cell.crossings()) {
    const Segment &right = segments[segment],
                  &left = segments[(segment + segments.size() - 1) % segments.size()];
    const int rightwards = edge % 2 == 0 ? -1 : 1;
    slivers.move_to({segment, right.x.low});
    found.gradient[tiling.courses[course].row][edge] +=
        (slivers.gain(right, course, rightwards) - slivers.gain(left, course, -rightwards)) / 2 /
        tiling.wavelength;
  }
  for (int row = 0; task.sensitivity && row < std::ssize(scene.rows); ++row)
    found.sensitivities.push_back(sensitivity_of(row, scene.rows[row], tiling, cell, slivers));
  return found;
}

}  // namespace colonnade::periodic
