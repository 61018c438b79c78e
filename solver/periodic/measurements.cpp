// Measurements as loads, and their derivatives by the edges.
#include <cmath>
#include <map>

#include "solver/periodic/bloch_field.hpp"

namespace colonnade::periodic {
namespace {

/// With u and q = M u' at a place, and A and p the adjoint's, let
///     G(cross-section) = A^T K u + p^T M^-1 q.
/// A sliver of another cross-section there changes the measurement by G(other) - G(own) for each unit of its
/// width. An edge that moves makes such a sliver in each course of its row.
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
      const walls::Basis& basis = forward_.cell().model.basis();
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

MeasurementLoad::MeasurementLoad(const Measurement& measurement, const Diffraction& light, const Cell& cell) {
  // Adds `weight` times an order's c.
  const auto add_order = [&](Side side, int order, Complex weight) {
    load.waves.push_back({side, -light.kx(order), weight / light.period()});
    offset -= weight * light.incoming(side, order);
  };
  if (const auto* wanted = std::get_if<OrderAmplitude>(&measurement)) {
    const auto [order, side] = *wanted;
    if (!light.travels(side, order)) return;
    const double phase = -light.ky(side, order).real() * outward(side) * light.face(side);
    add_order(side, order, std::polar(std::sqrt(light.share(side, order)), phase));
    return;
  }

  const PointField& probe = std::get<PointField>(measurement);
  const Point at{probe.at.x / cell.model.tiling.wavelength, probe.at.y / cell.model.tiling.wavelength};
  const walls::Basis& basis = cell.model.basis();
  const auto of = [&](const Fields& fields) {
    return fields.component(probe.component, cell.model.basis_plan.polarization);
  };
  if (const std::optional<Side> side = light.side_of(at.y)) {
    const auto phase = [&](int order) { return std::polar(1.0, light.kx(order) * at.x); };
    const double distance = std::abs(at.y - light.face(*side));
    const OrderRange orders = light.orders_at(distance);
    for (int order = orders.first; order <= orders.last; ++order)
      add_order(*side, order, phase(order) * of(light.outgoing(*side, order, distance)));
    if (*side == light.from()) offset += phase(0) * of(light.incoming(at.y));
    return;
  }

  const walls::Shapes shapes = basis.shapes_at(at.y);
  const Vector zeros(basis.size());
  Load::Spike& spike = load.spikes.emplace_back(Load::Spike{cell.place_of(at.x), zeros, zeros});
  const Complex permittivity = cell.segments()[spike.place.segment].section->permittivities[shapes.element];
  const Complex gain = std::polar(1.0, light.kx(0) * light.period() * spike.place.turns);
  for (std::size_t i = 0; i < shapes.values.size(); ++i) {
    spike.value[shapes.first + i] =
        gain * of(light.fields_from(permittivity, shapes.values[i], 0, shapes.slopes[i]));
    spike.slope[shapes.first + i] = gain * of(light.fields_from(permittivity, 0, shapes.values[i], 0));
  }
}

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
