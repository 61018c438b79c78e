#include "design/starts/edges/surroundings.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "core/permittivity_map.hpp"
#include "core/polarization.hpp"
#include "design/geometry.hpp"

namespace colonnade {

Spacing spacing_of(const Problem& problem, const StartRegion& row) {
  return {row.x, {row.min_width, row.min_gap}, problem.geometry->ends()};
}

Medium layers_over(Interval x, const Medium& medium, std::vector<Shape> shapes) {
  Scene slabs{std::move(shapes), {}};
  std::erase_if(slabs.shapes, [&](const Shape& shape) {
    const auto* slab = std::get_if<Rectangle>(&shape.outline);
    return slab == nullptr || shared_length(slab->x, x) <= x.length() / 2;
  });
  std::set<double> faces(medium.faces.begin(), medium.faces.end());
  for (const Shape& shape : slabs.shapes)
    faces.insert({bounds(shape.outline).y.low, bounds(shape.outline).y.high});
  const PermittivityMap map(medium, slabs, {});
  Medium layers{
      medium.wavelength, medium.polarization, {medium.permittivity.front()}, {faces.begin(), faces.end()}};
  for (std::size_t i = 1; i < layers.faces.size(); ++i) {
    const Point inside{x.middle(), (layers.faces[i - 1] + layers.faces[i]) / 2};
    layers.permittivity.push_back(seen_along_y(map.at(inside), medium.polarization));
  }
  if (!faces.empty()) layers.permittivity.push_back(medium.permittivity.back());
  return layers;
}

double wavenumber_in(const Medium& medium, int layer) {
  return medium.wavenumber() * std::sqrt(medium.permittivity[layer]).real();
}

double wavenumber_beyond(const Medium& medium, Side side) {
  return wavenumber_in(medium, side == Side::Below ? 0 : static_cast<int>(medium.faces.size()));
}

PhaseProfile ray_phase(const Medium& layers, Interval cell, double height, Point point) {
  struct Leg {
    double wavenumber, length;
  };
  std::vector<Leg> legs;
  const int way = point.y > height ? 1 : -1, last = layers.layer_at(point.y);
  int layer = layers.layer_at(std::clamp(point.y, cell.low, cell.high));
  for (double y = height;; layer += way) {
    const double next = layer == last ? point.y : layers.faces[way > 0 ? layer : layer - 1];
    legs.push_back({wavenumber_in(layers, layer), std::abs(next - std::exchange(y, next))});
    if (layer == last) break;
  }
  return [legs, point](double x) {
    const double across = std::abs(x - point.x);
    if (legs.size() == 1) return legs[0].wavenumber * std::hypot(across, legs[0].length);
    // By Fermat's principle, the ray has the kx that makes this largest.
    Interval kx{0, HUGE_VAL};
    for (const Leg& leg : legs) kx.high = std::min(kx.high, leg.wavenumber);
    double phase = 0;
    for (int halving = 0; halving < 30; ++halving) {
      double reached = 0;
      phase = kx.middle() * across;
      for (const Leg& leg : legs) {
        const double ky = std::sqrt(leg.wavenumber * leg.wavenumber - kx.middle() * kx.middle());
        reached += leg.length * kx.middle() / ky;
        phase += leg.length * ky;
      }
      (reached < across ? kx.low : kx.high) = kx.middle();
    }
    return phase;
  };
}

IncomingLight incoming_light(const SourceSpec& source, const Medium& layers, Interval cell, double height) {
  if (const auto* wave = std::get_if<PlaneWave>(&source))
    return {wave->from, [kx = wavenumber_beyond(layers, wave->from) * std::sin(wave->angle)](double x) {
              return kx * x;
            }};
  if (const auto* beam = std::get_if<GaussianBeam>(&source)) {
    const double k = wavenumber_beyond(layers, beam->from), cosine = std::cos(beam->angle),
                 sine = std::sin(beam->angle);
    const double past_waist = (beam->from == Side::Below ? 1 : -1) * (height - beam->center.y) / cosine;
    const double rayleigh = k * std::pow(beam->waist * cosine, 2) / 2;
    const double curvature =
        k * cosine * cosine * past_waist / (past_waist * past_waist + rayleigh * rayleigh) / 2;
    return {beam->from, [=, axis = beam->center.x + past_waist * sine](double x) {
              return k * sine * x + curvature * (x - axis) * (x - axis);
            }};
  }
  if (const auto* dipole = std::get_if<Dipole>(&source))
    return {dipole->at.y > height ? Side::Above : Side::Below, ray_phase(layers, cell, height, dipole->at)};
  if (const auto* samples = std::get_if<Samples>(&source)) return {samples->from};
  return {};
}

}  // namespace colonnade
