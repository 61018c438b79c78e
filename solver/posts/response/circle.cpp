// The walls are crossed from the inside out. Within a wall, the modes' values and slopes are linear in the
// amplitudes of that ring's regular modes and of the light. Beyond it they split into regular modes and modes
// that leave, and one solve makes the former the new unknowns. Beyond the last wall they are what falls.
#include "solver/posts/response/circle.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/posts/response/circle_field.hpp"
#include "solver/posts/waves/cylinder.hpp"

namespace colonnade::posts {
namespace {

/// In wavelengths. A step of a taper that is narrower than this has closed.
constexpr double least_radius = 1e-7;

/// A function of the radius and its slope.
struct Radial {
  Complex value, slope;
};

/// J_m and H_m of one wavenumber at one radius, without the factors exp(+-Im kappa r).
struct Cylinders {
  Cylinders(Complex kappa, double radius, int order) : exponent(kappa.imag() * radius) {
    thread_local Vector j, h;
    j.resize(std::abs(order) + 3);
    h.resize(j.size());
    scaled_bessels(kappa * radius, j, h);
    const auto radial = [&](const Vector& z) {
      return Radial{signed_order(z, order),
                    kappa / 2.0 * (signed_order(z, order - 1) - signed_order(z, order + 1))};
    };
    regular = radial(j);
    leaving = radial(h);
    size = std::sqrt(std::norm(leaving.value));
  }

  Radial regular, leaving;
  double size, exponent;
};

/// The modes of one ring at a radius. Their scales are those of a circle, as in multipoles.hpp.
struct RingModes {
  RingModes(const Vector& beta, double radius, int order) {
    for (const Complex each : beta) {
      const Cylinders& own = cylinders.emplace_back(each, radius, order);
      regular.push_back({own.regular.value * own.size, own.regular.slope * own.size});
      leaving.push_back({own.leaving.value / own.size, own.leaving.slope / own.size});
    }
  }

  std::vector<Cylinders> cylinders;
  std::vector<Radial> regular, leaving;
};

/// J_m(kappa r) of each wave.
std::vector<Radial> regular_waves(const Vector& kappa, double radius, int order) {
  std::vector<Radial> found;
  for (std::size_t w = 0; w < kappa.size(); ++w) {
    if (w > 0 && kappa[w] == kappa[w - 1]) {
      found.push_back(found.back());
      continue;
    }
    const Cylinders own(kappa[w], radius, order);
    const double growth = std::exp(own.exponent);
    found.push_back({growth * own.regular.value, growth * own.regular.slope});
  }
  return found;
}

/// The modes' values and slopes on a wall, for waves with these radial functions. `turn` is m / r.
WallData on_wall(WallData data, const std::vector<bool>& is_tm, const std::vector<Radial>& radial,
                 double turn) {
  const int modes = data.value.columns(), te_count = modes / 2;
  for (int w = 0; w < data.value.rows(); ++w) {
    const Complex along = (is_tm[w] ? -turn : turn) * radial[w].value;
    data.value.scale_row(w, radial[w].value);
    for (int j = 0; j < modes; ++j) data.slope[w][j] *= (j >= te_count) == is_tm[w] ? radial[w].slope : along;
  }
  return data;
}

/// The wall's integral of each row of `fields` with each row of `tests`, as {test, field}.
Matrix brackets(const WallData& tests, const WallData& fields, double radius) {
  Matrix found = (fields.slope * tests.value.transposed()).add(fields.value * tests.slope.transposed(), -1);
  for (Complex& value : found.values()) value *= 2 * pi * radius;
  return found;
}

/// Lommel's integrals of J_n(a r) J_n(b r) r over a disc, for n = m - 1, m and m + 1.
std::array<Complex, 3> disc_integrals(Complex a, const Vector& at_a, Complex b, const Vector& at_b,
                                      double radius, int order) {
  // Nearer than this, the difference of squares would lose more digits than taking the two as equal does.
  constexpr double same_kappa = 1e-8;
  std::array<Complex, 3> found;
  for (int i = 0; i < 3; ++i) {
    const int n = std::abs(order - 1 + i);
    found[i] = std::norm(a - b) < same_kappa * same_kappa * std::norm(a)
                   ? radius * radius / 2 * (at_a[n] * at_a[n] - signed_order(at_a, n - 1) * at_a[n + 1])
                   : radius * (a * at_a[n + 1] * at_b[n] - b * at_a[n] * at_b[n + 1]) / (a * a - b * b);
  }
  return found;
}

/// Adds `sign` times the first term of T, for a disc of the wall's inner cross-section, to the rows of the
/// light.
void add_disc(const Wall& wall, double radius, int order, double sign, Matrix& tested) {
  const Waves& light = wall.light;
  std::vector<int> firsts;
  std::vector<Vector> bessels;
  for (int w = 0; w < light.count(); ++w) {
    if (w > 0 && light.kappa[w] == light.kappa[w - 1]) continue;
    firsts.push_back(w);
    Vector h(order + 3), &j = bessels.emplace_back(order + 3);
    scaled_bessels(light.kappa[w] * radius, j, h);
    for (Complex& value : j) value *= std::exp(light.kappa[w].imag() * radius);
  }
  firsts.push_back(light.count());
  const int first_row = tested.rows() - light.count();
  for (std::size_t a = 0; a < bessels.size(); ++a) {
    for (std::size_t b = 0; b < bessels.size(); ++b) {
      const auto [below, own, above] = disc_integrals(light.kappa[firsts[a]], bessels[a],
                                                      light.kappa[firsts[b]], bessels[b], radius, order);
      const Complex same = sign * pi * (below + above), crossed = sign * pi * (below - above),
                    axial = sign * 2 * pi * own;
      for (int i = firsts[a]; i < firsts[a + 1]; ++i) {
        for (int j = firsts[b]; j < firsts[b + 1]; ++j) {
          tested[first_row + j][i] +=
              (light.is_tm[i] == light.is_tm[j] ? same : crossed) * wall.tangential_overlaps[i][j] +
              axial * wall.axial_overlaps[i][j];
        }
      }
    }
  }
}

/// One wall, once it has been crossed. Each row is for one regular mode outside it, or for one wave of light.
struct Crossing {
  const Wall* wall;
  double radius;
  Matrix leaving;  ///< The amplitudes of H_m over its scale.
  Matrix tested;   ///< All currents within the wall, tested by the light.
};

/// The ring's modes on its outer wall, in the cross-section beyond that.
WallData modes_beyond(const Wall& wall, const RingModes& inside, const Crossing* within, double turn) {
  const Waves& modes = wall.inner.modes();
  const int count = modes.count(), rows = count + wall.light.count();
  WallData found = on_wall(wall.modes, modes.is_tm, inside.regular, turn);
  found = {found.value.block(0, 0, rows, count), found.slope.block(0, 0, rows, count)};
  if (within == nullptr) return found;
  const WallData leaving = on_wall(wall.modes, modes.is_tm, inside.leaving, turn);
  found.value.add(within->leaving * leaving.value);
  found.slope.add(within->leaving * leaving.slope);
  return found;
}

Crossing crossed(const Wall& wall, double radius, const Crossing* within, double scale_radius, int order) {
  const Vector& beta = wall.outer.modes().kappa;
  const int count = static_cast<int>(beta.size()), lights = wall.light.count();
  const double turn = order / radius;
  WallData field = modes_beyond(wall, RingModes(wall.inner.modes().kappa, radius, order), within, turn);

  // w jumps at the wall, and the modes make up for it.
  const std::vector<Radial> light = regular_waves(wall.light.kappa, radius, order);
  WallData jump = on_wall(wall.added_inside, wall.light.is_tm, light, turn);
  Matrix tested = within != nullptr ? within->tested : Matrix(count + lights, lights);
  if (!wall.outer.is_bare()) {
    const WallData outside = on_wall(wall.added_outside, wall.light.is_tm, light, turn);
    jump.value.add(outside.value, -1);
    jump.slope.add(outside.slope, -1);
    tested.set_block(count, 0, tested.row_range(count, lights).add(brackets(outside, jump, radius), -1));
  }
  tested.add(brackets(jump, field, radius));
  add_disc(wall, radius, order, 1, tested);
  if (within != nullptr) add_disc(wall, within->radius, order, -1, tested);
  field.value.set_block(count, 0, field.value.row_range(count, lights).add(jump.value));
  field.slope.set_block(count, 0, field.slope.row_range(count, lights).add(jump.slope));

  // The Wronskian of J and H is 2 i / (pi r).
  const RingModes outside(beta, radius, order);
  const Complex factor = pi * radius / (2.0 * imaginary_unit);
  Matrix regular(count + lights, count), results = side_by_side(regular, tested);
  for (int row = 0; row < count + lights; ++row) {
    for (int j = 0; j < count; ++j) {
      const Complex value = factor * field.value[row][j], slope = factor * field.slope[row][j];
      regular[row][j] = value * outside.leaving[j].slope - slope * outside.leaving[j].value;
      results[row][j] = slope * outside.regular[j].value - value * outside.regular[j].slope;
    }
  }
  const Matrix of_modes =
      regular.row_range(0, count).solved_for(results.row_range(0, count).transposed()).transposed();
  results.set_block(count, 0,
                    results.row_range(count, lights).add(regular.row_range(count, lights) * of_modes, -1));
  results.set_block(0, 0, of_modes);

  for (int j = 0; j < count; ++j) {
    const Cylinders scale(beta[j], scale_radius, order), &own = outside.cylinders[j];
    const double ratio = scale.size / own.size * std::exp(own.exponent - scale.exponent);
    results.scale_row(j, ratio);
    results.scale_column(j, ratio);
  }
  return {&wall, radius, results.column_range(0, count), results.column_range(count, lights)};
}

/// From the inside out.
std::vector<Crossing> crossings_of(const Body& body, double scale_radius, int order) {
  std::vector<Crossing> crossings;
  crossings.reserve(body.steps.size());
  for (std::size_t i = body.steps.size(); i-- > 0;) {
    const auto radius_of = [&](std::size_t step) { return body.length / 2 - body.steps[step].inset; };
    if (i > 0 && radius_of(i) < least_radius) continue;
    crossings.push_back(crossed(*body.steps[i].wall, radius_of(i),
                                crossings.empty() ? nullptr : &crossings.back(),
                                i > 0 ? radius_of(i - 1) : scale_radius, order));
  }
  return crossings;
}

class Circle final : public Scatterer {
 public:
  Circle(Body body, const ModeScales& scales)
      : body_(std::move(body)), scales_(scales), orders_(scales.orders()) {
    const Wall& wall = *body_.steps.front().wall;
    is_tm_ = wall.outer.modes().is_tm;
    modes_ = static_cast<int>(is_tm_.size());
    is_tm_.insert(is_tm_.end(), wall.light.is_tm.begin(), wall.light.is_tm.end());
    for (int m = 0; m <= orders_; ++m) responses_.push_back(circle_response(body_, scales, m));
  }

  Matrix scatter(const Matrix& falling, bool with_light) const override {
    const int in = falling.columns() / (2 * orders_ + 1),
              out = with_light ? static_cast<int>(is_tm_.size()) : modes_;
    Matrix leaving(falling.rows(), Index{2 * orders_ + 1} * out);
    for (int m = -orders_; m <= orders_; ++m) {
      Matrix part = falling.column_range(Index{m + orders_} * in, in);
      for (int j = 0; j < in; ++j) part.scale_column(j, to_real(m, j));
      part = part * responses_[std::abs(m)].block(0, 0, in, out);
      for (int j = 0; j < out; ++j) part.scale_column(j, std::conj(to_real(m, j)));
      leaving.set_block(0, Index{m + orders_} * out, part);
    }
    return leaving;
  }

  std::vector<std::vector<LocalWaves>> fields(const Vector& falling,
                                              std::span<const Point> points) const override {
    Matrix row(1, std::ssize(falling));
    row.values() = falling;
    const Rings rings = std::move(circle_rings(body_, scales_, row).front());
    std::vector<std::vector<LocalWaves>> found(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (const Expansion& part : rings[ring_at(rings, std::hypot(points[i].x, points[i].y))].parts)
        found[i].push_back(part.at(points[i]));
    }
    return found;
  }

 private:
  /// sin(m phi) for TE and cos(m phi) for TM, with their turned copies, make -i exp(i m phi) and exp(i m
  /// phi).
  Complex to_real(int order, int wave) const {
    return is_tm_[wave] || order == 0 ? 1 : Complex(0, order > 0 ? 1 : -1);
  }

  Body body_;
  ModeScales scales_;
  int orders_, modes_;
  std::vector<bool> is_tm_;
  std::vector<Matrix> responses_;
};

}  // namespace

Matrix circle_response(const Body& body, const ModeScales& scales, int order) {
  Crossing last = std::move(crossings_of(body, scales.radius(), order).back());
  for (Complex& value : last.leaving.values()) value *= -4.0 * imaginary_unit;
  return side_by_side(last.leaving, last.tested);
}

std::unique_ptr<Scatterer> make_circle(const Body& body, const ModeScales& scales) {
  return std::make_unique<Circle>(body, scales);
}

}  // namespace colonnade::posts
