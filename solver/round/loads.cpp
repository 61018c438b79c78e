#include "solver/round/loads.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace colonnade::round {
namespace {

/// So few waves are summed one by one, if their kappa is real.
constexpr std::size_t few_rays = 8;

/// For each face.
using Currents = std::array<Polarized, 2>;

/// Of the waves that bring U = 1 to the face `from`.
Currents currents_of(const Model& model, const StackWaves& waves, Side from, Complex kappa) {
  Currents currents;
  for (const Side face : both_sides) {
    const Polarized exact = model.stack.admittances(face, kappa);
    Complex passed = 1;
    for (const Complex wave : model.basis.chains[index_of(face)].waves)
      passed *= (wavenumber * wave - exact[te]) / (wavenumber * wave + exact[te]);
    const Complex chain = (1.0 + passed * passed) / (1.0 - passed * passed);
    for (const int family : {te, tm}) {
      const auto [value, flux] = waves.on_face(family, from, face);
      currents[index_of(face)][family] =
          outward(face) * flux - imaginary_unit * chain * exact[family] * value;
    }
  }
  return currents;
}

/// Calls visit(unknown, loads) with what the TE and the TM current beyond the frame put on the last wall.
template <class Visit>
void for_end_loads(const Model& model, const Harmonic& harmonic, Complex kappa, const Bessels& rim,
                   const Currents& currents, const Visit& visit) {
  const Complex plain = model.radius() * (rim[0] + rim[2]) / 2.0,
                slope = model.radius() * (rim[0] - rim[2]) / 2.0;
  const Complex curl = kappa * rim[1];
  for (const int family : {te, tm}) {
    const ModeFamily& modes = model.bare().families[family];
    for (int mode = 0; mode < modes.count; ++mode) {
      const Complex square = modes.squares[mode], seen = harmonic.endless[modes.first + mode];
      const auto driven = [&](int kind) {
        return modes.faces[0][mode] * currents[0][kind] + modes.faces[1][mode] * currents[1][kind];
      };
      const Complex pole = 1.0 / (kappa * kappa - square);
      visit(modes.first + mode,
            family == te
                ? Polarized{driven(te) * (curl - seen * slope) * pole, driven(tm) * seen * plain / square}
                : Polarized{-driven(te) * plain, driven(tm) * (square * slope + seen * curl) * pole});
    }
  }
}

}  // namespace

Loads wave_loads(const Model& model, const Harmonic& harmonic, Side from, const std::vector<Ray>& rays) {
  if (rays.empty()) return {};
  const int order = harmonic.order;
  const Axis& lattice = model.lattice;
  const bool few = rays.size() <= few_rays;
  double limit = 0;
  for (const Ray& ray : rays) limit = std::max(limit, ray.kappa.real());
  const Axis axis = few ? lattice : Axis::resolving(limit, lattice[lattice.count]);
  std::optional<RadiusBessels> rim;
  if (!few) rim.emplace(order, model.radius(), limit);

  BoxValues loads{std::vector<Channels>(lattice.count), {Vector(), Vector(model.unknowns())}};
  // The factors of J_(m - 1) and of J_(m + 1) on each face: over kappa at first, and then over the radius.
  std::array<std::vector<Vector>, 2> parts;
  parts.fill(std::vector<Vector>(2, Vector(axis.count)));
  StackWaves waves(model.stack);
  for (const Ray& ray : rays) {
    const Complex kappa = model.stack.clear_of_grazing(ray.kappa);
    waves.tune(kappa);
    Currents currents = currents_of(model, waves, from, kappa);
    for (Polarized& current : currents)
      for (const int family : {te, tm}) current[family] *= ray.amplitudes[family];
    for_end_loads(model, harmonic, kappa, few ? bessels(order, kappa.real() * model.radius()) : (*rim)(kappa),
                  currents,
                  [&](int unknown, const Polarized& load) { loads.ends[1][unknown] += load[te] + load[tm]; });
    const Taps near = few ? Taps{} : axis.taps_at(kappa);
    for (const int sign : {-1, 1}) {
      std::vector<Vector>& faces = parts[sign > 0 ? 1 : 0];
      const auto factor = [&](int face) {
        return (currents[face][te] - static_cast<double>(sign) * currents[face][tm]) / 2.0;
      };
      for (int face = 0; !few && face < 2; ++face) near.spread(factor(face), faces[face]);
      for (Index i = 0; few && i < lattice.count; ++i) {
        const double value = ::jn(order + sign, kappa.real() * lattice[i]);
        for (int face = 0; face < 2; ++face) faces[face][i] += value * factor(face);
      }
    }
  }
  for (int part = 0; !few && part < 2; ++part)
    parts[part] = bessel_sums(order + 2 * part - 1, axis, std::move(parts[part]), lattice);
  for (Index i = 0; i < lattice.count; ++i) {
    for (std::size_t face = 0; face < 2; ++face) {
      loads.line[i][2 * face] = lattice[i] * (parts[1][face][i] + parts[0][face][i]);
      loads.line[i][2 * face + 1] = parts[1][face][i] - parts[0][face][i];
    }
  }
  return {std::move(loads)};
}

Spectrum::Spectrum(const Model& model, const Harmonic& harmonic, const BoxValues& scattered, double limit)
    : model_(model),
      harmonic_(harmonic),
      limit_(limit),
      axis_(Axis::resolving(limit, model.lattice[model.lattice.count])),
      rim_(harmonic.order, model.radius(), limit),
      end_(scattered.ends[1]) {
  for (const int sign : {-1, 1}) {
    std::vector<Vector> faces(2, Vector(model.lattice.count));
    for (Index i = 0; i < model.lattice.count; ++i) {
      const Channels& trace = scattered.line[i];
      for (std::size_t face = 0; face < 2; ++face)
        faces[face][i] = model.lattice[i] * trace[2 * face] + static_cast<double>(sign) * trace[2 * face + 1];
    }
    sums_[sign > 0 ? 1 : 0] = bessel_sums(harmonic.order + sign, model.lattice, std::move(faces), axis_);
  }
}

Polarized Spectrum::at(const StackWaves& waves, Side side, Complex kappa) const {
  const Currents currents = currents_of(model_, waves, side, kappa);
  const Taps near = axis_.taps_at(kappa);
  Polarized taken{};
  for (std::size_t face = 0; face < 2; ++face) {
    const Complex lower = near.of(sums_[0][face]), upper = near.of(sums_[1][face]);
    taken[te] += currents[face][te] * (lower + upper) / 2.0;
    taken[tm] += currents[face][tm] * (lower - upper) / 2.0;
  }
  for_end_loads(model_, harmonic_, kappa, rim_(kappa), currents, [&](int unknown, const Polarized& load) {
    for (const int family : {te, tm}) taken[family] += load[family] * end_[unknown];
  });
  const Polarized admittances = model_.stack.admittances(side, kappa);
  for (const int family : {te, tm}) taken[family] /= -2.0 * imaginary_unit * admittances[family];
  return taken;
}

}  // namespace colonnade::round
