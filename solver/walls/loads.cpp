#include "solver/walls/loads.hpp"

#include <algorithm>

#include "core/machine/parallel.hpp"
#include "core/polarization.hpp"
#include "solver/background/green/green.hpp"
#include "solver/background/sources/kinds.hpp"

namespace colonnade::walls {
namespace {

/// The central difference for a second derivative, of the eighth order.
constexpr std::array curvature_weights{-205.0 / 72, 8.0 / 5, -1.0 / 5, 8.0 / 315, -1.0 / 560};
constexpr Index curvature_reach = curvature_weights.size() - 1;
constexpr Index points_per_task = 4096;

}  // namespace

Loads folded(const Loads& loads) {
  Loads half{loads.wave.symmetrized(), loads.points};
  half.wave.ends[0].clear();
  for (PointLoad& point : half.points) {
    if (point.at.x <= 0) point.weights[2] *= point.at.x < 0 ? -1 : 0;
    point.at.x = std::abs(point.at.x);
  }
  return half;
}

std::array<Complex, 2> face_loads(const Basis& basis, Side side, Complex value, Complex flux,
                                  Complex curvature) {
  const Complex permittivity = basis.outer(side).permittivity,
                length = OuterChain::length_for(basis.outer(side).waves.front());
  const Complex a = basis.stiffness_weight(permittivity);
  const Complex shared = a * length / 4.0 * (curvature + wavenumber * wavenumber * permittivity * value);
  const Complex stretch = basis.across_weight(permittivity) * value / length;
  return {flux + stretch - shared, -stretch - shared};
}

PointWeights weights_of(const PointLoad& point, const Basis& basis, const Section& section) {
  const Shapes shapes = basis.smeared_at(point.at.y);
  const Complex a = basis.stiffness_weight(section.permittivities[shapes.element]);
  const Complex across = basis.across_weight(section.permittivities[shapes.element]) * point.weights[1];
  PointWeights weights{Vector(basis.size()), Vector(basis.size())};
  for (int i = 0; i < std::ssize(shapes.values); ++i) {
    const Complex* row = section.modes.vectors[shapes.first + i];
    for (int mode = 0; mode < basis.size(); ++mode) {
      weights.value[mode] += (point.weights[0] * shapes.values[i] + across * shapes.slopes[i]) * row[mode];
      weights.slope[mode] += a * point.weights[2] * shapes.values[i] * row[mode];
    }
  }
  return weights;
}

Loads LoadMaker::wave(const Sampler& sampler, Complex factor) const {
  const Basis& basis = sections_.basis();
  const Lattice& lattice = frame_.lattice;
  const double unit = frame_.wavelength;
  // With lengths in wavelengths: a du/dy is this times Fields::x, and a du/dx is minus this times Fields::y.
  const Complex to_slope = imaginary_unit * wavenumber * duality_sign(medium_.polarization);
  BoxValues loads{std::vector<Channels>(lattice.count)};

  const Line line{unit * lattice.x(-curvature_reach), unit * lattice.step,
                  lattice.count + 2 * curvature_reach, 0};
  const std::vector<Fields> faces =
      sampler(line, std::array{unit * basis.span().low, unit * basis.span().high});
  for (const Side side : both_sides) {
    const Fields* fields = faces.data() + index_of(side) * line.count + curvature_reach;
    // The loads are linear in these three.
    const auto by_value = face_loads(basis, side, factor, 0, 0);
    const auto by_curvature = face_loads(basis, side, 0, 0, factor / (lattice.step * lattice.step));
    const Complex by_flux = (side == Side::Below ? -to_slope : to_slope) * factor;
    parallel_for(lattice.count, points_per_task, [&](Index begin, Index end) {
      for (Index j = begin; j < end; ++j) {
        Complex curvature = curvature_weights[0] * fields[j].z;
        for (Index i = 1; i <= curvature_reach; ++i)
          curvature += curvature_weights[i] * (fields[j - i].z + fields[j + i].z);
        Complex* out = &loads.line[j][2 * index_of(side)];
        out[0] = by_value[0] * fields[j].z + by_curvature[0] * curvature + by_flux * fields[j].x;
        out[1] = by_value[1] * fields[j].z + by_curvature[1] * curvature;
      }
    });
  }

  std::vector<double> heights = basis.heights();
  for (double& height : heights) height *= unit;
  const std::vector<Fields> walls =
      sampler({unit * frame_.box.x.low, unit * frame_.box.x.length(), 2, 0}, heights);
  const Section& bare = sections_.bare();
  for (std::size_t end = 0; end < 2; ++end) {
    Vector values(basis.size()), slopes(basis.size());
    for (std::size_t i = 0; i < heights.size(); ++i) {
      const std::size_t node = basis.outer_nodes(Side::Below)[0] + i;
      values[node] = walls[2 * i + end].z;
      slopes[node] = (end == 0 ? to_slope : -to_slope) *
                     slope_divisor(medium_.polarization, medium_.permittivity[medium_.layer_at(heights[i])]) *
                     walls[2 * i + end].y;
    }
    values = values * bare.modes.duals;
    Vector& load = loads.ends[end] = slopes * bare.modes.duals;
    for (int mode = 0; mode < basis.size(); ++mode)
      load[mode] = factor * (load[mode] + bare.endless[mode] * values[mode]);
  }
  return {std::move(loads)};
}

Loads LoadMaker::point(Point at, const std::array<Complex, 3>& strengths) const {
  if (frame_.holds(at)) {
    const Complex unit = -imaginary_unit * duality_sign(medium_.polarization) / wavenumber;
    const Point place{at.x / frame_.wavelength, at.y / frame_.wavelength};
    return {{}, {{place, {strengths[0], unit * strengths[1], -unit * strengths[2]}}}};
  }
  const auto components = components_of(medium_.polarization);
  std::vector<Site> sources;
  Vector currents;
  for (std::size_t c = 0; c < components.size(); ++c) {
    if (strengths[c] == 0.0) continue;
    sources.push_back({components[c], at.y});
    currents.push_back((c == 0 ? strengths[c] : -strengths[c]) / std::pow(medium_.wavenumber(), 2));
  }
  if (sources.empty()) return {};
  const auto sampler = [&](Line line, std::span<const double> heights) {
    std::vector<Site> targets;
    for (const double height : heights)
      for (const Component component : components) targets.push_back({component, height});
    const double reach = std::max(std::abs(line.first_x - at.x), std::abs(line.x(line.count - 1) - at.x));
    const Green green(medium_, sources, targets, reach);
    std::vector<Fields> all(heights.size() * line.count);
    parallel_for(line.count, points_per_task, [&](Index begin, Index end) {
      Vector values(targets.size());
      for (Index i = begin; i < end; ++i) {
        green.field(line.x(i) - at.x, currents, values);
        for (std::size_t t = 0; t < targets.size(); ++t)
          all[t / 3 * line.count + i].*field_members[t % 3] = values[t];
      }
    });
    return all;
  };
  return wave(sampler, 1);
}

/// A mode that decays is counted where it leaves the device.
double LoadMaker::decay(const Measurement& measurement) const {
  const auto* mode = std::get_if<ModeAmplitude>(&measurement);
  if (mode == nullptr) return 1;
  return mode_decay(medium_, *mode,
                    frame_.wavelength * (mode->towards == End::Left ? frame_.box.x.low : frame_.box.x.high));
}

Loads LoadMaker::measurement(const Measurement& measurement) const {
  if (const auto* probe = std::get_if<PointField>(&measurement)) {
    const auto share = [&](int c) {
      return components_of(medium_.polarization)[c] == probe->component ? 1.0 : 0.0;
    };
    return point(probe->at, {share(0), share(1), share(2)});
  }
  if (const auto* power = std::get_if<DipolePower>(&measurement))
    return dipole(power->at, radians(power->angle), -imaginary_unit * dipole_power_factor(medium_));
  const Reversed back = reversed(measurement, medium_);
  return wave(*back.wave, decay(measurement) * back.scale * duality_sign(medium_.polarization) /
                              std::pow(medium_.wavenumber(), 2));
}

Complex LoadMaker::direct(const Measurement& measurement, const Light& light) const {
  const auto* probe = std::get_if<PointField>(&measurement);
  const auto* power = std::get_if<DipolePower>(&measurement);
  const bool is_held = holds(light.spec) || (probe != nullptr && frame_.holds(probe->at)) ||
                       (power != nullptr && frame_.holds(power->at));
  if (is_held && probe == nullptr) return 0;
  // This refuses a probe on a dipole, wherever the two lie.
  const Complex value = probe != nullptr
                            ? light.source->at(probe->at).component(probe->component, medium_.polarization)
                            : decay(measurement) * light.source->leaving(measurement);
  return is_held ? 0 : value;
}

}  // namespace colonnade::walls
