#include "solver/periodic/solution.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/machine/parallel.hpp"
#include "core/special/legendre.hpp"

namespace colonnade::periodic {
namespace {

/// For each wavelength in the densest material. A flux is summed across walls, where the field may jump.
constexpr double samples_per_wavelength = 200;
constexpr Index orders_per_task = 64, columns_per_task = 32;
/// Of the integral of the loss. A panel spans at most half of the shortest wave, which is one fringe of the
/// intensity.
constexpr int nodes_per_panel = 6;
/// Panels shrink towards a wall by this ratio, down to this many wavelengths, to follow the modes that decay.
constexpr double panel_ratio = 4, least_panel = 1e-4;

/// The c of these orders on both sides. Several fields are summed with their models' weights.
std::vector<std::array<Complex, 2>> outgoing(std::span<const BlochField> fields, const Diffraction& light,
                                             OrderRange orders) {
  std::vector<std::array<Complex, 2>> waves(orders.last - orders.first + 1);
  parallel_for(std::ssize(waves), orders_per_task, [&](Index begin, Index end) {
    for (const BlochField& field : fields) {
      const double weight = fields.size() > 1 ? field.cell().model.weight : 1;
      for (Index i = begin; i < end; ++i) {
        const int order = orders.first + static_cast<int>(i);
        const std::array traces = field.traces(light.kx(order));
        for (const Side side : both_sides)
          waves[i][index_of(side)] += weight * (traces[index_of(side)] - light.incoming(side, order));
      }
    }
  });
  return waves;
}

double quadratic(const Matrix& matrix, Vector vector) {
  const Vector image = matrix * vector;
  for (Complex& value : vector) value = std::conj(value);
  return dot(image, vector.data()).real();
}

/// The integral over them of (Im(k^2 b) |u|^2 - Im(a) |grad u|^2) / k, with the a and b of
/// solver/thickness/basis.hpp.
double absorbed_in_slabs(const BlochField& field) {
  const CellModel& model = field.cell().model;
  const double fringe = 1 / (2 * model.tiling.densest());
  static const std::vector<Node> rule = legendre_rule(nodes_per_panel);
  std::map<const CrossSection*, std::array<Matrix, 2>> losses;
  double sum = 0;
  for (std::size_t number = 0; number < field.cell().segments().size(); ++number) {
    const Segment& segment = field.cell().segments()[number];
    const Vector& permittivities = segment.section->permittivities;
    if (std::ranges::all_of(permittivities, [](Complex each) { return each.imag() == 0; })) continue;
    const auto [known, is_new] = losses.try_emplace(segment.section.get());
    if (is_new) known->second = model.basis().losses(permittivities);
    const auto& [mass, stiffness] = known->second;
    const double half = segment.x.length() / 2;
    for (double from = 0, to = 0; from < half; from = to) {
      to = std::min({half, std::max(least_panel, panel_ratio * from), from + fringe});
      for (const Node node : rule) {
        const auto [distance, weight] = node.on({from, to});
        for (const double x : {segment.x.low + distance, segment.x.high - distance}) {
          const State state = field.at({number, x});
          sum += weight * (quadratic(stiffness, state.value) - quadratic(mass, state.slope));
        }
      }
    }
  }
  return sum / wavenumber;
}

/// The share of the incident power that ends in the half-spaces without travelling.
double absorbed_outside(const BlochField& field, const Diffraction& light, OrderRange all) {
  double share = 0;
  for (const Side side : both_sides) {
    if (light.permittivity(side).imag() == 0) continue;
    const auto waves = outgoing({&field, 1}, light, all);
    for (int order = all.first; order <= all.last; ++order) {
      if (!light.travels(side, order))
        share += std::norm(waves[order - all.first][index_of(side)]) * light.share(side, order);
    }
    // In a lossy medium the incoming wave and its reflection exchange power.
    const Complex cross = std::conj(light.incoming(side, 0)) * waves[-all.first][index_of(side)];
    share -= 2 * light.admittance(side, 0).imag() * cross.imag() / (wavenumber * light.incident_power());
  }
  return share;
}

}  // namespace

CellSolution::CellSolution(const Setting& setting, std::size_t light, const Edges& edges,
                           std::span<const BlochField> fields)
    : SolvedCell(setting, setting.lights[light], edges),
      fields_(fields),
      light_(fields.front().cell().model.lights[light]),
      all_(light_.orders_at(0)) {
  const CellModel& model = fields.front().cell().model;
  const double unit = medium.wavelength;
  const Interval y = model.tiling.span();
  footprint_.box = {{0, *setting.ends.period}, {unit * y.low, unit * y.high}};
  footprint_.spacing = unit / (model.tiling.densest() * samples_per_wavelength);

  const OrderRange range = light_.orders_within(light_.densest());
  const auto waves = outgoing(fields, light_, range);
  for (const Side side : both_sides) {
    const Complex stretch = model.basis_plan.crystals.stretch(light_.permittivity(side));
    for (int order = range.first; order <= range.last; ++order) {
      if (!light_.travels(side, order)) continue;
      const Complex wave = waves[order - range.first][index_of(side)];
      orders_.push_back({side, order, std::atan2(light_.kx(order), (light_.ky(side, order) / stretch).real()),
                         std::norm(wave) * light_.share(side, order), wave * light_.to_origin(side, order)});
    }
  }
}

CellPower CellSolution::power() const {
  const double incident = light_.incident_power() * light_.period();
  double absorption = 0;
  for (const BlochField& field : fields_)
    absorption += field.cell().model.weight *
                  (absorbed_in_slabs(field) / incident + absorbed_outside(field, light_, all_));
  return {incident * medium.wavelength, absorption};
}

void CellSolution::fill_outer_row(Side side, std::span<const double> x, double height, Fields* row) const {
  std::call_once(found_all_, [&] { all_outgoing_ = outgoing(fields_, light_, all_); });
  const double y = height / medium.wavelength, distance = std::abs(y - light_.face(side));
  const OrderRange orders = light_.orders_at(distance);
  std::vector<Fields> terms;
  for (int order = orders.first; order <= orders.last; ++order) {
    const Fields unit = light_.outgoing(side, order, distance);
    Fields& term = terms.emplace_back(order == 0 && side == light_.from() ? light_.incoming(y) : Fields{});
    for (const auto member : field_members)
      term.*member += all_outgoing_[order - all_.first][index_of(side)] * (unit.*member);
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
  std::vector<Fields> out(x.size() * heights.size());
  for (const BlochField& field : fields_) {
    const Cell& cell = field.cell();
    std::vector<std::pair<Fields*, walls::Shapes>> inner_rows;
    for (std::size_t i = 0; i < heights.size(); ++i) {
      const double y = heights[i] / medium.wavelength;
      const std::optional<Side> side = light_.side_of(y);
      if (!side) inner_rows.emplace_back(out.data() + i * x.size(), cell.model.basis().shapes_at(y));
      if (side && &field == &fields_.front()) fill_outer_row(*side, x, heights[i], out.data() + i * x.size());
    }
    parallel_for(inner_rows.empty() ? 0 : std::ssize(x), columns_per_task, [&](Index begin, Index end) {
      for (Index i = begin; i < end; ++i) {
        const Cell::Place place = cell.place_of(x[i] / medium.wavelength);
        const Vector& permittivities = cell.segments()[place.segment].section->permittivities;
        const State state = field.at(place);
        const Complex gain = cell.model.weight * field.gain(place.turns);
        for (const auto& [row, shapes] : inner_rows) {
          Complex value, along, across;
          for (std::size_t j = 0; j < shapes.values.size(); ++j) {
            value += shapes.values[j] * state.value[shapes.first + j];
            along += shapes.values[j] * state.slope[shapes.first + j];
            across += shapes.slopes[j] * state.value[shapes.first + j];
          }
          const Fields found = light_.fields_from(permittivities[shapes.element], value, along, across);
          for (const auto member : field_members) row[i].*member += gain * (found.*member);
        }
      }
    });
  }
  return out;
}

}  // namespace colonnade::periodic
