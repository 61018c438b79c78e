#include "design/starts/posts/lens_of_posts.hpp"

#include <algorithm>
#include <cmath>

#include "core/jones.hpp"
#include "core/reach.hpp"
#include "design/geometry.hpp"
#include "design/starts/posts/cell_library.hpp"
#include "parametrizations/posts/post_region.hpp"

namespace colonnade {
namespace {

/// Rounding the phases to so many costs a lens 1e-5 of its light.
constexpr int lens_phases = 512;
/// As a share of the pitch. Diameters have no finer decimals, so that they are short in a file.
constexpr double finest_decimal = 1e-4;
/// On one core.
constexpr double seconds_per_site = 5e-8;

/// A wave where it meets a site.
struct Arrival {
  double strength = 0, phase = 0;
};

struct LensSite {
  Point at;
  double squared_radius = 0;

  /// In this form it is the same for all sites that a mirror through the point exchanges.
  double squared_distance(SpacePoint point) const {
    const double across = at.x * point.x + at.y * point.y, own = point.x * point.x + point.y * point.y;
    return std::max(squared_radius - 2 * across + own, 0.0);
  }
};

double real_index(const Medium& medium, int layer) {
  return std::max(std::sqrt(medium.permittivity[layer]).real(), 1.0);
}

/// The rays between a point and the nearer face of the posts, which the layers between them refract. With
/// thicknesses h and indices n, the optical path of the one that goes r sideways is the largest
/// u r + sum h sqrt(n^2 - u^2) over u.
class Rays {
 public:
  Rays(const Medium& medium, SpacePoint point, Interval posts)
      : point_(point), wavenumber_(medium.wavenumber()) {
    const double face = std::clamp(point.z, posts.low, posts.high);
    const Interval way = hull({point.z, point.z}, {face, face});
    height_ = std::max(way.length(), medium.wavelength);
    for (int layer = medium.layer_at(way.low); layer <= medium.layer_at(way.high); ++layer) {
      const double thickness = intersection(layer_span(medium, layer), way).length();
      if (thickness > 0) layers_.push_back({thickness, real_index(medium, layer)});
    }
    if (layers_.empty()) layers_.push_back({0, real_index(medium, medium.layer_at(point.z))});
  }

  Arrival at(const LensSite& site) const {
    const double square = site.squared_distance(point_);
    return {height_ / (square + height_ * height_), wavenumber_ * path(square)};
  }

 private:
  struct Layer {
    double thickness, index;
  };

  double path(double square) const {
    if (layers_.size() == 1)
      return layers_[0].index * std::sqrt(square + layers_[0].thickness * layers_[0].thickness);
    // The path is stationary in u, so half the digits of u are enough.
    constexpr int halvings = 24;
    const double sideways = std::sqrt(square);
    Interval u{0, std::ranges::min(layers_, {}, &Layer::index).index};
    double length = 0;
    for (int i = 0; i < halvings; ++i) {
      const double middle = u.middle();
      double reach = 0;
      length = middle * sideways;
      for (const auto [thickness, index] : layers_) {
        const double upwards = std::sqrt(index * index - middle * middle);
        reach += thickness * middle / upwards;
        length += thickness * upwards;
      }
      (reach < sideways ? u.low : u.high) = middle;
    }
    return length;
  }

  SpacePoint point_;
  double wavenumber_, height_ = 0;
  std::vector<Layer> layers_;
};

/// The source's light on the posts, and the plane wave that stands for it in the unit cells.
struct FallingLight {
  SpaceWave wave;
  std::function<Arrival(const LensSite&)> at;
};

struct LightOnPosts {
  const Medium& medium;
  Interval posts;

  double wavenumber_of(const SpaceWave& wave) const {
    return medium.wavenumber() * real_index(medium, medium.outer_layer(wave.from));
  }

  FallingLight operator()(const SpaceWave& wave) const {
    const Complex k = wavenumber_of(wave) * std::sin(wave.angle) * unit_vector(wave.azimuth);
    return {wave, [k](const LensSite& site) {
              return Arrival{1, k.real() * site.at.x + k.imag() * site.at.y};
            }};
  }

  /// At s along its axis and r from it, the beam has the width w(s), and a spherical front of curvature c(s).
  FallingLight operator()(const SpaceBeam& beam) const {
    const SpaceWave& axis = beam.axis;
    const double k = wavenumber_of(axis), rayleigh = k * beam.waist * beam.waist / 2;
    const double rise = axis.from == Side::Below ? posts.low - beam.center.z : beam.center.z - posts.high;
    const Complex level = std::sin(axis.angle) * unit_vector(axis.azimuth);
    return {axis, [=](const LensSite& site) {
              const double s = rise * std::cos(axis.angle) + (level.real() * (site.at.x - beam.center.x) +
                                                              level.imag() * (site.at.y - beam.center.y));
              const double r2 = std::max(site.squared_distance(beam.center) + rise * rise - s * s, 0.0);
              const double w2 = std::pow(beam.waist, 2) * (1 + std::pow(s / rayleigh, 2));
              const double c = s / (s * s + rayleigh * rayleigh);
              return Arrival{std::exp(-r2 / w2), k * (s + c * r2 / (1 + std::sqrt(1 + c * c * r2)))};
            }};
  }

  FallingLight operator()(const SpaceDipole& dipole) const {
    return {{.from = dipole.at.z < posts.middle() ? Side::Below : Side::Above},
            [rays = Rays(medium, dipole.at, posts)](const LensSite& site) { return rays.at(site); }};
  }
};

/// The first of the heaviest cases that have a focus.
std::optional<std::size_t> aimed_case(const Problem& problem) {
  std::optional<std::size_t> found;
  for (std::size_t i = 0; i < problem.cases.size(); ++i) {
    const Case& each = problem.cases[i];
    if (each.objective && each.objective->space_focus() &&
        (!found || each.weight > problem.cases[*found].weight))
      found = i;
  }
  return found;
}

/// `weights` has the sum of w for the sites that want each phase.
int best_offset(const std::vector<LibraryCell>& cells, const std::vector<double>& weights) {
  std::vector<Complex> in_phase;
  for (int i = 0; i < lens_phases; ++i)
    in_phase.push_back(cells[i].amplitude * std::polar(1.0, -2 * pi * i / lens_phases));
  std::vector<double> intensities;
  for (int offset = 0; offset < lens_phases; ++offset) {
    Complex field = 0;
    for (int i = 0; i < lens_phases; ++i) field += weights[i] * in_phase[(i + offset) % lens_phases];
    intensities.push_back(std::norm(field));
  }
  return static_cast<int>(std::ranges::max_element(intensities) - intensities.begin());
}

std::vector<double> lens_diameters(const Problem& problem, std::size_t index, const StartProgress& progress) {
  const std::size_t number = aimed_case(problem).value();
  const Case& which = problem.cases[number];
  const PostRegion& region = PostRegion::of(problem.regions[index]);
  const Medium medium = medium_of(problem, which);
  const SpacePoint focus = which.objective->space_focus().value().at;
  const Interval heights = region.group.z;
  const FallingLight falling = std::visit(LightOnPosts{medium, heights}, std::get<SpaceSource>(which.source));
  const Rays leaving(medium, focus, heights);
  const Side towards = focus.z < heights.middle() ? Side::Below : Side::Above;
  const std::vector<LibraryCell> cells =
      cells_by_phase(solve_cells(problem, number, index, falling.wave, towards, progress), lens_phases);

  const PostLattice& lattice = region.sites.lattice();
  std::vector<int> wanted;
  std::vector<double> weights(lens_phases);
  for (const PostSites::Row& row : region.sites.rows()) {
    progress.poll();
    for (Index i = row.first; i < row.first + row.count; ++i) {
      const LensSite site{lattice.at(i, row.j), lattice.squared_distance(i, row.j)};
      const Arrival in = falling.at(site), out = leaving.at(site);
      const double turns = -(in.phase + out.phase) / (2 * pi);
      wanted.push_back(static_cast<int>((turns - std::floor(turns)) * lens_phases) % lens_phases);
      weights[wanted.back()] += in.strength * out.strength;
    }
  }
  const int offset = best_offset(cells, weights);
  const double decimals = std::pow(10, -std::floor(std::log10(finest_decimal * lattice.pitch)));
  std::vector<double> diameters;
  diameters.reserve(wanted.size());
  for (const int phase : wanted)
    diameters.push_back(std::round(cells[(phase + offset) % lens_phases].diameter * decimals) / decimals);
  return diameters;
}

bool suits_posts(const Problem& problem) {
  return !problem.geometry->ends().cell && aimed_case(problem);
}

DesignValues design_posts(const Problem& problem, StartRegions regions, int /*attempt*/,
                          const StartProgress& progress) {
  DesignValues values;
  for (const StartRegion& region : regions) values.push_back(lens_diameters(problem, region.index, progress));
  return values;
}

double seconds_for_posts(const Problem& problem, StartRegions regions) {
  double seconds = 0;
  for (const StartRegion& region : regions) {
    seconds += cell_seconds(problem, aimed_case(problem).value(), region.index) +
               seconds_per_site * static_cast<double>(problem.regions[region.index].start_size);
  }
  return seconds;
}

}  // namespace

const DesignedStart lens_of_posts{"lens", suits_posts, R"(an objective with a focus, and no "period")",
                                  design_posts, seconds_for_posts};

}  // namespace colonnade
