#include "solver/periodic/gradient.hpp"

#include <map>

namespace colonnade::periodic {
namespace {

class Slivers {
 public:
  Slivers(const BlochField& forward, const BlochField& adjoint) : forward_(forward), adjoint_(adjoint) {}

  /// The two fields' Bloch phases cancel, so a place's copy in the cell serves for it.
  void move_to(const Cell::Place& place) {
    field_ = forward_.continuous_at(place);
    adjoint_field_ = adjoint_.continuous_at(place);
  }

  /// What the objective gains if `change` more pillars of a course lie over a sliver of a segment.
  double gain(const Segment& segment, std::size_t course, int change) {
    const Cell& cell = forward_.cell();
    const Complex jump =
        energy(cell.painted(segment, course, change)) - energy(cell.painted(segment, course, 0));
    return 2 * jump.real() / cell.model.tiling.wavelength;
  }

 private:
  Complex energy(const Vector& slabs) {
    const auto [known, is_new] = matrices_.try_emplace(walls::key_of(slabs));
    auto& [inverse_mass, stiffness] = known->second;
    if (is_new) {
      const walls::Basis& basis = forward_.cell().model.sections.basis();
      known->second = basis.matrices(basis.on_elements(slabs));
      inverse_mass = inverse_mass.inverse();
    }
    return dot(stiffness * field_.value, adjoint_field_.value.data()) +
           dot(inverse_mass * field_.slope, adjoint_field_.slope.data());
  }

  const BlochField &forward_, &adjoint_;
  State field_, adjoint_field_;
  std::map<Store::Key, std::array<Matrix, 2>> matrices_;
};

}  // namespace

void add_derivatives(const BlochField& forward, const BlochField& adjoint, Derivatives& sum) {
  const Cell& cell = forward.cell();
  const Tiling& tiling = cell.model.tiling;
  const std::vector<Segment>& segments = cell.segments();
  Slivers slivers(forward, adjoint);
  for (const auto [course, edge, segment] : cell.crossings()) {
    const Segment &right = segments[segment],
                  &left = segments[(segment + segments.size() - 1) % segments.size()];
    const int rightwards = edge % 2 == 0 ? -1 : 1;
    slivers.move_to({segment, right.x.low});
    sum.gradient[tiling.courses[course].row][edge] +=
        (slivers.gain(right, course, rightwards) - slivers.gain(left, course, -rightwards)) / 2;
  }
  for (std::size_t course = 0; !sum.sensitivities.empty() && course < tiling.courses.size(); ++course) {
    Sensitivity& gains = sum.sensitivities[tiling.courses[course].row];
    for (std::size_t i = 0; i < gains.values.size(); ++i) {
      const double x = gains.first + static_cast<double>(i) * gains.spacing;
      const Cell::Place place = cell.place_of(x / tiling.wavelength + tiling.courses[course].shift);
      const Segment& segment = segments[place.segment];
      const int cover = cell.cover(segment, course);
      slivers.move_to(place);
      gains.values[i] +=
          cover > 0 ? -slivers.gain(segment, course, -cover) : slivers.gain(segment, course, 1);
    }
  }
}

}  // namespace colonnade::periodic
