#include "solver/periodic/solution.hpp"

#include <algorithm>
#include <cmath>

#include "core/machine/parallel.hpp"
#include "solver/periodic/absorption.hpp"

namespace colonnade::periodic {
namespace {

/// For each wavelength in the densest material. A flux is summed across walls, where the field may jump.
constexpr double samples_per_wavelength = 200;
constexpr Index orders_per_task = 64, columns_per_task = 32;

}  // namespace

CellSolution::CellSolution(const Setting& setting, std::size_t light, const Edges& edges,
                           const CellPlan& plan, const CrossSections& sections, const BlochField& field)
    : SolvedCell(setting, setting.lights[light], edges),
      plan_(plan),
      light_(plan.lights[light]),
      sections_(sections),
      field_(field),
      all_(light_.orders_at(0, plan.richness)) {
  for (const Slab& slab : plan.tiling.slabs) densest_ = std::max(densest_, slab.index);
  const double unit = medium.wavelength;
  const Interval everywhere{-HUGE_VAL, HUGE_VAL};
  footprint_ = {
      {{0, *setting.ends.period}, {unit * light_.face(Side::Below), unit * light_.face(Side::Above)}},
      unit / (densest_ * samples_per_wavelength),
      Box{everywhere, everywhere}};

  double open = 0;
  for (const Side side : both_sides) open = std::max(open, std::sqrt(light_.permittivity(side)).real());
  const OrderRange range = light_.orders_within(open);
  const std::vector<std::array<Complex, 2>> waves = outgoing(range);
  for (const Side side : both_sides) {
    for (int order = range.first; order <= range.last; ++order) {
      if (!light_.travels(side, order)) continue;
      const Complex wave = waves[order - range.first][index_of(side)];
      orders_.push_back(
          {side, order,
           std::atan2(
               light_.kx(order),
               (light_.ky(side, order) / plan.basis.crystals.stretch(light_.permittivity(side))).real()),
           std::norm(wave) * light_.share(side, order), wave * light_.to_origin(side, order)});
    }
  }
}

std::vector<std::array<Complex, 2>> CellSolution::outgoing(OrderRange orders) const {
  std::vector<std::array<Complex, 2>> waves(orders.last - orders.first + 1);
  parallel_for(std::ssize(waves), orders_per_task, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const int order = orders.first + static_cast<int>(i);
      waves[i] = field_.traces(light_.kx(order));
      for (const Side side : both_sides) waves[i][index_of(side)] -= light_.incoming(side, order);
    }
  });
  return waves;
}

const std::array<Complex, 2>& CellSolution::outgoing(int order) const {
  std::call_once(found_all_, [&] { all_outgoing_ = outgoing(all_); });
  return all_outgoing_[order - all_.first];
}

CellPower CellSolution::power() const {
  const double incident = light_.incident_power() * light_.period();
  double absorption = absorbed_in_slabs(field_, sections_.basis(), densest_) / incident;
  for (const Side side : both_sides) {
    if (light_.permittivity(side).imag() == 0) continue;
    // What enters a lossy half-space without travelling ends there.
    for (int order = all_.first; order <= all_.last; ++order) {
      if (!light_.travels(side, order))
        absorption += std::norm(outgoing(order)[index_of(side)]) * light_.share(side, order);
    }
  }
  // In a lossy medium the incoming wave and its reflection exchange power.
  const Side from = light_.from();
  if (const Complex arriving = light_.incoming(from, 0); light_.permittivity(from).imag() != 0) {
    const Complex admittance = light_.load() / (-2.0 * imaginary_unit * arriving);
    absorption -= 2 * admittance.imag() * (std::conj(arriving) * outgoing(0)[index_of(from)]).imag() /
                  (wavenumber * light_.incident_power());
  }
  return {incident * medium.wavelength, absorption};
}

void CellSolution::fill_outer_row(Side side, std::span<const double> x, double height, Fields* row) const {
  const double y = height / medium.wavelength, distance = std::abs(y - light_.face(side));
  const auto of_wave = [&](int order, double way, Complex value) {
    return fields_from(plan_.basis, light_.permittivity(side), value,
                       imaginary_unit * light_.kx(order) * value,
                       imaginary_unit * way * light_.ky(side, order) * value);
  };
  const OrderRange orders = light_.orders_at(distance, plan_.richness);
  std::vector<Fields> terms;
  for (int order = orders.first; order <= orders.last; ++order) {
    terms.push_back(
        of_wave(order, outward(side),
                outgoing(order)[index_of(side)] * light_.carried(side, order, distance, plan_.richness)));
  }
  if (side == light_.from()) {
    const Fields incoming = of_wave(0, -outward(side), light_.incoming(y));
    for (const auto member : field_members) terms[-orders.first].*member += incoming.*member;
  }
  parallel_for(std::ssize(x), columns_per_task, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const double place = x[i] / medium.wavelength;
      const Complex turn = std::polar(1.0, 2 * pi * place / light_.period());
      Complex phase = std::polar(1.0, light_.kx(orders.first) * place);
      Fields sum;
      for (const Fields& term : terms) {
        sum = {sum.z + phase * term.z, sum.x + phase * term.x, sum.y + phase * term.y};
        phase *= turn;
      }
      row[i] = sum;
    }
  });
}

std::vector<Fields> CellSolution::inside(std::span<const double> x, std::span<const double> heights) const {
  std::vector<Fields> fields(x.size() * heights.size());
  std::vector<std::pair<Fields*, walls::Shapes>> inner_rows;
  for (std::size_t i = 0; i < heights.size(); ++i) {
    Fields* row = fields.data() + i * x.size();
    const double y = heights[i] / medium.wavelength;
    if (const std::optional<Side> side = light_.side_of(y)) {
      fill_outer_row(*side, x, heights[i], row);
    } else {
      inner_rows.emplace_back(row, sections_.basis().shapes_at(y));
    }
  }
  parallel_for(inner_rows.empty() ? 0 : std::ssize(x), columns_per_task, [&](Index begin, Index end) {
    for (Index i = begin; i < end; ++i) {
      const Cell::Place place = field_.cell().place_of(x[i] / medium.wavelength);
      const Vector& permittivities = field_.cell().segments()[place.segment].section->permittivities;
      const State state = field_.at(place);
      const Complex gain = field_.gain(place.turns);
      for (const auto& [row, shapes] : inner_rows) {
        Complex value, along, across;
        for (std::size_t j = 0; j < shapes.values.size(); ++j) {
          value += shapes.values[j] * state.value[shapes.first + j];
          along += shapes.values[j] * state.slope[shapes.first + j];
          across += shapes.slopes[j] * state.value[shapes.first + j];
        }
        row[i] = fields_from(plan_.basis, permittivities[shapes.element], gain * value, gain * along,
                             gain * across);
      }
    }
  });
  return fields;
}

}  // namespace colonnade::periodic
