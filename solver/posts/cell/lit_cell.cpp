#include "solver/posts/cell/lit_cell.hpp"

#include <algorithm>
#include <cmath>

#include "solver/posts/light/illumination.hpp"

namespace colonnade::posts {
namespace {

/// From the parts along a wave's own x and y to those along its TE and TM, or back. See space_source.hpp.
Jones other_parts(Jones parts, Complex direction) {
  return {-direction.imag() * parts[0] + direction.real() * parts[1],
          direction.real() * parts[0] + direction.imag() * parts[1]};
}

Matrix mixed(Jones shares, const Matrix& first, const Matrix& second) {
  return Matrix(first.rows(), first.columns()).add(first, shares[0]).add(second, shares[1]);
}

}  // namespace

LitCell::LitCell(Device given_device, Plan given_plan, const SpaceWave& wave, const Setting& setting,
                 bool fine_walls)
    : device(std::move(given_device)), plan(std::move(given_plan)), setting_(setting) {
  Store::Key key = CellModel::key_of(device, plan, wave);
  Store& store = setting.store != nullptr ? *setting.store : own_store_;
  model_ = std::static_pointer_cast<const CellModel>(store.find(key));
  if (!model_) {
    model_ = std::make_shared<const CellModel>(device, plan, wave);
    store.keep(key, model_,
               model_bytes(device, model_->model().modes().count(), model_->model().light.count()));
  }
  has_fine_walls_ = fine_walls || model_->grazes;
  if (device.posts.empty()) return;
  const Model& model = model_->model();
  arrangement_ = std::make_unique<PeriodicArrangement>(lattice(), model.modes().kappa,
                                                       centres_of(device, model, plan.orders), plan.tolerance,
                                                       store, std::move(key), setting.poll);
  assembly_ = assembled(model);
}

std::unique_ptr<Assembly> LitCell::assembled(const Model& model) const {
  return std::make_unique<Assembly>(device, model, *arrangement_,
                                    has_fine_walls_ ? with_fine_walls(plan) : plan, setting_.poll);
}

std::array<Complex, 2> LitCell::admittances(Side side, double kappa) const {
  const Complex kz = lattice().kz(side, kappa);
  return {kz, wavenumber * wavenumber * lattice().permittivity(side) / kz};
}

Complex LitCell::face_phase(Side side, double kappa, double way) const {
  const Interval span = model_->basis.span();
  return std::exp(imaginary_unit * lattice().kz(side, kappa) * way *
                  (side == Side::Below ? span.low : span.high));
}

std::array<Complex, 2> LitCell::incoming(Jones polarization) const {
  const Side side = model_->from;
  const BlochOrder own = lattice().own_order();
  const Jones parts = other_parts(polarization, own.direction);
  const Complex phase = imaginary_unit * face_phase(side, own.kappa, -outward(side));
  const Complex cosine =
      lattice().kz(side, own.kappa) / (wavenumber * std::sqrt(lattice().permittivity(side)));
  return {phase * parts[0], -phase * cosine * parts[1]};
}

std::array<Complex, 2> LitCell::strengths(Jones polarization) const {
  const std::array<Complex, 2> wave = incoming(polarization),
                               admittance = admittances(model_->from, model_->sheets.front().kappa);
  return {-2.0 * imaginary_unit * admittance[0] * wave[0], -2.0 * imaginary_unit * admittance[1] * wave[1]};
}

Amplitudes LitCell::solve(Jones polarization) const {
  if (!assembly_) return {};
  const Model& model = model_->model();
  const BlochOrder own = lattice().own_order();
  const std::array<Complex, 2> strength = strengths(polarization);
  Matrix outside(std::ssize(device.posts), Index{2 * plan.orders + 1} * model.wave_count());
  for (int post = 0; post < outside.rows(); ++post) {
    const Vector factors = order_factors(own, device.posts[post].at, plan.orders);
    for (int m = -plan.orders; m <= plan.orders; ++m) {
      // A wave along the normal has the orders +-1 alone, and a response need not be found for any other.
      if (own.kappa == least_kappa && std::abs(m) != 1) continue;
      Complex* waves = outside[post] + Index{plan.orders + m} * model.wave_count() + model.modes().count();
      for (int family = 0; family < 2; ++family) waves[family] = factors[plan.orders + m] * strength[family];
    }
  }
  const double allowed = setting_.memory_bytes > 0 ? setting_.memory_bytes / 2 : HUGE_VAL;
  return assembly_->solve({std::move(outside)}, {}, std::min(most_krylov_bytes, allowed));
}

std::optional<Amplitudes> LitCell::turned(const Amplitudes& along_x) const {
  const bool is_one_circle =
      device.posts.size() == 1 && device.kinds[device.kind_of[0]].shape == PostShape::Circle;
  if (!is_one_circle || lattice().bloch() != Point{} || lattice().symmetry() == 2) return std::nullopt;
  // The solution for x, turned, is that for cos x + sin y.
  const double turn = 2 * pi / lattice().symmetry();
  Amplitudes along_y = along_x;
  for (Matrix* amplitudes : {&along_y.falling, &along_y.leaving}) {
    Matrix rotated = *amplitudes;
    rotate_orders(rotated.values(), plan.orders, -turn);
    *amplitudes = mixed({1 / std::sin(turn), -1 / std::tan(turn)}, rotated, *amplitudes);
  }
  return along_y;
}

BothLights LitCell::solve_both() const {
  BothLights both;
  both.amplitudes[0] = solve({1, 0});
  std::optional<Amplitudes> along_y = turned(both.amplitudes[0]);
  both.amplitudes[1] = along_y ? std::move(*along_y) : solve({0, 1});
  for (int i = 0; i < 2; ++i)
    both.at_exits[i] = model_->added_at_exits(both.amplitudes[i].leaving, device.posts, plan.orders);
  return both;
}

SpaceOrder LitCell::order_of(Index number, Jones polarization, const BothLights& both) const {
  const auto& [order, side] = model_->exits[number];
  const std::array<Complex, 2> wave = incoming(polarization), admittance = admittances(side, order.kappa),
                               own_admittance = admittances(model_->from, model_->sheets.front().kappa);
  const int node = model_->sections->thickness.basis.outer_nodes(side)[0];
  std::array<Complex, 2> on_face;
  double power = 0, incident = 0;
  for (int family = 0; family < 2; ++family) {
    on_face[family] = polarization[0] * both.at_exits[0][number][family] +
                      polarization[1] * both.at_exits[1][number][family];
    if (order.number == std::array{0, 0}) {
      on_face[family] += strengths(polarization)[family] * model_->lit.tangential[family][node];
      if (side == model_->from) on_face[family] -= wave[family];
    }
    power += admittance[family].real() * std::norm(on_face[family]);
    incident += own_admittance[family].real() * std::norm(wave[family]);
  }

  const Complex kz = admittance[0], size = wavenumber * std::sqrt(lattice().permittivity(side)),
                back = imaginary_unit / face_phase(side, order.kappa, outward(side));
  // A wave along the normal has only its stand-in for kappa.
  const double kappa = order.kappa == least_kappa ? 0 : order.kappa;
  const Complex across = -back * on_face[0], along = back * on_face[1], u = order.direction;
  return {side,
          order.number,
          std::atan2(kappa, kz.real()),
          std::arg(u),
          power / incident,
          {u.real() * along - u.imag() * across, u.imag() * along + u.real() * across,
           -outward(side) * kappa / kz * along},
          other_parts({across, along * size / kz}, u),
          {}};
}

std::vector<SpaceOrder> LitCell::orders(Jones polarization, const BothLights& both) const {
  std::vector<SpaceOrder> found;
  for (Index i = 0; i < std::ssize(model_->exits); ++i) {
    found.push_back(order_of(i, polarization, both));
    found.back().jones = {order_of(i, {1, 0}, both).parts, order_of(i, {0, 1}, both).parts};
  }
  return found;
}

OrderField LitCell::bare_field(Jones polarization) const {
  return {*model_, {lattice().own_order()}, bare_profiles(polarization), incoming(polarization)};
}

Waves LitCell::bare_profiles(Jones polarization) const {
  Waves waves = model_->lit;
  const std::array<Complex, 2> strength = strengths(polarization);
  for (int family = 0; family < 2; ++family) {
    waves.tangential.scale_row(family, strength[family]);
    waves.axial.scale_row(family, strength[family]);
  }
  return waves;
}

OrderField LitCell::distant_field(Jones polarization, const BothLights& both) const {
  if (!assembly_) return bare_field(polarization);
  // The same amplitudes fall on the posts of a model that has more waves to test their currents by.
  const OrderProfiles tests(model_->sections->bare(), device.post_heights, device.largest_radius,
                            lattice().orders_within(highest_kappa(device.medium, plan.tolerance)),
                            plan.tolerance);
  const Model model(device, model_->sections, joined(model_->lit, tests.waves()));
  const Matrix known = mixed(polarization, both.amplitudes[0].falling, both.amplitudes[1].falling);
  Matrix falling(known.rows(), Index{2 * plan.orders + 1} * model.wave_count());
  for (Index list = 0; list < Index{2 * plan.orders + 1} * known.rows(); ++list) {
    std::copy_n(known[0] + list * model_->model().wave_count(), model.modes().count() + model_->lit.count(),
                falling[0] + list * model.wave_count());
  }
  Vector on_walls(both.amplitudes[0].on_walls.size());
  for (int i = 0; i < 2; ++i) add_scaled(on_walls, both.amplitudes[i].on_walls, polarization[i]);
  const Matrix leaving = assembled(model)->leaving(falling, on_walls);

  Waves profiles = tests.of(leaving, device.posts, plan.orders, lattice().area());
  const Waves bare = bare_profiles(polarization);
  const Index own =
      2 * (std::ranges::find(tests.orders, std::array{0, 0}, &BlochOrder::number) - tests.orders.begin());
  profiles.tangential.set_block(own, 0, profiles.tangential.row_range(own, 2).add(bare.tangential));
  profiles.axial.set_block(own, 0, profiles.axial.row_range(own, 2).add(bare.axial));
  return {*model_, tests.orders, std::move(profiles), incoming(polarization)};
}

}  // namespace colonnade::posts
