#include "solver/periodic/cell_model.hpp"

#include <algorithm>
#include <cmath>

#include "core/polarization.hpp"
#include "solver/thickness/basis_plan.hpp"
#include "solver/thickness/cell_basis.hpp"

namespace colonnade::periodic {
namespace {

/// The weighted reflection that a chain may leave at a richness of 1, and the power of the richness by which
/// it falls.
constexpr double lean_reflection = 0.01, reflection_rate = 5;
/// The ky / k that stands for grazing, over that reflection.
constexpr double grazing_share = 0.1;
/// The power of kx by which the energy in an octave of orders falls. In TM the slope is infinite at a corner,
/// and this is the power for a metal's.
constexpr double te_falling = 3, tm_falling = 1;
/// The incoming wave's own order must be absorbed best: its reflection is all the error of a weak grating.
constexpr double own_order_weight = 30;
/// Past the orders that can be guided, every one of this ratio stands for its neighbours, up to so many times
/// the kx of the first of them.
constexpr double order_ratio = 1.5, highest_decay = 60;
/// At a metal's corner in TM the elements shrink towards the face by this ratio, which suits any power law.
constexpr double grading = 0.2;
/// In wavelengths. Beside a thinner element, rounding spoils the modes of a cross-section.
constexpr double thinnest_element = 1e-6;
/// A dielectric's corner is milder, and gets one element of this share of the material's wavelength. A slab
/// with less phase than this across half of it, in radians, has its nodes near enough to its corners already.
constexpr double corner_share = grading * grading, thick_slab = 2;
/// In radians: a step that holds less phase is refined by the slicing alone, and not by its degree.
constexpr double thin_step = 0.5;

void add_elements(const Tiling& tiling, int number, Polarization polarization, double richness, Stairs stairs,
                  std::vector<walls::Element>& elements) {
  const Slab& slab = tiling.slabs[number];
  const auto add = [&](Interval y) {
    // The two staircases need the same degrees, or their errors would not be in proportion.
    const double phase = pi * slab.index * y.length() / (slab.is_step && stairs == Stairs::Coarse ? 2 : 1);
    const double degree =
        std::ceil(walls::wave_degree(phase, slab.is_step && phase < thin_step ? 1 : richness));
    elements.push_back(
        {y, static_cast<int>(std::clamp<double>(degree, 2, most_functions)), slab.bare, number});
  };
  // The distances from a face at which the slab is cut, from the largest.
  const auto graded = [&](int neighbour) {
    const bool exists = neighbour >= 0 && neighbour < std::ssize(tiling.slabs);
    const Slab& other = exists ? tiling.slabs[neighbour] : slab;
    std::vector<double> distances;
    if (polarization == Polarization::TE || slab.is_step || other.is_step || !(slab.varies || other.varies))
      return distances;
    const double reach = std::min(slab.y.length(), 1 / slab.index);
    if (slab.metal || other.metal) {
      for (int layer = 1; layer < richness + 1 && reach * std::pow(grading, layer) >= thinnest_element;
           ++layer)
        distances.push_back(reach * std::pow(grading, layer));
    } else if (richness > 1 && pi * slab.index * slab.y.length() > thick_slab) {
      distances.push_back(reach * corner_share);
    }
    return distances;
  };
  std::vector<double> cuts{slab.y.low};
  for (const double distance : graded(number - 1)) cuts.insert(cuts.begin() + 1, slab.y.low + distance);
  for (const double distance : graded(number + 1)) cuts.push_back(slab.y.high - distance);
  cuts.push_back(slab.y.high);
  for (std::size_t i = 0; i + 1 < cuts.size(); ++i) add({cuts[i], cuts[i + 1]});
}

std::vector<walls::Leak> leaks_of(const CellPlan& plan, Side side, double tolerance) {
  const double densest = std::max(plan.tiling.densest(), plan.lights.front().densest());
  const double grazing = std::max(least_grazing, grazing_share * tolerance);
  const double falling = plan.basis_plan.polarization == Polarization::TE ? te_falling : tm_falling;
  std::vector<walls::Leak> leaks;
  for (const Diffraction& light : plan.lights) {
    const auto add = [&](int order) {
      const Complex ky = light.ky(side, order) / wavenumber;
      const double beyond = std::abs(light.kx(order)) / (wavenumber * densest);
      leaks.push_back({std::norm(ky) < grazing * grazing ? std::polar(grazing, pi / 4) : ky,
                       order == 0   ? own_order_weight
                       : beyond > 1 ? std::pow(beyond, -falling)
                                    : 1});
    };
    const OrderRange guided = light.orders_within(densest);
    for (int order = guided.first; order <= guided.last; ++order) add(order);
    const double first = 1 + densest * light.period();
    for (double past = 1; past < highest_decay * first; past = std::ceil(order_ratio * past)) {
      add(guided.first - static_cast<int>(past));
      add(guided.last + static_cast<int>(past));
    }
  }
  return leaks;
}

/// The value is about as large as so many matrices of this size.
template <class Make>
auto stored(Store& store, Store::Key key, int matrices, int size, const Make& make) {
  using Value = const decltype(make());
  if (const auto kept = store.find(key)) return std::static_pointer_cast<Value>(kept);
  auto value = std::make_shared<Value>(make());
  store.keep(std::move(key), value, static_cast<double>(sizeof(Complex)) * matrices * size * size);
  return value;
}

}  // namespace

CellPlan::CellPlan(const Setting& setting, double level, Stairs stairs)
    : tiling(setting, walls::richness_of(level), stairs),
      basis_plan{setting.medium.polarization, {}, {}, {setting.medium, setting.scene}} {
  const double richness = walls::richness_of(level);
  for (int slab = 0; slab < std::ssize(tiling.slabs); ++slab)
    add_elements(tiling, slab, basis_plan.polarization, richness, stairs, basis_plan.elements);
  for (const Side side : both_sides)
    basis_plan.chains[index_of(side)].permittivity =
        walls::label_of(setting.medium, setting.medium.outer_layer(side));
  for (const Light& light : setting.lights)
    lights.emplace_back(basis_plan, tiling.period, richness, std::get<PlaneWave>(light.spec));
  const double tolerance = lean_reflection * std::pow(richness, -reflection_rate);
  for (const Side side : both_sides)
    basis_plan.chains[index_of(side)].waves =
        walls::chain_for_orders(leaks_of(*this, side, tolerance), tolerance);
}

CellModel::CellModel(CellPlan plan, Store* shared, double weight)
    : CellPlan(std::move(plan)),
      weight(weight),
      store_(shared != nullptr ? *shared : own_),
      key_(walls::key_of(basis_plan)),
      basis_(stored(store_, key_, 1, basis_plan.size(), [&] { return walls::Basis(basis_plan); })) {}

std::shared_ptr<const CrossSection> CellModel::section_with(const Vector& slabs) const {
  Store::Key key = key_;
  for (const double part : walls::key_of(slabs)) key.push_back(part);
  return stored(store_, std::move(key), 3, basis_->size(), [&] {
    CrossSection section{basis_->on_elements(slabs), {}, {}, {}};
    section.modes = basis_->modes(section.permittivities);
    section.transposed_duals = section.modes.duals.transposed();
    for (const Complex square : section.modes.squares) {
      const Complex root = std::sqrt(square);
      section.roots.push_back(root.imag() < 0 ? -root : root);
    }
    return section;
  });
}

}  // namespace colonnade::periodic
