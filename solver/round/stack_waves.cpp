#include "solver/round/stack_waves.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "colonnade/errors.hpp"
#include "core/machine/parallel.hpp"
#include "core/special/legendre.hpp"

namespace colonnade::round {
namespace {

/// Of ky / k. The loads of a TM wave grow as its inverse, and so does what their interpolation misses.
constexpr double least_ky = 1e-3;
/// A half-space with a smaller loss tangent passes its light on, as catalogue glass does.
constexpr double open_side_loss = 1e-4;
/// Eight nodes on a panel of so many depths pass a pole with an error of 4e-5.
constexpr int panel_nodes = 8;
constexpr double depths_per_panel = 3;
/// A wave is dropped once it has decayed by so many e-folds. A point's near field needs them all.
constexpr double last_decay = 11;
/// Of a path. Its waves then take a gigabyte or two.
constexpr double most_nodes = 1e7;
/// More radii than these at one height are interpolated from a fast sum.
constexpr std::size_t most_direct_radii = 2000;

Medium in_wavelengths(const Medium& medium, Polarization polarization) {
  Medium scaled = without_idle_faces(medium);
  for (double& face : scaled.faces) face /= medium.wavelength;
  scaled.wavelength = 1;
  scaled.polarization = polarization;
  return scaled;
}

/// The factors of the Bessel functions at one height, on an even grid of kappa.
using Columns = std::array<Vector, 6>;

std::vector<BesselFactors> summed_directly(const std::array<BesselTable, 3>& tables, int order,
                                           const Axis& axis, Index used, const Columns& columns,
                                           const std::vector<double>& radii) {
  std::vector<BesselFactors> sums(radii.size());
  for (std::size_t i = 0; i < radii.size(); ++i) {
    for (int which = 0; which < 3; ++which) {
      const double parity = (order + which) % 2 == 1 ? 1 : -1;
      Complex electric = 0, magnetic = 0;
      for (Index j = 0; j < used; ++j) {
        const double value = (j < ghosts ? parity : 1) * tables[which](std::abs(axis[j]) * radii[i]);
        electric += value * columns[2 * which][j], magnetic += value * columns[2 * which + 1][j];
      }
      sums[i][2 * which] = electric, sums[i][2 * which + 1] = magnetic;
    }
  }
  return sums;
}

std::vector<BesselFactors> summed_fast(int order, const Axis& axis, const Columns& columns,
                                       const std::vector<double>& radii) {
  const Axis lattice = Axis::resolving(radii.back(), axis[axis.count]);
  std::vector<BesselFactors> sums(radii.size());
  for (int which = 0; which < 3; ++which) {
    const std::vector<Vector> both =
        bessel_sums(order + which - 1, axis, {columns[2 * which], columns[2 * which + 1]}, lattice);
    for (std::size_t i = 0; i < radii.size(); ++i) {
      const Taps near = lattice.taps_at(radii[i]);
      sums[i][2 * which] = near.of(both[0]), sums[i][2 * which + 1] = near.of(both[1]);
    }
  }
  return sums;
}

}  // namespace

Stack::Stack(const Medium& medium, Interval span)
    : media{in_wavelengths(medium, Polarization::TE), in_wavelengths(medium, Polarization::TM)}, span(span) {}

double Stack::opening(Side side) const {
  const Complex value = permittivity(side);
  return std::abs(value.imag()) < open_side_loss * value.real() ? wavenumber * std::sqrt(value.real()) : 0;
}

Complex Stack::clear_of_grazing(Complex kappa) const {
  for (const Side side : both_sides) {
    const Complex square = permittivity(side) - kappa * kappa / (wavenumber * wavenumber);
    if (std::norm(square) < std::pow(least_ky, 4))
      return wavenumber * std::sqrt(permittivity(side).real() - least_ky * least_ky);
  }
  return kappa;
}

StackWaves::Tangential StackWaves::on_face(int family, Side from, Side face) const {
  const double y = stack_.face(face);
  const Wave wave = spectra_[family].plane_wave(from, y, stack_.face(from));
  if (family == te) return {wave.value, wave.slope};
  // That wave is H, whose slope gives E.
  const Medium& medium = stack_.media[tm];
  const Complex scale = stack_.permittivity(from) /
                        (-outward(from) * imaginary_unit * spectra_[tm].ky(medium.outer_layer(from)));
  return {scale * wave.slope / medium.permittivity[medium.layer_at(y)],
          -wavenumber * wavenumber * scale * wave.value};
}

BesselFactors bessel_factors(Complex kappa, Complex ky, Complex permittivity, double way,
                             const Polarized& amplitudes) {
  const auto [e, h] = amplitudes;
  // V / (i k).
  const Complex flux_e = way * ky / wavenumber * e, flux_h = way * wavenumber * permittivity / ky * h;
  const Complex index = imaginary_unit * kappa / wavenumber;
  return {(e + h) / 2.0, -(flux_e + flux_h) / 2.0, -index * flux_h / permittivity, index * e,
          (e - h) / 2.0, (flux_e - flux_h) / 2.0};
}

Cylindrical assembled(const BesselFactors& terms) {
  return {terms[0] + terms[4], terms[2], terms[4] - terms[0],
          terms[1] + terms[5], terms[3], terms[1] - terms[5]};
}

std::vector<PathNode> path_of(const Stack& stack, Side side, double end, double width, Interval travel) {
  const double k = wavenumber * std::sqrt(std::abs(stack.permittivity(side)));
  const double furthest = std::max(std::abs(travel.low), std::abs(travel.high));
  double depth = std::min(1 / std::max(width, 1.0), end / 12);
  // Under the real axis a wave grows as it is followed backwards, and most where it grazes.
  if (travel.low < 0) {
    const double slope = end < k ? end / std::sqrt(k * k - end * end) : HUGE_VAL;
    depth = std::min(depth, std::max(1 / (-travel.low * slope), 2 / (travel.low * travel.low * k)));
  }
  const std::vector<Node> rule = legendre_rule(panel_nodes);
  std::vector<PathNode> path;
  const auto add = [&](Complex kappa, Complex step) { path.push_back({kappa, kappa * step}); };
  const auto place = [&](double x) { return Complex(x, -std::min(x, depth)); };
  const double turn_back = end - depth;
  for (double x = 0; x < turn_back;) {
    const Complex ky = stack.ky(side, place(x));
    if (static_cast<double>(path.size()) > most_nodes) {
      throw InputError(fmt::format(
          "light that spreads over {:.3g} wavelengths and travels {:.3g} is a sum of over {:.0e} waves, "
          "which is the limit. Bring the beam's center, or the point, nearer to the device",
          width, furthest, most_nodes));
    }
    if (travel.low * ky.imag() > 1.5 * last_decay) return path;
    const double distance =
        travel.low > 0 ? std::min(furthest, 1.5 * last_decay / std::max(ky.imag(), 1e-300)) : furthest;
    const double rate = distance * (std::abs(place(x) / ky)) + std::sqrt(distance / k);
    const double next = std::min(x + depths_per_panel / std::max(1 / depth, (1 / depth + rate) / 2),
                                 x < depth ? depth : turn_back);
    const Complex half = (place(next) - place(x)) / 2.0;
    for (const Node node : rule) add(place(x) + half * (1 + node.at), half * node.weight);
    x = next;
  }
  // The end may be a branch point, which this substitution smooths.
  for (const Node node : rule) {
    const double rest = (1 - node.at) / 2;
    add(end + (place(turn_back) - end) * rest * rest, (end - place(turn_back)) * rest * node.weight);
  }
  return path;
}

double last_kappa(const Stack& stack, Side side, double distance) {
  return std::hypot(wavenumber * std::sqrt(std::max(stack.permittivity(side).real(), 1.0)),
                    last_decay / distance);
}

SpaceFields cartesian(int order, const SpacePoint& point, const Cylindrical& field) {
  const double azimuth = std::atan2(point.z, point.x), radius = std::hypot(point.x, point.z);
  const double cosine = radius > 0 ? point.x / radius : std::cos(azimuth),
               sine = radius > 0 ? point.z / radius : 0;
  const double even = std::cos(order * azimuth), odd = point.z == 0 ? 0 : std::sin(order * azimuth);
  const Complex e_r = even * field[0], e_phi = odd * field[2], h_r = odd * field[3], h_phi = even * field[5];
  return {e_r * cosine - e_phi * sine, even * field[1], e_r * sine + e_phi * cosine,
          h_r * cosine - h_phi * sine, odd * field[4],  h_r * sine + h_phi * cosine};
}

Extent extent_of(const Stack& stack, Side side, std::span<const SpacePoint> points) {
  Extent extent;
  for (const SpacePoint& point : points) {
    const double distance = outward(side) * (point.y - stack.face(side));
    extent.radius = std::max(extent.radius, std::hypot(point.x, point.z));
    extent.distance = hull(extent.distance, {distance, distance});
  }
  return extent;
}

void add_fields(const Stack& stack, int order, const Bundle& bundle, std::span<const SpacePoint> points,
                std::span<SpaceFields> out) {
  struct Term {
    Complex kappa, ky;
    BesselFactors factors;
  };
  std::vector<Term> terms;
  double limit = 0;
  for (const Ray& ray : bundle.rays) {
    const Complex ky = stack.ky(bundle.side, ray.kappa);
    terms.push_back(
        {ray.kappa, ky,
         bessel_factors(ray.kappa, ky, stack.permittivity(bundle.side), bundle.way, ray.amplitudes)});
    limit = std::max(limit, ray.kappa.real());
  }
  std::map<double, std::vector<std::size_t>> by_height;
  for (std::size_t i = 0; i < points.size(); ++i) by_height[points[i].y].push_back(i);
  const std::vector<std::pair<double, std::vector<std::size_t>>> rows(by_height.begin(), by_height.end());
  const double widest = extent_of(stack, bundle.side, points).radius;
  const Axis axis = Axis::resolving(limit, widest);
  const double largest = axis[axis.count] * widest;
  const std::array tables{BesselTable(order - 1, largest), BesselTable(order, largest),
                          BesselTable(order + 1, largest)};

  parallel_for(std::ssize(rows), 1, [&](Index row, Index) {
    const std::vector<std::size_t>& members = rows[row].second;
    const double distance = bundle.way * (rows[row].first - stack.face(bundle.side));
    Columns columns;
    columns.fill(Vector(axis.count));
    Index used = 0;
    for (const Term& term : terms) {
      if (term.ky.imag() * distance > 2 * last_decay) continue;
      const Complex phase = std::exp(imaginary_unit * term.ky * distance);
      const Taps near = axis.taps_at(term.kappa);
      for (std::size_t c = 0; c < columns.size(); ++c) near.spread(phase * term.factors[c], columns[c]);
      used = std::max(used, near.first + taps);
    }
    std::vector<double> radii;
    for (const std::size_t i : members) radii.push_back(std::hypot(points[i].x, points[i].z));
    std::sort(radii.begin(), radii.end());
    radii.erase(std::unique(radii.begin(), radii.end()), radii.end());
    const bool many = radii.size() > std::min(most_direct_radii, static_cast<std::size_t>(axis.count));
    const std::vector<BesselFactors> sums = many ? summed_fast(order, axis, columns, radii)
                                                 : summed_directly(tables, order, axis, used, columns, radii);
    for (const std::size_t i : members) {
      const auto found = std::ranges::lower_bound(radii, std::hypot(points[i].x, points[i].z));
      const SpaceFields field = cartesian(order, points[i], assembled(sums[found - radii.begin()]));
      for (std::size_t c = 0; c < field.size(); ++c) out[i][c] += field[c];
    }
  });
}

}  // namespace colonnade::round
