#include "monitors/cylindrical/power.hpp"

#include <algorithm>
#include <cmath>

#include "monitors/peaked_integral.hpp"
#include "monitors/periodic/observer.hpp"
#include "solver/interface/emitters.hpp"

namespace colonnade {
namespace {

/// Of the incident power.
constexpr double integral_tolerance = 1e-4;
/// A mode whose decay over the device is under `least_decay` counts as bound. The integral then skips its
/// pole by `pole_gap` over the device's width, which is far wider than the pole and narrower than all else.
constexpr double least_decay = 1e-5, pole_gap = 3e-3;

Permittivity host_of(const Dipole& dipole, const SolvedCase& solved) {
  return material_at(dipole.at, solved.medium, solved.scene, solved.edges);
}

std::optional<double> brought_power(const SolvedCase& solved) {
  if (const auto* dipole = std::get_if<Dipole>(&solved.source_spec)) {
    const Dipole whole{dipole->at, dipole->angle, {}};
    const auto bare = make_source(whole, solved.medium, solved.scene)->power();
    if (bare) return solved.dipole_power(*bare);
    // A shape may keep the dipole clear of the absorbing layer that it is cut into.
    const bool clear =
        solved.includes_source() && has_finite_power(host_of(*dipole, solved), solved.medium.polarization);
    return clear ? std::optional(solved.dipole_power(0)) : std::nullopt;
  }
  if (const auto power = solved.source.power()) return power;
  return solved.source.power_on(device_box(solved.scene).x, 0);
}

/// What a plane wave alone sends to one side from the device's width, and its interference.
double specular_power(const SolvedCase& solved, const Radiation& radiation, const PlaneWave& wave,
                      Side side) {
  const double kx = radiation.opening(wave.from) * std::sin(wave.angle);
  if (std::abs(kx) >= radiation.opening(side)) return 0;
  const HalfSpace& out = radiation.space(side);
  const Point at{0, out.face};
  const Complex bare =
      outgoing_wave(StackSpectrum(solved.medium, kx), radiation.space(wave.from), {}, out, at) *
      std::exp(imaginary_unit * out.ky(kx) * out.outward * (radiation.level(side) - at.y));
  if (solved.medium.uniform() && side == wave.from) return 0;
  Radiation::Sample sample;
  radiation.solve(kx, sample);
  const double interference = 2 * std::real(std::conj(bare) * radiation.scattered(sample, side));
  return out.flux(kx) * (std::norm(bare) * device_box(solved.scene).x.length() + interference);
}

bool is_bound(const Mode& mode, const SolvedCase& solved) {
  const double length = solved.footprint().box.x.length() + solved.medium.wavelength;
  return mode.effective_index.imag() * solved.medium.wavenumber() * length < least_decay;
}

PeakedRange spectral_range(const TotalField& field, const Radiation& radiation, double incident) {
  const SolvedCase& solved = field.solved();
  const double k = solved.medium.wavenumber(), limit = radiation_limit(field);
  PeakedRange range{{-limit, limit}, {}, 0, integral_tolerance * incident};
  const Box box = solved.footprint().box;
  range.width = box.x.length() + box.y.length() + solved.medium.wavelength;
  for (double way : {-1.0, 1.0}) {
    for (Side side : {Side::Below, Side::Above}) range.branch_points.push_back(way * radiation.opening(side));
    for (const Mode& mode : field.modes()) {
      const bool bound = is_bound(mode, solved);
      const Complex kx = k * mode.effective_index;
      range.peaks.push_back({way * kx.real(), bound ? pole_gap / range.width : kx.imag(), bound});
    }
  }
  if (const auto* beam = std::get_if<GaussianBeam>(&solved.source_spec))
    range.peaks.push_back({radiation.opening(beam->from) * std::sin(beam->angle), 1 / beam->waist});
  if (const auto* samples = std::get_if<Samples>(&solved.source_spec))
    range.width = std::max(range.width, static_cast<double>(samples->values.size()) * samples->step);
  return range;
}

/// A guided source that leaks, from where it meets the device on. Its plane waves interfere with the
/// scattered ones.
class LeakingSource {
 public:
  LeakingSource(const TotalField& field, const Radiation& radiation) : radiation_(radiation) {
    const SolvedCase& solved = field.solved();
    const auto* guided = std::get_if<GuidedMode>(&solved.source_spec);
    if (guided == nullptr || is_bound(field.modes().at(guided->order), solved)) return;
    mode = &field.modes()[guided->order];
    way_ = guided->from == End::Left ? 1 : -1;
    entry_ = way_ > 0 ? device_box(solved.scene).x.low : device_box(solved.scene).x.high;
  }

  /// On the outermost level of a side that is open at this kx.
  Complex wave(double kx, Side side) const {
    const HalfSpace& out = radiation_.space(side);
    if (mode == nullptr || out.vacuum_k * mode->effective_index.real() >= radiation_.opening(side)) return 0;
    const Complex rate = imaginary_unit * (way_ * out.vacuum_k * mode->effective_index - kx);
    const Complex onward = imaginary_unit * out.ky(kx) * std::abs(radiation_.level(side) - out.face);
    return -way_ * mode->profile(out.face).value * std::exp(rate * entry_ + onward) / rate;
  }

  const Mode* mode = nullptr;  ///< Null for any other source.

 private:
  const Radiation& radiation_;
  double way_ = 1, entry_ = 0;
};

/// Up, down, and the integral of Outgoing::emitted.
PowerDensities spectral_powers(const TotalField& field, const Radiation& radiation, double incident) {
  const LeakingSource leaking(field, radiation);
  return peaked_integral(spectral_range(field, radiation, incident), [&](const std::vector<Node>& nodes) {
    PowerDensities sum{};
    Radiation::Sample sample;
    for (const Node& node : nodes) {
      radiation.solve(node.at, sample);
      const auto leaving = [&](Side side) {
        if (std::abs(node.at) >= radiation.opening(side)) return 0.0;
        const Complex wave = radiation.leaving(sample, side);
        return radiation.space(side).flux(node.at) *
               (std::norm(wave) + 2 * (std::conj(wave) * leaking.wave(node.at, side)).real());
      };
      const double weight = node.weight / (2 * pi);
      sum[0] += weight * leaving(Side::Above);
      sum[1] += weight * leaving(Side::Below);
      sum[2] += weight * sample.waves.emitted;
    }
    return sum;
  });
}

/// The share of a decaying mode's power that leaks out on one side in the end.
double leaking_share(const Mode& mode, const Radiation& radiation, Side side) {
  const HalfSpace& out = radiation.space(side);
  const Complex kx = out.vacuum_k * mode.effective_index;
  if (kx.real() >= radiation.opening(side)) return 0;
  return std::min(1.0, out.flux(kx.real()) * std::norm(mode.profile(out.face).value) / (2 * kx.imag()));
}

/// Adds the guided powers, and moves them out of the integrals that hold them too.
void add_guided(const TotalField& field, const Radiation& radiation, PowerBalance& power, double& emitted) {
  const SolvedCase& solved = field.solved();
  for (int order = 0; order < std::ssize(field.modes()); ++order) {
    const Mode& mode = field.modes()[order];
    for (End end : {End::Left, End::Right}) {
      field.poll();
      const auto [scattered, direct] = solved.mode_amplitude({order, end});
      const double guided = std::norm(scattered + direct);
      (end == End::Left ? power.guided_left : power.guided_right) += guided;
      if (is_bound(mode, solved)) {
        emitted += std::norm(scattered);
        continue;
      }
      // The integrals hold all that the mode leaks beyond the device, but not what a guided source leaks by
      // itself.
      const auto* source = std::get_if<GuidedMode>(&solved.source_spec);
      const bool is_source = source != nullptr && source->order == order && source->from != end;
      const double counted = guided - (is_source ? power.incident : 0);
      power.up -= counted * leaking_share(mode, radiation, Side::Above);
      power.down -= counted * leaking_share(mode, radiation, Side::Below);
    }
  }
}

void name_directions(const SourceSpec& source, PowerBalance& power) {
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
}

}  // namespace

double radiation_limit(const TotalField& field) {
  const Medium& medium = field.solved().medium;
  const double open =
      std::max(HalfSpace(medium, Side::Below).k.real(), HalfSpace(medium, Side::Above).k.real());
  return std::max(open,
                  field.solved().emission_limit(highest_index(medium, field.modes()) * medium.wavenumber()));
}

CrossSections cross_sections(const PowerBalance& power, double specular_up, double specular_down,
                             double geometric) {
  return {geometric * (power.up - specular_up / power.incident),
          geometric * (power.down - specular_down / power.incident),
          geometric * (power.guided_left + power.guided_right),
          power.absorption_is_rest ? std::nullopt : std::optional(geometric * power.absorption), geometric};
}

std::optional<PowerBalance> power_balance(const TotalField& field, const Radiation& radiation) {
  const SolvedCase& solved = field.solved();
  if (auto balance = plane_wave_balance(solved)) return balance;
  PowerBalance power;
  power.incident = brought_power(solved).value_or(0);
  if (!(power.incident > 0)) return std::nullopt;

  auto [up, down, emitted] = spectral_powers(field, radiation, power.incident);
  power.up = up;
  power.down = down;
  const auto* wave = std::get_if<PlaneWave>(&solved.source_spec);
  const double specular_up = wave != nullptr ? specular_power(solved, radiation, *wave, Side::Above) : 0,
               specular_down = wave != nullptr ? specular_power(solved, radiation, *wave, Side::Below) : 0;
  power.up += specular_up;
  power.down += specular_down;
  add_guided(field, radiation, power, emitted);
  const double leaving = power.up + power.down + power.guided_left + power.guided_right;
  power.absorption = solved.absorbed({power.incident, leaving, emitted});
  power.total = leaving + power.absorption;
  for (double* part :
       {&power.up, &power.down, &power.guided_left, &power.guided_right, &power.absorption, &power.total})
    *part /= power.incident;
  name_directions(solved.source_spec, power);
  power.absorption_is_rest = any_layer_absorbs(solved.medium);
  if (wave != nullptr) {
    power.cross_sections = cross_sections(power, specular_up, specular_down,
                                          device_box(solved.scene).x.length() * std::cos(wave->angle));
  }
  if (const auto* dipole = std::get_if<Dipole>(&solved.source_spec)) {
    if (const Permittivity host = host_of(*dipole, solved);
        has_finite_power(host, solved.medium.polarization))
      power.purcell = power.incident / uniform_power(*dipole, solved.medium, host);
  }
  return power;
}

}  // namespace colonnade
