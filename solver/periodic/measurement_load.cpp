#include "solver/periodic/measurement_load.hpp"

#include <cmath>

namespace colonnade::periodic {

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
  const walls::Basis& basis = cell.model.sections.basis();
  const auto of = [&](const Fields& fields) {
    return fields.component(probe.component, cell.model.basis.polarization);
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

}  // namespace colonnade::periodic
