#include "solver/posts/cell/order_waves.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade::posts {
namespace {

/// Of |K^2 - beta^2| / k^2, over the share of the mode that lies at the posts' heights. Further from a mode,
/// an order is not much stronger than its current.
constexpr double resonant_mismatch = 0.01;
/// So many orders share one product over the posts, which then costs as much as packing it.
constexpr Index orders_at_once = 32;

double highest_of(const std::vector<BlochOrder>& orders) {
  return std::max(wavenumber, std::ranges::max(orders, {}, &BlochOrder::kappa).kappa);
}

/// A TE and a TM wave for each kappa, without profiles.
Waves pairs_of_waves(const auto& items) {
  Waves waves;
  for (const auto& item : items) {
    waves.kappa.insert(waves.kappa.end(), 2, item.kappa);
    waves.is_tm.insert(waves.is_tm.end(), {false, true});
  }
  return waves;
}

Matrix stacked(const Matrix& first, const Matrix& second) {
  Matrix both = first.row_range(0, first.rows() + second.rows());
  both.set_block(first.rows(), 0, second);
  return both;
}

}  // namespace

Vector order_factors(const BlochOrder& order, Point centre, int orders) {
  Vector factors(2 * orders + 1, std::polar(1.0, order.wave.x * centre.x + order.wave.y * centre.y));
  const Complex turn = imaginary_unit * std::conj(order.direction);
  for (int m = 1; m <= orders; ++m) {
    factors[orders + m] = factors[orders + m - 1] * turn;
    factors[orders - m] = factors[orders - m + 1] * std::conj(turn);
  }
  return factors;
}

Waves sheet_waves(const CrossSection& bare, std::span<const Sheet> sheets) {
  const walls::Basis& basis = bare.thickness.basis;
  const Waves waves = pairs_of_waves(sheets);
  ContrastLoads loads{Matrix(waves.count(), basis.size()), Matrix(waves.count(), basis.size() + 1)};
  for (int w = 0; w < waves.count(); ++w) loads.tangential[w][basis.outer_nodes(sheets[w / 2].side)[0]] = 1;
  return bare.added_to(waves, loads);
}

Waves joined(const Waves& first, const Waves& second) {
  Waves both{first.kappa, first.is_tm, stacked(first.tangential, second.tangential),
             stacked(first.axial, second.axial)};
  both.kappa.insert(both.kappa.end(), second.kappa.begin(), second.kappa.end());
  both.is_tm.insert(both.is_tm.end(), second.is_tm.begin(), second.is_tm.end());
  return both;
}

OrderProfiles::OrderProfiles(const CrossSection& bare, Interval heights, double radius,
                             std::vector<BlochOrder> given, double tolerance)
    : orders(std::move(given)),
      bare_(bare),
      light_(bare.thickness, heights, radius, highest_of(orders), tolerance) {
  const walls::Basis& basis = bare.thickness.basis;
  tangential_sheets_ = Matrix(std::ssize(light_.tangential_heights), basis.size());
  axial_sheets_ = Matrix(std::ssize(light_.axial_heights), basis.size() + 1);
  for (int i = 0; i < tangential_sheets_.rows(); ++i) {
    const walls::Shapes shapes = basis.shapes_at(light_.tangential_heights[i]);
    std::ranges::copy(shapes.values, tangential_sheets_[i] + shapes.first);
  }
  for (int i = 0; i < axial_sheets_.rows(); ++i) {
    const walls::Shapes shapes = basis.shapes_at(light_.axial_heights[i]);
    std::ranges::copy(bare.thickness.broken.values_for(basis, shapes),
                      axial_sheets_[i] + bare.thickness.broken.firsts[shapes.element]);
  }

  const Waves& modes = bare.modes();
  const std::vector<double> shares = intensities_within(bare.thickness, modes, heights);
  for (Index i = 0; i < std::ssize(orders); ++i) {
    for (int mode = 0; mode < modes.count(); ++mode) {
      const Complex mismatch = orders[i].kappa * orders[i].kappa - modes.kappa[mode] * modes.kappa[mode];
      if (std::abs(mismatch) < resonant_mismatch * std::min(shares[mode], 1.0) * wavenumber * wavenumber)
        resonances_.push_back({i, mode});
    }
  }
  const auto count = std::ssize(resonances_);
  Waves resonant{{}, {}, Matrix(count, basis.size()), Matrix(count, basis.size() + 1)};
  for (const auto& [order, mode] : resonances_) {
    resonant.tangential.set_block(resonant.count(), 0, modes.tangential.row_range(mode, 1));
    resonant.axial.set_block(resonant.count(), 0, modes.axial.row_range(mode, 1));
    resonant.kappa.emplace_back(orders[order].kappa);
    resonant.is_tm.push_back(modes.is_tm[mode]);
  }
  waves_ = joined(light_.waves(), resonant);
}

Waves OrderProfiles::of(const Matrix& leaving, std::span<const Post> posts, int highest, double area) const {
  const Index count = std::ssize(orders), stride = leaving.columns() / (2 * highest + 1);
  const int flat = tangential_sheets_.rows(), upright = axial_sheets_.rows(), lights = light_.waves().count();
  // The currents at the light waves' heights, and those that the resonant modes test.
  Matrix tangential(2 * count, flat), axial(2 * count, upright), sums;
  Vector exact(resonances_.size());
  for (Index i = 0, resonance = 0; i < count; ++i) {
    if (i % orders_at_once == 0) {
      Matrix phases(std::min(orders_at_once, count - i), std::ssize(posts));
      for (int row = 0; row < phases.rows(); ++row) {
        for (int post = 0; post < phases.columns(); ++post)
          phases[row][post] = std::conj(order_factors(orders[i + row], posts[post].at, 0)[0]) / area;
      }
      sums = phases * leaving;
    }
    const Vector factors = order_factors(orders[i], {}, highest);
    const Index first_resonance = resonance;
    for (int m = -highest; m <= highest; ++m) {
      const Complex factor = std::conj(factors[highest + m]);
      const Complex* tested = sums[i % orders_at_once] + (highest + m + 1) * stride - waves_.count();
      const LightWaves::Weights weights = light_.weights(orders[i].kappa, m);
      for (int fixed = 0; fixed < light_.kappa_count(); ++fixed) {
        const Complex* own = tested + Index{fixed} * light_.per_kappa();
        // The TE and the TM row follow each other, as those light waves do.
        for (int h = 0; h < 2 * flat; ++h)
          tangential[2 * i][h] += factor * weights.tangential[fixed] * own[h];
        for (int h = 0; h < upright; ++h)
          axial[2 * i + 1][h] += factor * weights.axial[fixed] * own[2 * flat + h];
      }
      for (resonance = first_resonance; resonance < std::ssize(exact) && resonances_[resonance].order == i;
           ++resonance)
        exact[resonance] += factor * tested[lights + resonance];
    }
  }

  const ContrastLoads loads{tangential * tangential_sheets_, axial * axial_sheets_};
  Waves profiles = bare_.added_to(pairs_of_waves(orders), loads);
  const Waves& modes = bare_.modes();
  for (std::size_t r = 0; r < resonances_.size(); ++r) {
    // Near its pole, L^-1 is the mode times the mode, over K^2 - beta^2.
    const auto [order, mode] = resonances_[r];
    const Index row = 2 * order + (modes.is_tm[mode] ? 1 : 0);
    const Vector along(modes.tangential[mode], modes.tangential[mode + 1]),
        across(modes.axial[mode], modes.axial[mode + 1]);
    const Complex missed =
        (exact[r] - dot(along, loads.tangential[row]) - dot(across, loads.axial[row])) /
        (profiles.kappa[row] * profiles.kappa[row] - modes.kappa[mode] * modes.kappa[mode]);
    for (std::size_t i = 0; i < along.size(); ++i) profiles.tangential[row][i] += missed * along[i];
    for (std::size_t i = 0; i < across.size(); ++i) profiles.axial[row][i] += missed * across[i];
  }
  return profiles;
}

}  // namespace colonnade::posts
