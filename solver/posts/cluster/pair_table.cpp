#include "solver/posts/cluster/pair_table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "solver/posts/waves/cylinder.hpp"

namespace colonnade::posts {
namespace {

/// A piece is a quarter of an octave: the distances that differ only in so many of their lowest bits.
constexpr int place_bits = 50;
/// These give a field and its slopes at a centre, however small its circle is.
constexpr int least_top = 2;

std::int64_t piece_of(double distance) {
  return std::bit_cast<std::int64_t>(distance) >> place_bits;
}

double start_of(std::int64_t piece) {
  return std::bit_cast<double>(piece << place_bits);
}

double node_of(int number) {
  return std::cos(pi * (number + 0.5) / DirectPair::terms);
}

/// Takes the values at the nodes to the coefficients, from the highest power down.
Matrix interpolation() {
  Matrix powers(DirectPair::terms, DirectPair::terms);
  for (int i = 0; i < powers.rows(); ++i)
    for (int k = 0; k < powers.rows(); ++k) powers[i][k] = std::pow(node_of(i), powers.rows() - 1 - k);
  return powers.inverse();
}

/// An order is needed if it couples to some other by more than the tolerance, compared with two dipoles whose
/// mode does not decay. The largest circles need the most.
std::array<int, 2> tops_at(const Band& band, const Boxes& boxes, const std::array<ModeScales, 2>& scales,
                           double distance) {
  const std::array<int, 2> most{boxes.sources.orders, boxes.targets.orders};
  std::array<int, 2> tops{std::min(least_top, most[0]), std::min(least_top, most[1])};
  Vector h(std::max(most[0] + most[1], 2) + 1);
  for (int lane = 0; lane < std::ssize(band.modes) && tops != most; ++lane) {
    scaled_hankels(band.beta[lane] * distance, h);
    const double decay = std::exp(band.beta[lane].imag() * std::max(distance - boxes.radii(), 0.0));
    const double least =
        band.tolerance * decay * std::abs(h[2]) / (scales[0].mantissa(1, lane) * scales[1].mantissa(1, lane));
    for (int m = 0; m <= most[0]; ++m) {
      for (int mu = 0; mu <= most[1]; ++mu) {
        const double bound = least * scales[0].mantissa(m, lane) * scales[1].mantissa(mu, lane);
        if (std::norm(h[m + mu] / bound) > 1) tops = {std::max(tops[0], m), std::max(tops[1], mu)};
      }
    }
  }
  return tops;
}

}  // namespace

PairTable::PairTable(const Band& band, const Boxes& boxes, double farthest)
    : first_piece_(piece_of((boxes.sources.least_radius + boxes.targets.least_radius) / 2)) {
  const Index count = std::max<Index>(piece_of(farthest) - first_piece_, 0) + 2;
  polynomials_ = Packs(count, Index{2} * DirectPair::terms);
  const Matrix to_coefficients = interpolation();
  const auto scales_of = [&](const Circles& circles) {
    return ModeScales(band.beta, std::max(circles.orders, 1), circles.largest_radius);
  };
  const std::array scales{scales_of(boxes.sources), scales_of(boxes.targets)};
  for (Index piece = 0; piece < count; ++piece) {
    const double start = start_of(first_piece_ + piece), length = start_of(first_piece_ + piece + 1) - start;
    tops_.push_back(tops_at(band, boxes, scales, start));
    for (int lane = 0; lane < std::ssize(band.modes); ++lane) {
      for (int i = 0; i < DirectPair::terms; ++i) {
        const Complex z = band.beta[lane] * (start + length * (1 + node_of(i)) / 2);
        std::array<Complex, 2> h;
        scaled_hankels(z, h);
        const Complex factor = std::polar(0.25, pi / 2 - z.real());
        for (int k = 0; k < 2 * DirectPair::terms; ++k) {
          const Complex term = to_coefficients[k / 2][i].real() * factor * h[k % 2];
          polynomials_.set(piece, k, lane, polynomials_.get(piece, k, lane) + term);
        }
      }
    }
  }
}

DirectPair PairTable::pair(const Circles::Circle& source, const Circles::Circle& target,
                           const double* leaving) const {
  const Point offset{target.at.x - source.at.x, target.at.y - source.at.y};
  const double distance = std::sqrt(offset.x * offset.x + offset.y * offset.y), inverse = 1 / distance;
  const auto piece = static_cast<std::size_t>(piece_of(distance) - first_piece_);
  // This throws if a target fails to skip a source that lies deep within its circle.
  const std::array<int, 2>& tops = tops_.at(piece);
  constexpr std::int64_t places = std::int64_t{1} << place_bits;
  const auto place = static_cast<double>(std::bit_cast<std::int64_t>(distance) & (places - 1));
  return {.polynomials = polynomials_[static_cast<Index>(piece)],
          .place = place * (2.0 / places) - 1,
          .distance = distance,
          .cosine = offset.x * inverse,
          .sine = offset.y * inverse,
          .gap = distance - source.radius - target.radius,
          .leaving = leaving,
          .source_top = std::min(tops[0], source.orders),
          .target_top = std::min(tops[1], target.orders)};
}

}  // namespace colonnade::posts
