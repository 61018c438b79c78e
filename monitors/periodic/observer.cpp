#include "monitors/periodic/observer.hpp"

#include "monitors/meaning.hpp"
#include "solver/background/sources/half_space.hpp"
#include "solver/interface/solved_cell.hpp"

namespace colonnade {
namespace {

PowerBalance cell_balance(const SolvedCell& cell) {
  const CellPower found = cell.power();
  PowerBalance power;
  power.incident = found.incident;
  power.absorption = found.absorption;
  for (const Order& order : cell.orders())
    (order.side == Side::Above ? power.up : power.down) += order.efficiency;
  return power;
}

/// The stack is solved exactly, so what does not leave is absorbed.
PowerBalance stack_balance(const SolvedCase& solved, const PlaneWave& wave) {
  const HalfSpace in(solved.medium, wave.from);
  const double kx = in.k.real() * std::sin(wave.angle);
  const StackSpectrum stack(solved.medium, kx);
  const auto leaving = [&](Side side) {
    const HalfSpace out(solved.medium, side);
    if ((out.k * out.k).real() <= kx * kx) return 0.0;
    return std::norm(side == wave.from ? stack.reflection(wave.from) : stack.transmission(wave.from)) *
           out.flux(kx) / in.flux(kx);
  };
  PowerBalance power;
  power.incident = solved.source.power_on({0, 1}, in.face);
  power.up = leaving(Side::Above);
  power.down = leaving(Side::Below);
  power.absorption = is_lossy(solved.medium) ? 1 - power.up - power.down : 0;
  return power;
}

}  // namespace

std::optional<PowerBalance> plane_wave_balance(const SolvedCase& solved) {
  const auto* wave = std::get_if<PlaneWave>(&solved.source_spec);
  const SolvedCell* cell = as_cell(solved);
  const bool bare = solved.scene.shapes.empty() && solved.scene.rows.empty();
  if (wave == nullptr || (cell == nullptr && !bare)) return {};
  PowerBalance power = cell != nullptr ? cell_balance(*cell) : stack_balance(solved, *wave);
  power.total = power.up + power.down + power.absorption;
  power.transmission = wave->from == Side::Below ? power.up : power.down;
  power.reflection = wave->from == Side::Below ? power.down : power.up;
  return power;
}

CaseMeasurements measure_cell(const SolvedCase& solved, const MonitorRequest& request, FieldsFile* file,
                              int case_index) {
  CaseMeasurements out;
  if (file == nullptr && request.monitors.empty()) {
    // With no field to show, the background's modes need not be found.
    out.power = plane_wave_balance(solved);
    review_power(solved, out);
  } else {
    MonitorRequest plain;
    plain.monitors = request.monitors;
    plain.poll = request.poll;
    plain.views = request.views;
    out = measure_case(solved, plain, file, case_index);
  }
  out.orders = as_cell(solved)->orders();
  return out;
}

}  // namespace colonnade
