#include "solver/posts/response/circle_walls.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/algebra/lu.hpp"
#include "core/algebra/packed_matrix.hpp"
#include "core/machine/wide.hpp"
#include "solver/posts/waves/cylinder.hpp"

namespace colonnade::posts {
namespace {

/// In wavelengths. A step of a taper that is narrower than this has closed.
constexpr double least_radius = 1e-7;

const double* parts_of(const Complex* values) {
  return reinterpret_cast<const double*>(values);
}

/// out = factor in.
COLONNADE_WIDE void scale_into(const double* in, Complex factor, double* out, Index count) noexcept {
  const double re = factor.real(), im = factor.imag();
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    out[2 * j] = re * in[2 * j] - im * in[2 * j + 1];
    out[2 * j + 1] = re * in[2 * j + 1] + im * in[2 * j];
  }
}

/// out = a x - b y, entry by entry.
COLONNADE_WIDE void cross_into(const double* a, const double* x, const double* b, const double* y,
                               double* out, Index count) noexcept {
#pragma omp simd
  for (Index j = 0; j < count; ++j) {
    const Index re = 2 * j, im = re + 1;
    out[re] = a[re] * x[re] - a[im] * x[im] - b[re] * y[re] + b[im] * y[im];
    out[im] = a[re] * x[im] + a[im] * x[re] - b[re] * y[im] - b[im] * y[re];
  }
}

/// The modes' values and slopes on a wall, for waves with these radial functions. `turn` is m / r. The rows
/// after those of the waves are zero.
template <class Radials>
WallData on_circle(const WallData& data, const std::vector<bool>& is_tm, const Radials& radial, double turn,
                   Index rows) {
  const int modes = data.value.columns(), te_count = modes / 2;
  WallData found{Matrix(rows, modes), Matrix(rows, modes)};
  const auto scale = [](const Complex* in, Complex factor, Complex* out, int count) {
    scale_into(parts_of(in), factor, reinterpret_cast<double*>(out), count);
  };
  for (int w = 0; w < data.value.rows(); ++w) {
    const Complex along = (is_tm[w] ? -turn : turn) * radial.values[w];
    scale(data.value[w], radial.values[w], found.value[w], modes);
    scale(data.slope[w], is_tm[w] ? along : radial.slopes[w], found.slope[w], te_count);
    scale(data.slope[w] + te_count, is_tm[w] ? radial.slopes[w] : along, found.slope[w] + te_count,
          modes - te_count);
  }
  return found;
}

/// For so many rows of a field from the first: its value times `by_value`, less its slope times `by_slope`.
Matrix wronskians(const WallData& field, const Vector& by_value, const Vector& by_slope, Index first,
                  Index rows) {
  Matrix found(rows, field.value.columns());
  for (Index row = 0; row < rows; ++row) {
    cross_into(parts_of(field.value[first + row]), parts_of(by_value.data()),
               parts_of(field.slope[first + row]), parts_of(by_slope.data()),
               reinterpret_cast<double*>(found[row]), found.columns());
  }
  return found;
}

/// A row A x for each row, where x is as much of the row as A has columns.
Matrix applied(const Matrix& a, const Matrix& rows) {
  Matrix found(rows.rows(), a.rows());
  PackedMatrix<>(a).apply(rows[0], rows.columns(), found[0], found.columns(), rows.rows());
  return found;
}

/// [i][j] is the wall's integral {test i, field j}.
Matrix brackets(const WallData& tests, const WallData& fields, double radius) {
  Matrix found = applied(fields.slope, tests.value).add(applied(fields.value, tests.slope), -1);
  for (Complex& value : found.values()) value *= 2 * pi * radius;
  return found;
}

void add_block(Matrix& sum, Index row, Index column, const Matrix& part, double sign = 1) {
  for (int i = 0; i < part.rows(); ++i)
    for (int j = 0; j < part.columns(); ++j) sum[row + i][column + j] += sign * part[i][j];
}

/// Lommel's integrals of J_n(a r) J_n(b r) r over a disc, for n = m - 1, m and m + 1.
std::array<Complex, 3> disc_integrals(Complex a, const Complex* at_a, Complex b, const Complex* at_b,
                                      double radius, int order) {
  // Nearer than this, the difference of squares would lose more digits than taking the two as equal does.
  constexpr double same_kappa = 1e-8;
  std::array<Complex, 3> found;
  for (int i = 0; i < 3; ++i) {
    const int n = std::abs(order - 1 + i);
    found[i] =
        std::norm(a - b) < same_kappa * same_kappa * std::norm(a)
            ? radius * radius / 2 * (at_a[n] * at_a[n] - (n == 0 ? -at_a[1] : at_a[n - 1]) * at_a[n + 1])
            : radius * (a * at_a[n + 1] * at_b[n] - b * at_a[n] * at_b[n + 1]) / (a * a - b * b);
  }
  return found;
}

/// Adds `sign` times the first term of T, for a disc of the wall's inner cross-section. `j` has the light's
/// J_m.
void add_disc(const Wall& wall, const Matrix& j, double radius, int order, double sign, Matrix& sum) {
  const Waves& light = wall.light;
  std::vector<int> firsts;
  for (int w = 0; w < light.count(); ++w)
    if (w == 0 || light.kappa[w] != light.kappa[w - 1] || light.is_tm[w] != light.is_tm[w - 1])
      firsts.push_back(w);
  firsts.push_back(light.count());
  for (std::size_t a = 0; a + 1 < firsts.size(); ++a) {
    for (std::size_t b = 0; b + 1 < firsts.size(); ++b) {
      const int first = firsts[a], second = firsts[b];
      const auto [below, own, above] =
          disc_integrals(light.kappa[first], j[first], light.kappa[second], j[second], radius, order);
      const Complex flat = sign * pi *
                           (light.is_tm[first] == light.is_tm[second] ? below + above : below - above),
                    axial = sign * 2 * pi * own;
      for (int row = first; row < firsts[a + 1]; ++row) {
        for (int column = second; column < firsts[b + 1]; ++column)
          sum[row][column] +=
              flat * wall.tangential_overlaps[row][column] + axial * wall.axial_overlaps[row][column];
      }
    }
  }
}

Complex slope_of(Complex kappa, const Complex* z, int order) {
  return kappa / 2.0 * ((order == 0 ? -z[1] : z[order - 1]) - z[order + 1]);
}

}  // namespace

CircleWalls::Cylinders::Cylinders(const Vector& kappa, double radius, int orders)
    : kappa(kappa), j(std::ssize(kappa), orders + 3), h(j) {
  for (int w = 0; w < j.rows(); ++w) {
    if (w > 0 && kappa[w] == kappa[w - 1]) {
      std::copy(j[w - 1], j[w], j[w]);
      std::copy(h[w - 1], h[w], h[w]);
    } else {
      scaled_bessels(kappa[w] * radius, {j[w], j[w + 1]}, {h[w], h[w + 1]});
    }
  }
}

std::array<CircleWalls::Radials, 2> CircleWalls::Cylinders::scaled(int order) const {
  const Vector none(kappa.size());
  std::array<Radials, 2> both{{{none, none}, {none, none}}};
  for (int w = 0; w < j.rows(); ++w) {
    const double scale = size(w, order), inverse = 1 / scale;
    both[0].values[w] = scale * j[w][order];
    both[0].slopes[w] = scale * slope_of(kappa[w], j[w], order);
    both[1].values[w] = inverse * h[w][order];
    both[1].slopes[w] = inverse * slope_of(kappa[w], h[w], order);
  }
  return both;
}

CircleWalls::CircleWalls(const Body& body, const ModeScales& scales) : scales_(scales) {
  const int orders = scales.orders();
  for (std::size_t i = body.steps.size(); i-- > 0;) {
    const Wall& wall = *body.steps[i].wall;
    const double radius = body.length / 2 - body.steps[i].inset;
    if (i > 0 && radius < least_radius) continue;
    steps_.push_back({wall, radius, Cylinders(wall.inner.modes().kappa, radius, orders),
                      Cylinders(wall.outer.modes().kappa, radius, orders),
                      Cylinders(wall.light.kappa, radius, orders)});
    for (int w = 0; w < wall.light.count(); ++w)
      steps_.back().light.j.scale_row(w, std::exp(wall.light.kappa[w].imag() * radius));
  }
}

std::vector<double> CircleWalls::scale_ratios(std::size_t step, int order) const {
  const Step& own = steps_[step];
  const bool is_last = step + 1 == steps_.size();
  const double width = (is_last ? scales_.radius() : steps_[step + 1].radius) - own.radius;
  std::vector<double> ratios(own.outside.kappa.size(), 1);
  for (int j = 0; j < std::ssize(ratios) && width != 0; ++j) {
    const double next = is_last ? scales_.mantissa(order, j) : steps_[step + 1].inside.size(j, order);
    ratios[j] = next / own.outside.size(j, order) * std::exp(-own.outside.kappa[j].imag() * width);
  }
  return ratios;
}

void CircleWalls::add_light(std::size_t step, int order, const Matrix& tests, WallData& field,
                            Matrix& tested) const {
  const Step& own = steps_[step];
  const Wall& wall = own.wall;
  const int modes = field.value.columns(), lights = wall.light.count(), first = tested.rows() - tests.rows();
  const bool with_light = field.value.rows() > modes, has_tests = !tests.values().empty();
  Radials radial;
  for (int w = 0; w < lights; ++w) {
    radial.values.push_back(own.light.j[w][order]);
    radial.slopes.push_back(slope_of(wall.light.kappa[w], own.light.j[w], order));
  }
  const auto on_wall = [&](const WallData& data) {
    return on_circle(data, wall.light.is_tm, radial, order / own.radius, lights);
  };
  const auto combined = [&](const WallData& data) {
    return WallData{tests * data.value, tests * data.slope};
  };

  // w jumps at the wall, and the modes make up for it.
  WallData jump = on_wall(wall.added_inside);
  if (!wall.outer.is_bare()) {
    const WallData outside = on_wall(wall.added_outside);
    jump.value.add(outside.value, -1);
    jump.slope.add(outside.slope, -1);
    if (with_light && has_tests)
      add_block(tested, first, modes, brackets(combined(outside), jump, own.radius), -1);
  }
  if (has_tests) add_block(tested, first, 0, brackets(combined(jump), field, own.radius));
  if (!with_light) return;
  add_block(field.value, modes, 0, jump.value);
  add_block(field.slope, modes, 0, jump.slope);
  if (!has_tests) return;
  Matrix ring(lights, lights);
  add_disc(wall, own.light.j, own.radius, order, 1, ring);
  if (step > 0) add_disc(wall, steps_[step - 1].light.j, steps_[step - 1].radius, order, -1, ring);
  add_block(tested, first, modes, tests * ring);
}

Matrix CircleWalls::crossed(int order, const Matrix* modes, const Matrix& light, bool with_light) const {
  const Wall& outermost = steps_.back().wall;
  const int count = outermost.outer.modes().count(),
            waves = count + (with_light ? outermost.light.count() : 0);
  // Its columns are the regular modes of a ring, and the light. Its rows are what each of those sends out:
  // the amplitudes of H_m over its scale, and then the currents tested by the light.
  Matrix sent;
  for (std::size_t step = 0; step < steps_.size(); ++step) {
    const Step& own = steps_[step];
    const bool is_last = step + 1 == steps_.size(), is_combined = is_last && modes != nullptr;
    const auto on_wall = [&](const Radials& radial, Index rows) {
      return on_circle(own.wall.modes, own.wall.inner.modes().is_tm, radial, order / own.radius, rows);
    };
    const std::array<Radials, 2> inside = own.inside.scaled(order);
    WallData field = on_wall(inside[0], waves);
    const Matrix within = std::exchange(sent, Matrix((is_combined ? 0 : count) + light.rows(), waves));
    if (step > 0) {
      const WallData leaving = on_wall(inside[1], count);
      const Matrix amplitudes = within.row_range(0, count).transposed();
      field.value.add(amplitudes * leaving.value);
      field.slope.add(amplitudes * leaving.slope);
      sent.set_block(sent.rows() - light.rows(), 0, within.row_range(count, light.rows()));
    }
    if (with_light || !light.values().empty()) add_light(step, order, light, field, sent);

    // The Wronskian of J and H is 2 i / (pi r), and a mode leaves as i / 4 times its t.
    std::array<Radials, 2> outside = own.outside.scaled(order);
    const std::vector<double> ratios = scale_ratios(step, order);
    const Complex factor = pi * own.radius / (2.0 * imaginary_unit);
    for (int j = 0; j < count; ++j) {
      const Complex of_regular = factor * ratios[j] * (is_last ? 4.0 * imaginary_unit : -1.0);
      outside[0].values[j] *= of_regular;
      outside[0].slopes[j] *= of_regular;
      outside[1].values[j] *= factor;
      outside[1].slopes[j] *= factor;
    }
    const Matrix leaving = wronskians(field, outside[0].slopes, outside[0].values, 0, waves);
    if (is_combined) {
      sent.add(applied(leaving, *modes));
    } else {
      for (int wave = 0; wave < waves; ++wave)
        for (int j = 0; j < count; ++j) sent[j][wave] = leaving[wave][j];
    }
    Lu<>(wronskians(field, outside[1].slopes, outside[1].values, 0, count))
        .solve(sent[0], sent.rows(), waves);
    if (with_light) {
      add_block(sent, 0, count,
                applied(wronskians(field, outside[1].slopes, outside[1].values, count, waves - count), sent),
                -1);
    }
    for (int j = 0; j < count; ++j)
      if (ratios[j] != 1) sent.scale_column(j, ratios[j]);
  }
  return sent;
}

Matrix CircleWalls::response(int order, bool with_light) const {
  return crossed(order, nullptr, Matrix::identity(with_light ? steps_.back().wall.light.count() : 0),
                 with_light);
}

Matrix CircleWalls::times(int order, const Matrix& falling, bool with_light) const {
  const int count = steps_.back().wall.outer.modes().count();
  const Matrix modes = falling.column_range(0, count);
  return crossed(order, &modes, falling.column_range(count, falling.columns() - count), with_light);
}

}  // namespace colonnade::posts
