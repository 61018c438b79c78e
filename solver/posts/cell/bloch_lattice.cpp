#include "solver/posts/cell/bloch_lattice.hpp"

#include <algorithm>
#include <cmath>

#include "solver/posts/pairs.hpp"
#include "solver/posts/waves/waves.hpp"

namespace colonnade::posts {
namespace {

/// The least |kz| / k of an order. The result changes in proportion to it, and the poles at grazing magnify
/// every other error as it falls.
constexpr double least_kz = 1e-4;
/// The least |K^2 - beta^2| / k^2 of an order and a guided mode. The result is smooth there, and changes by
/// about as much. The pole costs as many digits.
constexpr double least_mismatch = 1e-7;
/// A mode whose kz^2 / k^2 is under this is that of an outer chain, for an order that grazes.
constexpr double least_binding = 100 * least_mismatch;
/// Lattices whose shapes differ by less than this share are the same, as far as a job's decimals can tell.
constexpr double same_shape = 1e-6;

double cross(Point a, Point b) {
  return a.x * b.y - a.y * b.x;
}

Point combined(const CellVectors& vectors, double i, double j) {
  return {i * vectors[0].x + j * vectors[1].x, i * vectors[0].y + j * vectors[1].y};
}

/// The points of a lattice within a disc, row by row.
std::vector<Point> points_within(const CellVectors& vectors, Point centre, double reach) {
  const auto [a, b] = vectors;
  const double length = std::hypot(a.x, a.y), area = cross(a, b);
  const double middle = cross(a, centre) / area, rows = reach * length / std::abs(area);
  std::vector<Point> points;
  for (auto j = static_cast<int>(std::ceil(middle - rows)); j <= middle + rows; ++j) {
    const Point rest{centre.x - j * b.x, centre.y - j * b.y};
    const double across = cross(a, rest) / length, along = (a.x * rest.x + a.y * rest.y) / (length * length);
    const double half = std::sqrt(std::max(reach * reach - across * across, 0.0)) / length;
    for (auto i = static_cast<int>(std::ceil(along - half)); i <= along + half; ++i)
      points.push_back(combined(vectors, i, j));
  }
  return points;
}

}  // namespace

BlochLattice::BlochLattice(const CellVectors& cell, const Medium& medium, const SpaceWave& wave)
    : given_(cell),
      sites_(reduced(cell)),
      area_(std::abs(cross(cell[0], cell[1]))),
      outer_{medium.permittivity.front(), medium.permittivity.back()} {
  const auto [a, b] = sites_;
  const double scale = 2 * pi / cross(a, b);
  // The shorter one comes first here too.
  steps_ = {Point{-a.y * scale, a.x * scale}, Point{b.y * scale, -b.x * scale}};
  const double kappa = wavenumber * std::sqrt(permittivity(wave.from)).real() * std::sin(wave.angle);
  bloch_ = {kappa * std::cos(wave.azimuth), kappa * std::sin(wave.azimuth)};
}

int BlochLattice::symmetry() const {
  const Complex ratio = Complex(sites_[1].x, sites_[1].y) / Complex(sites_[0].x, sites_[0].y);
  const auto is_turned = [&](double angle) {
    return std::abs(Complex(std::abs(ratio.real()), std::abs(ratio.imag())) - std::polar(1.0, angle)) <
           same_shape;
  };
  return is_turned(pi / 3) ? 6 : is_turned(pi / 2) ? 4 : 2;
}

Point BlochLattice::site_of(Point point) const {
  const double area = cross(sites_[0], sites_[1]);
  return combined(sites_, std::round(cross(point, sites_[1]) / area),
                  std::round(cross(sites_[0], point) / area));
}

std::vector<Point> BlochLattice::sites_within(Point centre, double reach) const {
  return points_within(sites_, centre, reach);
}

void BlochLattice::keep_from(std::span<const Complex> beta) {
  constexpr double k_squared = wavenumber * wavenumber;
  for (const Complex each : beta) {
    const Complex square = each * each / k_squared;
    const double binding = square.real() - std::max(outer_[0].real(), outer_[1].real());
    if (std::abs(square.imag()) < least_mismatch && binding > least_binding)
      guided_.push_back(k_squared * square.real());
  }
}

BlochOrder BlochLattice::order_at(Point step) const {
  BlochOrder order;
  for (int i = 0; i < 2; ++i)
    order.number[i] = static_cast<int>(std::lround((step.x * given_[i].x + step.y * given_[i].y) / (2 * pi)));
  order.wave = {bloch_.x + step.x, bloch_.y + step.y};
  const double size = std::sqrt(order.wave.x * order.wave.x + order.wave.y * order.wave.y);
  if (size > least_kappa) order.direction = Complex(order.wave.x, order.wave.y) / size;
  order.kappa = std::max(size, least_kappa);
  // The source's own order goes on travelling, and any other stops.
  const double margin = std::pow(least_kz * wavenumber, 2);
  for (const Complex permittivity : outer_) {
    const Complex grazing = wavenumber * wavenumber * permittivity;
    if (std::norm(grazing - size * size) < margin * margin && grazing.real() > 2 * margin)
      order.kappa = std::sqrt(grazing.real() + (step == Point{} ? -margin : margin));
  }
  const double mismatch = least_mismatch * wavenumber * wavenumber;
  for (const double square : guided_)
    if (std::abs(size * size - square) < mismatch) order.kappa = std::sqrt(square + mismatch);
  return order;
}

std::vector<BlochOrder> BlochLattice::orders_within(double highest) const {
  std::vector<BlochOrder> orders;
  for (const Point step : points_within(steps_, {-bloch_.x, -bloch_.y}, highest))
    orders.push_back(order_at(step));
  std::ranges::sort(orders, {}, &BlochOrder::number);
  return orders;
}

Complex BlochLattice::kz(Side side, double kappa) const {
  const Complex root = std::sqrt(wavenumber * wavenumber * permittivity(side) - kappa * kappa);
  return root.real() + root.imag() < 0 ? -root : root;
}

bool BlochLattice::travels(Side side, double kappa) const {
  return wavenumber * wavenumber * permittivity(side).real() > kappa * kappa;
}

}  // namespace colonnade::posts
