#include "solver/posts/cell/order_field.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "core/machine/parallel.hpp"

namespace colonnade::posts {
namespace {

/// So many terms are one thread's task.
constexpr Index terms_per_task = 20000;

/// One order at one height, as in WavesAtHeight.
struct OrderProfile {
  Complex f, f_turning, p, e, p_turning;
};

void add_fields(const BlochOrder& order, const OrderProfile& own, SpaceFields& sum) {
  const auto add = [&](std::size_t first, Complex along, Complex across, Complex up) {
    sum[first] += order.direction.real() * along - order.direction.imag() * across;
    sum[first + 1] += order.direction.imag() * along + order.direction.real() * across;
    sum[first + 2] += up;
  };
  add(0, imaginary_unit * own.p, -imaginary_unit * own.f, own.e);
  add(3, own.f_turning / wavenumber, own.p_turning / wavenumber,
      -imaginary_unit * order.kappa * own.f / wavenumber);
}

/// The plane wave exp(i kz rise) that has this f and p where the rise is 0.
OrderProfile plane_wave(std::array<Complex, 2> on_face, double kappa, Complex kz, double rise) {
  const Complex rate = imaginary_unit * kz, phase = std::exp(rate * rise);
  const Complex f = on_face[0] * phase, p = on_face[1] * phase, e = kappa * p / rate;
  return {f, rate * f, p, e, rate * p - kappa * e};
}

}  // namespace

OrderField::OrderField(const CellModel& model, std::vector<BlochOrder> orders, Waves profiles,
                       std::array<Complex, 2> incoming)
    : model_(model), orders_(std::move(orders)), profiles_(std::move(profiles)), incoming_(incoming) {}

std::vector<SpaceFields> OrderField::on_axis(double z) const {
  const Thickness& thickness = model_.sections->thickness;
  const Interval span = thickness.basis.span();
  std::vector<SpaceFields> fields(orders_.size());
  // A face belongs to what lies above it.
  if (span.low <= z && z < span.high) {
    const WavesAtHeight here = at_height(thickness, profiles_, z);
    for (std::size_t i = 0, te = 0, tm = 1; i < orders_.size(); ++i, te += 2, tm += 2) {
      add_fields(
          orders_[i],
          {here.tangential[te], here.turning[te], here.tangential[tm], here.axial[tm], here.turning[tm]},
          fields[i]);
    }
    return fields;
  }
  const Side side = z < span.low ? Side::Below : Side::Above;
  const double rise = z - (side == Side::Below ? span.low : span.high);
  const int node = thickness.basis.outer_nodes(side)[0];
  for (Index i = 0; i < std::ssize(orders_); ++i) {
    const BlochOrder& order = orders_[i];
    const Complex kz = outward(side) * model_.lattice.kz(side, order.kappa);
    std::array<Complex, 2> leaving{profiles_.tangential[2 * i][node], profiles_.tangential[2 * i + 1][node]};
    if (side == model_.from && order.number == std::array{0, 0}) {
      leaving = {leaving[0] - incoming_[0], leaving[1] - incoming_[1]};
      add_fields(order, plane_wave(incoming_, order.kappa, -kz, rise), fields[i]);
    }
    add_fields(order, plane_wave(leaving, order.kappa, kz, rise), fields[i]);
  }
  return fields;
}

std::vector<SpaceFields> OrderField::at(std::span<const SpacePoint> points) const {
  std::vector<SpaceFields> fields(points.size());
  std::map<double, std::vector<std::size_t>> by_height;
  for (std::size_t i = 0; i < points.size(); ++i) by_height[points[i].z].push_back(i);
  for (const auto& level : by_height) {
    const std::vector<SpaceFields> terms = on_axis(level.first);
    parallel_for(std::ssize(level.second), ceil_div(terms_per_task, std::ssize(terms)),
                 [&](Index begin, Index end) {
                   for (const std::size_t i : std::span(level.second).subspan(begin, end - begin)) {
                     for (std::size_t j = 0; j < terms.size(); ++j) {
                       const Complex phase =
                           std::polar(1.0, orders_[j].wave.x * points[i].x + orders_[j].wave.y * points[i].y);
                       for (std::size_t part = 0; part < terms[j].size(); ++part)
                         fields[i][part] += phase * terms[j][part];
                     }
                   }
                 });
  }
  return fields;
}

std::vector<SpaceFields> OrderField::on(const LevelPlane& plane) const {
  const std::vector<SpaceFields> terms = on_axis(plane.z);
  Matrix rows(plane.y.count, std::ssize(terms)), columns(std::ssize(terms), plane.x.count);
  for (int j = 0; j < columns.rows(); ++j) {
    for (Index i = 0; i < plane.y.count; ++i) rows[i][j] = std::polar(1.0, orders_[j].wave.y * plane.y[i]);
    for (Index i = 0; i < plane.x.count; ++i) columns[j][i] = std::polar(1.0, orders_[j].wave.x * plane.x[i]);
  }
  std::vector<SpaceFields> fields(plane.x.count * plane.y.count);
  for (std::size_t part = 0; part < SpaceFields().size(); ++part) {
    Matrix weighted = rows;
    for (int j = 0; j < rows.columns(); ++j) weighted.scale_column(j, terms[j][part]);
    const Matrix sums = weighted * columns;
    for (std::size_t i = 0; i < fields.size(); ++i) fields[i][part] = sums.values()[i];
  }
  return fields;
}

}  // namespace colonnade::posts
