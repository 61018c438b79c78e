#include "solver/periodic/measurement_load.hpp"

#include <cmath>

namespace colonnade::periodic {
namespace {

/// Adds `weight` times an order's c.
void add_order(Gauge& gauge, const Diffraction& light, Side side, int order, Complex weight) {
  gauge.load.waves.push_back({side, -light.kx(order), weight / light.period()});
  gauge.offset -= weight * light.incoming(side, order);
}

}  // namespace

Gauge::Gauge(const Measurement& measurement, const CellPlan& plan, const Diffraction& light,
             const CrossSections& sections, const Cell& cell) {
  if (const auto* wanted = std::get_if<OrderAmplitude>(&measurement)) {
    const auto [order, side] = *wanted;
    if (!light.travels(side, order)) return;
    const double phase = -light.ky(side, order).real() * outward(side) * light.face(side);
    add_order(*this, light, side, order, std::polar(std::sqrt(light.share(side, order)), phase));
    return;
  }

  const PointField& probe = std::get<PointField>(measurement);
  const Point at{probe.at.x / plan.tiling.wavelength, probe.at.y / plan.tiling.wavelength};
  const auto component = [&](Complex permittivity, Complex value, Complex along, Complex across) {
    return fields_from(plan.basis, permittivity, value, along, across)
        .component(probe.component, plan.basis.polarization);
  };
  if (const std::optional<Side> side = light.side_of(at.y)) {
    const auto of_wave = [&](int order, double way) {
      return std::polar(1.0, light.kx(order) * at.x) *
             component(light.permittivity(*side), 1, imaginary_unit * light.kx(order),
                       imaginary_unit * way * light.ky(*side, order));
    };
    const double distance = std::abs(at.y - light.face(*side));
    const OrderRange orders = light.orders_at(distance, plan.richness);
    for (int order = orders.first; order <= orders.last; ++order) {
      add_order(*this, light, *side, order,
                of_wave(order, outward(*side)) * light.carried(*side, order, distance, plan.richness));
    }
    if (*side == light.from()) offset += of_wave(0, -outward(*side)) * light.incoming(at.y);
    return;
  }

  const walls::Shapes shapes = sections.basis().shapes_at(at.y);
  const Vector zeros(sections.basis().size());
  Load::Spike& spike = load.spikes.emplace_back(Load::Spike{cell.place_of(at.x), zeros, zeros});
  const Complex permittivity = cell.segments()[spike.place.segment].section->permittivities[shapes.element];
  const Complex gain = std::polar(1.0, light.kx(0) * light.period() * spike.place.turns);
  for (std::size_t i = 0; i < shapes.values.size(); ++i) {
    spike.value[shapes.first + i] = gain * component(permittivity, shapes.values[i], 0, shapes.slopes[i]);
    spike.slope[shapes.first + i] = gain * component(permittivity, 0, shapes.values[i], 0);
  }
}

Complex Gauge::measure(const BlochField& field) const {
  Complex sum = offset;
  for (const Load::Wave& wave : load.waves)
    sum += wave.weight * field.cell().period() * field.traces(-wave.kx)[index_of(wave.side)];
  for (const Load::Spike& spike : load.spikes) {
    const State state = field.at(spike.place);
    sum += walls::dot(spike.value, state.value.data()) + walls::dot(spike.slope, state.slope.data());
  }
  return sum;
}

void Gauge::add_to(Load& adjoint, Complex rate) const {
  for (const Load::Wave& wave : load.waves) adjoint.waves.push_back({wave.side, wave.kx, rate * wave.weight});
  for (const Load::Spike& spike : load.spikes) {
    Load::Spike& added = adjoint.spikes.emplace_back(spike);
    for (Vector* part : {&added.value, &added.slope})
      for (Complex& value : *part) value *= rate;
  }
}

}  // namespace colonnade::periodic
