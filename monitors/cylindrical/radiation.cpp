// Where the power of a finite cylindrical device goes:
//   up, down:    1 / (2 pi) * integral of |A(kx)|^2 Re(ky / p) / k0 dkx, over the waves that leave;
//   guided:      |c|^2 of every mode, at each end of the device;
//   absorption:  the loss in the shapes, from the field in them, and what a lossy background takes.
// A plane wave brings infinite power, so it is counted on the device's width: up is what the bare stack sends
// up from that width, plus the scattered power, plus their interference.
#include "monitors/cylindrical/radiation.hpp"

#include <algorithm>
#include <cmath>

#include "monitors/cylindrical/total_field.hpp"
#include "monitors/power.hpp"
#include "solver/interface/emitters.hpp"

namespace colonnade {
namespace {

Permittivity host_of(const Dipole& dipole, const SolvedFinite& solved) {
  return material_at(dipole.at, solved.medium, solved.scene, solved.edges);
}

std::optional<double> brought_power(const SolvedFinite& solved) {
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
  return solved.source.power_on(bounds(solved.scene).x, 0);
}

/// What a plane wave alone sends to one side from the device's width, and its interference.
double specular_power(const SolvedFinite& solved, Radiation radiation, const PlaneWave& wave, Side side) {
  const HalfSpace& out = radiation.space(side);
  const auto bare = specular_wave(solved.medium, wave, out, radiation.level(side));
  if (!bare) return 0;
  const Outgoing scattered = radiation.scattered(bare->kx);
  const double interference =
      2 * std::real(std::conj(bare->u) * (side == Side::Above ? scattered.above : scattered.below));
  return out.flux(bare->kx) * (std::norm(bare->u) * bounds(solved.scene).x.length() + interference);
}

bool is_bound(const Mode& mode, const SolvedFinite& solved) {
  const double length = solved.footprint().box.x.length() + solved.medium.wavelength;
  return mode.effective_index.imag() * solved.medium.wavenumber() * length < least_decay;
}

PeakedRange spectral_range(const TotalField& field, const Radiation& radiation, double incident) {
  const SolvedFinite& solved = field.solved();
  const double k = solved.medium.wavenumber(), limit = radiation_limit(field);
  PeakedRange range{{-limit, limit}, {}, 0, integral_tolerance * incident};
  const Box box = solved.footprint().box;
  range.width = box.x.length() + box.y.length() + solved.medium.wavelength;
  for (double way : {-1.0, 1.0}) {
    for (Side side : {Side::Below, Side::Above})
      range.branch_points.push_back(way * travelling_kx(radiation.space(side)));
    for (const Mode& mode : field.modes()) {
      const bool bound = is_bound(mode, solved);
      const Complex kx = k * mode.effective_index;
      range.peaks.push_back({way * kx.real(), bound ? pole_gap / range.width : kx.imag(), bound});
    }
  }
  if (const auto* beam = std::get_if<GaussianBeam>(&solved.source_spec))
    range.peaks.push_back(
        {travelling_kx(radiation.space(beam->from)) * std::sin(beam->angle), 1 / beam->waist});
  if (const auto* samples = std::get_if<Samples>(&solved.source_spec))
    range.width = std::max(range.width, static_cast<double>(samples->values.size()) * samples->step);
  return range;
}

/// Up, down, and the integral of Outgoing::emitted.
PowerDensities spectral_powers(const TotalField& field, const Radiation& shared, double incident) {
  const auto* guided = std::get_if<GuidedMode>(&field.solved().source_spec);
  const bool source_leaks = guided != nullptr && !is_bound(field.modes().at(guided->order), field.solved());
  const Interval device = bounds(field.solved().scene).x;
  return peaked_integral(spectral_range(field, shared, incident), [&](const std::vector<Node>& nodes) {
    PowerDensities sum{};
    Radiation radiation = shared;
    for (const Node& node : nodes) {
      const double kx = node.at, weight = node.weight / (2 * pi);
      const Outgoing scattered = radiation.scattered(kx);
      const auto leaving = [&](Side side) {
        const HalfSpace& out = radiation.space(side);
        if (std::abs(kx) >= travelling_kx(out)) return 0.0;
        const Complex wave = radiation.leaving(scattered, kx, side);
        if (!source_leaks) return out.flux(kx) * std::norm(wave);
        // The source's own leak interferes with the scattered wave.
        const Complex leak =
            source_leak(field.modes()[guided->order], guided->from, device, out, kx) *
            std::exp(imaginary_unit * out.ky(kx) * std::abs(radiation.level(side) - out.face));
        return out.flux(kx) * (std::norm(wave) + 2 * (std::conj(wave) * leak).real());
      };
      sum[0] += weight * leaving(Side::Above);
      sum[1] += weight * leaving(Side::Below);
      sum[2] += weight * scattered.emitted;
    }
    return sum;
  });
}

/// Adds the guided powers, and moves them out of the integrals that hold them too.
void add_guided(const TotalField& field, const Radiation& radiation, PowerBalance& power, double& emitted) {
  const SolvedFinite& solved = field.solved();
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
      power.up -= counted * leaking_share(mode, radiation.space(Side::Above));
      power.down -= counted * leaking_share(mode, radiation.space(Side::Below));
    }
  }
}

}  // namespace

double travelling_kx(const HalfSpace& out) {
  return out.k.real() > out.k.imag() ? out.k.real() : 0;
}

Complex far_factor(const HalfSpace& out, double kx, double y) {
  const Complex ky = out.ky(kx);
  return ky * std::exp(-imaginary_unit * ky * out.outward * y) /
         std::sqrt(2 * pi * imaginary_unit * out.vacuum_k * out.divisor * out.stretch);
}

std::optional<SpecularWave> specular_wave(const Medium& medium, const PlaneWave& wave, const HalfSpace& out,
                                          double y) {
  const HalfSpace in(medium, wave.from);
  const double kx = in.k.real() * std::sin(wave.angle);
  if (std::abs(kx) >= travelling_kx(out) || (medium.uniform() && out.side == wave.from)) return {};
  return SpecularWave{kx, outgoing_wave(StackSpectrum(medium, kx), in, {}, out, {0, y})};
}

double leaking_share(const Mode& mode, const HalfSpace& out) {
  const Complex kx = out.vacuum_k * mode.effective_index;
  if (kx.real() >= travelling_kx(out)) return 0;
  return std::min(1.0, out.flux(kx.real()) * std::norm(mode.profile(out.face).value) / (2 * kx.imag()));
}

Complex source_leak(const Mode& mode, End from, Interval device, const HalfSpace& out, double kx) {
  if (out.vacuum_k * mode.effective_index.real() >= travelling_kx(out)) return 0;
  const double way = from == End::Left ? 1 : -1, entry = from == End::Left ? device.low : device.high;
  const Complex rate = imaginary_unit * (way * out.vacuum_k * mode.effective_index - kx);
  return -way * mode.profile(out.face).value * std::exp(rate * entry) / rate;
}

Complex Radiation::leaving(const Outgoing& scattered, double kx, Side side) const {
  const Complex wave = side == Side::Above ? scattered.above : scattered.below;
  if (solved_.includes_source()) return wave;
  const double tilt = std::asin(kx / travelling_kx(space(side)));
  const Complex bare =
      solved_.source.leaving(FarField{(side == Side::Above ? tilt : pi - tilt) / radians(1)});
  return bare == 0.0 ? wave : wave + bare / far_factor(space(side), kx, level(side));
}

Complex Radiation::far_field(double angle) {
  // The cosine at which grazing directions are taken. Closer in, rounding swamps ky.
  constexpr double least_cosine = 1e-5;
  const Side side = std::cos(angle) >= 0 ? Side::Above : Side::Below;
  const double k = travelling_kx(space(side)), most = 1 - least_cosine * least_cosine / 2;
  if (k == 0) return 0;
  const double kx = k * std::clamp(std::sin(angle), -most, most);
  return leaving(scattered(kx), kx, side) * far_factor(space(side), kx, level(side));
}

double radiation_limit(const TotalField& field) {
  const Medium& medium = field.solved().medium;
  const double open =
      std::max(HalfSpace(medium, Side::Below).k.real(), HalfSpace(medium, Side::Above).k.real());
  return std::max(open,
                  field.solved().emission_limit(highest_index(medium, field.modes()) * medium.wavenumber()));
}

std::optional<PowerBalance> power_balance(const TotalField& field, const Radiation& radiation) {
  const SolvedFinite& solved = field.solved();
  if (auto bare = bare_stack_balance(solved)) {
    bare->incident = solved.source.power_on({0, 1}, 0);
    return bare;
  }
  PowerBalance power;
  power.incident = brought_power(solved).value_or(0);
  if (!(power.incident > 0)) return std::nullopt;

  auto [up, down, emitted] = spectral_powers(field, radiation, power.incident);
  const auto* wave = std::get_if<PlaneWave>(&solved.source_spec);
  std::array<double, 2> specular{};
  if (wave != nullptr)
    specular = {specular_power(solved, radiation, *wave, Side::Below),
                specular_power(solved, radiation, *wave, Side::Above)};
  power.down = down + specular[0];
  power.up = up + specular[1];
  add_guided(field, radiation, power, emitted);
  power.absorption = solved.absorbed({power.incident, power.up + power.down + power.guided(), emitted});
  for (double* part : {&power.up, &power.down, &power.guided_left, &power.guided_right, &power.absorption})
    *part /= power.incident;
  power.absorption_is_rest = any_layer_absorbs(solved.medium);
  if (wave != nullptr)
    power.cross_sections =
        cross_sections(power, specular, bounds(solved.scene).x.length() * std::cos(wave->angle));
  if (const auto* dipole = std::get_if<Dipole>(&solved.source_spec)) {
    if (const Permittivity host = host_of(*dipole, solved);
        has_finite_power(host, solved.medium.polarization))
      power.purcell = power.incident / uniform_power(*dipole, solved.medium, host);
  }
  return completed(power, solved.source_spec);
}

}  // namespace colonnade
