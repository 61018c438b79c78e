#include "monitors/power.hpp"

#include "solver/background/sources/half_space.hpp"

namespace colonnade {

PowerBalance completed(PowerBalance power, const SourceSpec& source) {
  power.total = power.up + power.down + power.guided() + power.absorption;
  std::visit(
      [&]<class Spec>(const Spec& spec) {
        if constexpr (std::is_same_v<Spec, GuidedMode>) {
          power.transmission = spec.from == End::Left ? power.guided_right : power.guided_left;
          power.reflection = spec.from == End::Left ? power.guided_left : power.guided_right;
        } else if constexpr (!std::is_same_v<Spec, Dipole>) {
          power.transmission = spec.from == Side::Below ? power.up : power.down;
          power.reflection = spec.from == Side::Below ? power.down : power.up;
        }
      },
      source);
  return power;
}

CrossSections cross_sections(const PowerBalance& power, std::array<double, 2> specular, double geometric) {
  return {geometric * (power.up - specular[1] / power.incident),
          geometric * (power.down - specular[0] / power.incident), geometric * power.guided(),
          power.absorption_is_rest ? std::nullopt : std::optional(geometric * power.absorption), geometric};
}

std::optional<PowerBalance> bare_stack_balance(const SolvedCase& solved) {
  const auto* wave = std::get_if<PlaneWave>(&solved.source_spec);
  if (wave == nullptr || !solved.scene.shapes.empty() || !solved.scene.rows.empty()) return {};
  const HalfSpace in(solved.medium, wave->from);
  const double kx = in.k.real() * std::sin(wave->angle);
  const StackSpectrum stack(solved.medium, kx);
  const auto leaving = [&](Side side) {
    const HalfSpace out(solved.medium, side);
    if ((out.k * out.k).real() <= kx * kx) return 0.0;
    return std::norm(side == wave->from ? stack.reflection(wave->from) : stack.transmission(wave->from)) *
           out.flux(kx) / in.flux(kx);
  };
  PowerBalance power;
  power.up = leaving(Side::Above);
  power.down = leaving(Side::Below);
  // The stack is solved exactly, so what does not leave is absorbed.
  power.absorption = is_lossy(solved.medium) ? 1 - power.up - power.down : 0;
  return completed(power, *wave);
}

}  // namespace colonnade
