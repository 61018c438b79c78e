#include "solver/posts/cell/cell_model.hpp"

#include <algorithm>
#include <cmath>

#include "solver/thickness/cell_basis.hpp"

namespace colonnade::posts {
namespace {

/// The source's own order must be absorbed best: its reflection is all the error of a weak grating.
constexpr double own_order_weight = 30;
/// Past the orders that can be guided, the energy in an octave falls as a power of kappa, since the field is
/// infinite at the posts' edges. These are about the powers for silicon, and for a metal.
constexpr double dielectric_falling = 1.5, metal_falling = 1;
/// Those orders are sampled at this ratio.
constexpr double sample_ratio = 1.4;
/// More sheets than this make more waves than the light waves are.
constexpr std::size_t most_sheets = 64;
/// Orders whose kappa differ by less than this share are mirror images, but for rounding.
constexpr double same_kappa = 1e-14;
/// In wavelengths. The light waves hold a radius that is a multiple of it, so a sweep over sizes keeps them.
constexpr double radius_step = 0.25;

/// Of |kz| / k. Under it, a fin's usual wall errs by more than 1% at the richness 1, and more as its square
/// falls.
constexpr double grazing_kz = 0.05;
/// Fine walls are richer by this. That is past the richest in single precision, and leaves 0.1% at grazing.
constexpr double fine_walls_richness = 1.25;
/// A wall and its cross-section keep about so many matrices of the modes, and of the waves from outside. The
/// tables of ellipses and rectangles add so many of the latter, and so many values for each mode.
constexpr double mode_matrices = 6, light_matrices = 2, outline_matrices = 4, outline_values = 1000;

double held_radius(const Device& device) {
  return radius_step * std::ceil(device.largest_radius / radius_step);
}

/// Those of the background and of the posts.
Vector permittivities_of(const Device& device) {
  Vector all = device.medium.permittivity;
  for (const PostKind& kind : device.kinds)
    for (const PostKind::Step& step : kind.steps) all.insert(all.end(), step.slabs.begin(), step.slabs.end());
  return all;
}

/// By how much a wave falls from the posts to an outer face.
double fall_towards(const Device& device, Side side, double kappa) {
  double exponent = 0;
  for (std::size_t slab = 0; slab < device.bare.size(); ++slab) {
    const Interval z{device.faces[slab], device.faces[slab + 1]};
    if (side == Side::Below ? z.middle() < device.post_heights.low : z.middle() > device.post_heights.high)
      exponent += z.length() * std::sqrt(kappa * kappa - wavenumber * wavenumber * device.bare[slab]).real();
  }
  return std::exp(-exponent);
}

std::array<walls::OuterChain, 2> chains_for(const Device& device, const BlochLattice& lattice,
                                            double tolerance) {
  double densest = wavenumber, falling = dielectric_falling;
  for (const Complex permittivity : permittivities_of(device)) {
    densest = std::max(densest, wavenumber * std::sqrt(permittivity).real());
    if (permittivity.real() < 0) falling = metal_falling;
  }
  // Each order counts by itself, up to one ring of the reciprocal lattice past those that can be guided.
  const double ring = 2 * pi / std::sqrt(lattice.area()), listed = densest + ring;
  std::vector<double> kappas;
  for (const BlochOrder& order : lattice.orders_within(listed))
    if (order.number != std::array{0, 0}) kappas.push_back(order.kappa);
  // In a cell far smaller than the wavelength, the first ring holds the most.
  const double strongest = std::max(densest, ring);
  const auto weight_of = [&](double kappa) { return std::pow(std::max(kappa / strongest, 1.0), -falling); };
  for (double kappa = listed; weight_of(kappa) > tolerance; kappa *= sample_ratio) kappas.push_back(kappa);
  std::array<walls::OuterChain, 2> chains;
  for (const Side side : both_sides) {
    std::vector<walls::Leak> leaks{
        {lattice.kz(side, lattice.own_order().kappa) / wavenumber, own_order_weight}};
    for (const double kappa : kappas) {
      leaks.push_back(
          {lattice.kz(side, kappa) / wavenumber, fall_towards(device, side, kappa) * weight_of(kappa)});
    }
    chains[index_of(side)] = {lattice.permittivity(side),
                              walls::chain_for_orders(std::move(leaks), tolerance)};
  }
  return chains;
}

}  // namespace

CellPlan::CellPlan(const Device& device, const Plan& plan, const SpaceWave& wave)
    : lattice(*device.cell, device.medium, wave),
      from(wave.from),
      basis(plan.basis),
      sheets{{from, lattice.own_order().kappa}} {
  basis.chains = chains_for(device, lattice, plan.tolerance);
  for (const Side side : both_sides) {
    for (const BlochOrder& order :
         lattice.orders_within(wavenumber * std::sqrt(lattice.permittivity(side)).real() + 1)) {
      if (lattice.travels(side, order.kappa)) exits.push_back({order, side});
      grazes = grazes || std::abs(lattice.kz(side, order.kappa)) < grazing_kz * wavenumber;
    }
  }
  for (const Exit& exit : exits) {
    const auto found = std::ranges::find_if(sheets, [&](Sheet sheet) {
      return sheet.side == exit.side && std::abs(sheet.kappa - exit.order.kappa) <= same_kappa * sheet.kappa;
    });
    sheet_of_exit.push_back(static_cast<int>(found - sheets.begin()));
    if (found == sheets.end()) sheets.push_back({exit.side, exit.order.kappa});
    if (sheets.size() <= most_sheets) continue;
    sheets.resize(1);
    sheet_of_exit.clear();
    break;
  }
}

int CellPlan::light_count(const Device& device, double tolerance) const {
  const int count = 2 * static_cast<int>(sheets.size());
  if (!sheet_of_exit.empty() || device.posts.empty()) return count;
  const double highest =
      std::ranges::max(exits, {}, [](const Exit& exit) { return exit.order.kappa; }).order.kappa;
  return count + LightWaves(Thickness(basis), device.post_heights, held_radius(device), highest, tolerance)
                     .waves()
                     .count();
}

Plan with_fine_walls(Plan plan) {
  plan.richness += fine_walls_richness;
  return plan;
}

double model_bytes(const Device& device, double modes, double lights) {
  double values = mode_matrices * modes * modes;
  for (const PostKind& kind : device.kinds) {
    values += static_cast<double>(kind.steps.size()) *
              (mode_matrices * modes * (modes + lights) + light_matrices * lights * lights);
    if (kind.shape != PostShape::Circle)
      values += outline_matrices * lights * lights + outline_values * modes;
  }
  return sizeof(Complex) * values;
}

Store::Key CellModel::key_of(const Device& device, const Plan& plan, const SpaceWave& wave) {
  Store::Key key = walls::key_of(plan.basis);
  const auto add = [&](const Vector& values) {
    for (const Complex value : values) key.insert(key.end(), {value.real(), value.imag()});
  };
  add({device.medium.permittivity.front(), device.medium.permittivity.back()});
  for (const Point vector : *device.cell) key.insert(key.end(), {vector.x, vector.y});
  key.insert(key.end(),
             {wave.angle, wave.azimuth, outward(wave.from), plan.tolerance, device.post_heights.low,
              device.post_heights.high, held_radius(device), static_cast<double>(device.kinds.size())});
  for (const PostKind& kind : device.kinds) {
    key.insert(key.end(),
               {static_cast<double>(kind.shape), kind.corner_radius, static_cast<double>(kind.steps.size())});
    for (const PostKind::Step& step : kind.steps) {
      key.push_back(step.inset);
      add(step.slabs);
    }
  }
  return key;
}

CellModel::CellModel(const Device& device, const Plan& plan, const SpaceWave& wave)
    : CellPlan(device, plan, wave),
      sections(std::make_shared<const CrossSections>(device, basis)),
      lit(sheet_waves(sections->bare(), std::span(sheets).first(1))) {
  lattice.keep_from(sections->bare().modes().kappa);
  Waves light = sheet_waves(sections->bare(), sheets);
  if (sheet_of_exit.empty() && !device.posts.empty()) {
    std::vector<BlochOrder> orders;
    for (const Exit& exit : exits) orders.push_back(exit.order);
    profiles_ = std::make_unique<OrderProfiles>(sections->bare(), device.post_heights, held_radius(device),
                                                std::move(orders), plan.tolerance);
    light = joined(light, profiles_->waves());
  }
  model_ = std::make_unique<Model>(device, sections, std::move(light));
}

Matrix CellModel::added_at_exits(const Matrix& leaving, std::span<const Post> posts, int orders) const {
  Matrix added(std::ssize(exits), 2);
  if (posts.empty()) return added;
  if (profiles_) {
    const Waves profiles = profiles_->of(leaving, posts, orders, lattice.area());
    for (Index i = 0; i < std::ssize(exits); ++i) {
      const int node = sections->thickness.basis.outer_nodes(exits[i].side)[0];
      for (int family = 0; family < 2; ++family) added[i][family] = profiles.tangential[2 * i + family][node];
    }
    return added;
  }
  for (Index i = 0; i < std::ssize(exits); ++i) {
    for (int post = 0; post < leaving.rows(); ++post) {
      Index first = model_->modes().count() + Index{2} * sheet_of_exit[i];
      for (const Complex factor : order_factors(exits[i].order, posts[post].at, orders)) {
        for (int family = 0; family < 2; ++family)
          added[i][family] += std::conj(factor) / lattice.area() * leaving[post][first + family];
        first += model_->wave_count();
      }
    }
  }
  return added;
}

}  // namespace colonnade::posts
