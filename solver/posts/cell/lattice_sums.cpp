#include "solver/posts/cell/lattice_sums.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "solver/posts/waves/multipoles.hpp"

namespace colonnade::posts {
namespace {

/// Beyond the tolerance. A TE and a TM mode of nearly one beta nearly cancel, and each must be that much
/// better.
constexpr double spare_e_folds = 5;
/// A mode that falls by this many e-folds across a cell needs only a few rings of images. Ewald's error for
/// any other grows by as many, since it does not fall with the mode.
constexpr double direct_e_folds = 6;
/// Over the E that makes both sums equally long. A term of the orders costs far less than one of the sites.
constexpr double parameter_share = 2;
/// The two sums cancel by exp(|w|), and at high n by (n / (2 e |w|))^(n / 2). So E grows by this ratio until
/// |w| is under the larger of these two: a number, and a share of the highest n.
constexpr double parameter_ratio = 1.5, largest_w = 6.25, w_for_each_step = 0.2;
/// Up to this X, a skipped site's smooth part is a series of so many terms. Beyond, its H_n is subtracted.
constexpr double smooth_reach = 4;
constexpr int smooth_terms = 32;
/// A double holds exp(-this), times a scale of the modes.
constexpr double least_exponent = 600;
/// In wavelengths. Rounding alone parts two sites that are nearer.
constexpr double same_site = 1e-7;

double length_of(Point point) {
  return std::sqrt(point.x * point.x + point.y * point.y);
}

Point from_site(Point offset, Point site) {
  return {offset.x - site.x, offset.y - site.y};
}

bool is_among(std::span<const Point> sites, Point site) {
  return std::ranges::any_of(sites, [&](Point each) { return length_of(from_site(each, site)) < same_site; });
}

/// E_1(-w), E_2(-w) and so on, for w = root^2, on the branch of the wave that leaves.
void mode_integrals(Complex root, std::span<Complex> integrals) {
  const Complex w = root * root, growth = std::exp(w);
  integrals[0] = -std::numbers::egamma - 2.0 * std::log(-imaginary_unit * root);
  Complex power = w;
  for (double q = 1; std::norm(power) > 1e-34; power *= w / ++q) integrals[0] -= power / q;
  for (std::size_t q = 1; q < integrals.size(); ++q)
    integrals[q] = (growth + w * integrals[q - 1]) / static_cast<double>(q);
}

/// Calls add(row, n, factor) for n up to top, with `first` times the power n of `turn` in the row top + n,
/// and of `back` in the row top - n.
template <class Add>
void for_each_step(int top, Complex first, Complex turn, Complex back, const Add& add) {
  Complex forward = first, backward = first;
  add(top, 0, first);
  for (int n = 1; n <= top; ++n) {
    add(top + n, n, forward *= turn);
    add(top - n, n, backward *= back);
  }
}

}  // namespace

int modes_across(const Vector& beta, double gap, double distance, double tolerance) {
  const double e_folds = spare_e_folds - std::log(tolerance);
  const auto crosses = [&](Complex each) {
    return each.imag() * std::max(gap, 0.0) < e_folds && each.imag() * distance < least_exponent;
  };
  return static_cast<int>(std::ranges::partition_point(beta, crosses) - beta.begin());
}

LatticeSums::LatticeSums(const BlochLattice& lattice, Vector beta, int top, double tolerance)
    : lattice_(lattice), beta_(std::move(beta)), top_(top), e_folds_(spare_e_folds - std::log(tolerance)) {
  const double pitch = std::sqrt(lattice.area()),
               root = std::sqrt(std::max(largest_w, w_for_each_step * top));
  std::map<double, std::vector<int>> by_parameter;
  for (; split_modes_ < std::ssize(beta_) && beta_[split_modes_].imag() * pitch < direct_e_folds;
       ++split_modes_) {
    double parameter = parameter_share * std::sqrt(pi) / pitch;
    while (2 * parameter * root < std::abs(beta_[split_modes_])) parameter *= parameter_ratio;
    by_parameter[parameter].push_back(split_modes_);
  }
  for (auto& [parameter, modes] : by_parameter) {
    Split& split = splits_.emplace_back();
    split.parameter = parameter;
    split.modes = std::move(modes);
    prepare(split);
  }
}

void LatticeSums::prepare(Split& split) const {
  const double twice = 2 * split.parameter;
  double largest = 0;
  for (const int mode : split.modes) largest = std::max(largest, std::norm(beta_[mode] / twice));
  // The terms of both sums go as y^(n / 2) exp(-y), with y = X or y = K^2 / (4 E^2).
  const double fall = e_folds_ + direct_e_folds + largest, last = top_ / 2.0 + fall + std::sqrt(top_ * fall);
  split.reach = std::sqrt(last) / split.parameter;
  split.orders = lattice_.orders_within(twice * std::sqrt(last));
  for (const BlochOrder& order : split.orders)
    split.dampings.push_back(std::exp(-std::pow(order.kappa / twice, 2)) / lattice_.area());
  for (double term = 1; term > std::exp(-fall); term *= largest / split.powers) ++split.powers;

  const auto count = std::ssize(split.orders);
  Matrix factors(std::ssize(split.modes), count + split.powers + top_ + smooth_terms);
  for (int i = 0; i < factors.rows(); ++i) {
    const Complex beta = beta_[split.modes[i]], root = beta / twice, growth = std::exp(root * root);
    Complex* factor = factors[i];
    for (const BlochOrder& order : split.orders) {
      const Complex mismatch = order.kappa * order.kappa - beta * beta;
      *factor++ = growth * std::conj(mismatch) / std::norm(mismatch);
    }
    Complex power = 1;
    for (int q = 1; q <= split.powers; power *= root * root / static_cast<double>(q++)) *factor++ = power;
    mode_integrals(root, {factor, factors[i + 1]});
  }
  split.factors = PackedMatrix<>(factors);
}

double LatticeSums::clearance(Point offset, std::span<const Point> skipped) const {
  for (double reach = lattice_.shortest();; reach *= 2) {
    double least = HUGE_VAL;
    for (const Point site : lattice_.sites_within(offset, reach))
      if (!is_among(skipped, site)) least = std::min(least, length_of(from_site(offset, site)));
    if (least < HUGE_VAL) return least;
  }
}

void LatticeSums::add_site(const Split& split, Point apart, Complex phase, Matrix& terms) const {
  const Complex turn = split.parameter * Complex(apart.x, apart.y);
  const double x = std::norm(turn), decay = std::exp(-x);
  // E_(q + 1)(X) is at top + q. The recurrence upwards loses digits only of what is far under 1.
  std::vector<double> integrals(top_ + split.powers);
  integrals[top_] = -std::expint(-x);
  for (int q = 1; q < split.powers; ++q) integrals[top_ + q] = (decay - x * integrals[top_ + q - 1]) / q;
  for (int q = 0; q < top_; ++q) integrals[top_ - q - 1] = (decay + q * integrals[top_ - q]) / x;
  for_each_step(top_, phase / (4 * pi), turn, -std::conj(turn), [&](int row, int n, Complex factor) {
    Complex* powers = terms[row] + split.orders.size();
    for (int q = 0; q < split.powers; ++q) powers[q] += factor * integrals[top_ + q - n];
  });
}

/// The sum over the orders holds the site's smooth part, which is that of (-X)^l E_(l + 1)(-w) / (4 pi l!).
void LatticeSums::remove_site(const Split& split, Point apart, Complex phase, Matrix& terms) const {
  const Complex turn = split.parameter * Complex(apart.x, apart.y);
  for_each_step(top_, phase / (4 * pi), turn, -std::conj(turn), [&](int row, int n, Complex factor) {
    Complex* smooth = terms[row] + split.orders.size() + split.powers + n;
    for (int l = 0; l < smooth_terms; factor *= -std::norm(turn) / ++l) smooth[l] -= factor;
  });
}

void LatticeSums::add_split(const Split& split, Point offset, std::span<const Point> skipped,
                            Matrix& sums) const {
  const auto count = std::ssize(split.orders);
  Matrix terms(2 * top_ + 1, count + split.powers + top_ + smooth_terms);
  for (Index i = 0; i < count; ++i) {
    const Point wave = split.orders[i].wave;
    const Complex turn = Complex(wave.y, -wave.x) / (2 * split.parameter);
    for_each_step(top_, std::polar(split.dampings[i], wave.x * offset.x + wave.y * offset.y), turn,
                  std::conj(turn), [&](int row, int, Complex factor) { terms[row][i] = factor; });
  }
  const auto is_smooth = [&](Point site) {
    return split.parameter * length_of(from_site(offset, site)) < std::sqrt(smooth_reach);
  };
  for (const Point site : lattice_.sites_within(offset, split.reach)) {
    if (is_smooth(site) && is_among(skipped, site)) {
      remove_site(split, from_site(offset, site), lattice_.phase(site), terms);
    } else {
      add_site(split, from_site(offset, site), lattice_.phase(site), terms);
    }
  }
  Matrix found(terms.rows(), std::ssize(split.modes));
  split.factors.apply(terms[0], terms.columns(), found[0], found.columns(), terms.rows());
  for (int i = 0; i < found.columns() && split.modes[i] < sums.columns(); ++i) {
    const int mode = split.modes[i];
    const Complex ratio = 2 * split.parameter / beta_[mode];
    Complex power = 1;
    for (int n = 0; n <= top_; ++n, power *= ratio) {
      sums[top_ + n][mode] = power * found[top_ + n][i];
      sums[top_ - n][mode] = power * found[top_ - n][i];
    }
    for (const Point site : skipped)
      if (!is_smooth(site)) add_directly(mode, from_site(offset, site), -lattice_.phase(site), sums);
  }
}

void LatticeSums::add_directly(int mode, Point apart, Complex phase, Matrix& sums) const {
  Vector steps(2 * top_ + 1);
  translation_steps(beta_[mode], apart, 0, steps);
  for (int row = 0; row < sums.rows(); ++row) sums[row][mode] += phase * steps[row];
}

Matrix LatticeSums::at(Point offset, std::span<const Point> skipped, int modes) const {
  Matrix sums(2 * top_ + 1, modes);
  for (const Split& split : splits_)
    if (split.modes.front() < modes) add_split(split, offset, skipped, sums);
  if (modes <= split_modes_) return sums;
  const double nearest = clearance(offset, skipped);
  for (const Point site : lattice_.sites_within(offset, nearest + e_folds_ / beta_[split_modes_].imag())) {
    if (is_among(skipped, site)) continue;
    const Point apart = from_site(offset, site);
    const Complex phase = lattice_.phase(site);
    const double further = length_of(apart) - nearest;
    for (int mode = split_modes_; mode < modes && beta_[mode].imag() * further < e_folds_; ++mode)
      add_directly(mode, apart, phase, sums);
  }
  return sums;
}

}  // namespace colonnade::posts
