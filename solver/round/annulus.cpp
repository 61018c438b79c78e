#include "solver/round/annulus.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <utility>

#include "core/machine/parallel.hpp"
#include "core/machine/wide.hpp"

namespace colonnade::round {
namespace {

constexpr int terms = walls::load_terms<double>;
/// Few, since each needs its own table.
constexpr std::array allowed_degrees{12, 18, 26, 36, 48, 64};
/// Round a smaller hole the field differs too little from a disc's to be worth more.
constexpr double most_hole_degree = 36;

double delta_of(const walls::Segment& segment) {
  return segment.left == 0 ? 1 : segment.length / (2 * segment.left + segment.length);
}

int degree_for(const walls::Segment& segment, double fastest, double tolerance) {
  // What polynomials miss of exp(z t) has an energy of exp(-degree^2 / z). For 1 / r it falls geometrically.
  const double e_folds = -std::log(tolerance), delta = delta_of(segment);
  const double for_hole = delta == 1 ? 0 : std::min(e_folds / (2 * std::acosh(1 / delta)), most_hole_degree);
  const double wanted = std::max(std::sqrt(e_folds * fastest * segment.length / 2), for_hole);
  return *std::lower_bound(allowed_degrees.begin(), allowed_degrees.end() - 1, wanted);
}

}  // namespace

RoundChain::RoundChain(Model& model, int order, const SegmentChain& chain, double tolerance)
    : model(model), harmonic(model.harmonic(order)), chain(chain) {
  harmonic.links.join(chain);
  std::vector<std::pair<Index, RadialModes*>> wanted;
  for (Index i = 0; i < chain.size(); ++i) {
    const walls::Segment& segment = chain.segments[i];
    degrees_.push_back(degree_for(segment, section(i).fastest, tolerance));
    if (harmonic.tables.serve(delta_of(segment))) {
      harmonic.tables.prepare(degrees_.back());
    } else {
      wanted.emplace_back(i, &innermost_[i]);
    }
  }
  parallel_for(std::ssize(wanted), 1, [&](Index i, Index) {
    const Index segment = wanted[i].first;
    *wanted[i].second = radial_modes(order, degrees_[segment], delta_of(chain.segments[segment]));
  });
}

COLONNADE_WIDE void Annulus::Table::add(int function, Complex factor, const Split& weights) noexcept {
  double *to_re = &re[static_cast<std::size_t>(function) * modes],
         *to_im = &im[static_cast<std::size_t>(function) * modes];
  const double *from_re = weights.re.data(), *from_im = weights.im.data(), a = factor.real(),
               b = factor.imag();
#pragma omp simd
  for (int j = 0; j < modes; ++j) {
    to_re[j] += a * from_re[j] - b * from_im[j];
    to_im[j] += a * from_im[j] + b * from_re[j];
  }
}

void Annulus::open(Index segment, bool whole) {
  const walls::Segment& own = chain_.chain.segments[segment];
  segment_ = segment, section_ = &chain_.section(segment), degree_ = chain_.degrees_[segment];
  half_ = own.length / 2, middle_ = own.left + half_;
  if (chain_.harmonic.tables.serve(delta_of(own))) {
    chain_.harmonic.tables.interpolate(degree_, delta_of(own), whole ? degree_ + 1 : terms, interpolated_);
    modes_ = &interpolated_;
  } else {
    modes_ = &chain_.innermost_.at(segment);
  }
  for (const int family : {te, tm}) {
    const RadialFamily& functions = (*modes_)[family];
    squares_[family] = section_->families[family].squares;
    // One row serves all the gradients, whose eigenvalue is 0.
    const int rows = std::min(functions.count, functions.coupled + 1);
    poles_[family].clear(rows, section_->families[family].count);
    find_poles(family, rows);
  }
}

COLONNADE_WIDE void Annulus::find_poles(int family, int rows) noexcept {
  Split& squares = squares_[family];
  const int count = poles_[family].modes;
  for (int j = 0; j < count; ++j) squares.re[j] *= half_ * half_, squares.im[j] *= half_ * half_;
  const double *z_re = squares.re.data(), *z_im = squares.im.data();
  for (int i = 2; i < rows; ++i) {
    double *re = poles_[family].re.data() + Index{i} * count,
           *im = poles_[family].im.data() + Index{i} * count;
    const double eigenvalue = (*modes_)[family].eigenvalues()[i];
#pragma omp simd
    for (int j = 0; j < count; ++j) {
      const double gap = eigenvalue - z_re[j], inverse = 1 / (gap * gap + z_im[j] * z_im[j]);
      re[j] = gap * inverse, im[j] = z_im[j] * inverse;
    }
  }
}

COLONNADE_WIDE void Annulus::couplings(std::array<Vector, 3>& found) noexcept {
  constexpr std::array<std::array<int, 2>, 3> pairs{{{0, 0}, {1, 1}, {0, 1}}};
  for (std::size_t pair = 0; pair < pairs.size(); ++pair) {
    const auto [first, second] = pairs[pair];
    for (const int family : {te, tm}) {
      const RadialFamily& functions = (*modes_)[family];
      const int count = poles_[family].modes;
      const double *z_re = squares_[family].re.data(), *z_im = squares_[family].im.data();
      double *sum_re = sums_.data(), *sum_im = sum_re + count;
      std::fill_n(sum_re, 2 * count, 0.0);
      for (int i = 2; i < functions.coupled; ++i) {
        const double k1 = functions.stiffness(first)[i], c1 = functions.mass(first)[i];
        const double k2 = functions.stiffness(second)[i], c2 = functions.mass(second)[i];
        const double *re = poles_[family].re.data() + Index{i} * count,
                     *im = poles_[family].im.data() + Index{i} * count;
#pragma omp simd
        for (int j = 0; j < count; ++j) {
          const double a = k1 - c1 * z_re[j], b = c1 * z_im[j], c = k2 - c2 * z_re[j], d = c2 * z_im[j];
          const double both_re = a * c - b * d, both_im = -a * d - b * c;
          sum_re[j] += both_re * re[j] - both_im * im[j];
          sum_im[j] += both_re * im[j] + both_im * re[j];
        }
      }
      for (int j = 0; j < count; ++j) {
        found[pair][section_->families[family].first + j] =
            scale(family) *
            (functions.stiffness(first)[second] - functions.mass(first)[second] * squares_[family][j] -
             Complex(sum_re[j], sum_im[j]));
      }
    }
  }
  // A disc has no left wall, so that one is given an equation that leaves it zero.
  if (segment_ == 0) std::ranges::copy(found[1], found[0].begin());
}

void Annulus::load(const Loads& loads) {
  for (const int family : {te, tm})
    series_[family].clear((*modes_)[family].count, section_->families[family].count);
  if (!loads.wave.line.empty()) {
    std::array<Channels, terms> moments{};
    chain_.packings().twice.kernels.sample(walls::sampling_for<double>(), window(0),
                                           reinterpret_cast<const double*>(loads.wave.line.data()),
                                           reinterpret_cast<double*>(moments.data()));
    add_wave(moments.data());
  }
  for (const Probe& probe : loads.points)
    if (chain_.chain.segment_at(probe.radius) == segment_) add_probe(probe);
}

COLONNADE_WIDE void Annulus::add_wave(const Channels* moments) noexcept {
  for (const int family : {te, tm}) {
    const RadialFamily& functions = (*modes_)[family];
    const ModeFamily& modes = section_->families[family];
    const double along = (family == te ? half_ / middle_ : 1) / scale(family);
    const double around = (family == te ? half_ : -order_ * half_) / scale(family);
    for (int i = 0; i < functions.count; ++i) {
      Channels sums{};
      for (int l = 0; l < terms; ++l) {
        const double radial = functions.radial(l)[i], value = functions.value(l)[i];
        for (std::size_t c = 0; c < sums.size(); ++c)
          sums[c] += (c % 2 == 0 ? radial : value) * moments[l][c];
      }
      for (std::size_t face = 0; face < 2; ++face)
        series_[family].add(i, along * sums[2 * face] + around * sums[2 * face + 1], modes.faces[face]);
    }
  }
}

COLONNADE_WIDE void Annulus::end_loads(std::array<Vector, 2>& found) noexcept {
  for (int end = 0; end < 2; ++end) {
    for (const int family : {te, tm}) {
      const RadialFamily& functions = (*modes_)[family];
      const Table &poles = poles_[family], &loads = series_[family];
      const int count = poles.modes;
      const double *z_re = squares_[family].re.data(), *z_im = squares_[family].im.data();
      double *sum_re = sums_.data(), *sum_im = sum_re + count;
      std::fill_n(sum_re, 2 * count, 0.0);
      for (int i = 2; i < functions.coupled; ++i) {
        const double k = functions.stiffness(end)[i], c = functions.mass(end)[i];
        const Index row = Index{i} * count;
        const double *p_re = &poles.re[row], *p_im = &poles.im[row], *f_re = &loads.re[row],
                     *f_im = &loads.im[row];
#pragma omp simd
        for (int j = 0; j < count; ++j) {
          const double x_re = p_re[j] * f_re[j] - p_im[j] * f_im[j],
                       x_im = p_re[j] * f_im[j] + p_im[j] * f_re[j];
          const double a = k - c * z_re[j], b = c * z_im[j];
          sum_re[j] += a * x_re + b * x_im;
          sum_im[j] += a * x_im - b * x_re;
        }
      }
      for (int j = 0; j < count; ++j)
        found[end][section_->families[family].first + j] =
            scale(family) *
            Complex(loads.re[end * count + j] - sum_re[j], loads.im[end * count + j] - sum_im[j]);
    }
  }
}

COLONNADE_WIDE void Annulus::add_walls(const std::array<Vector, 2>& ends) noexcept {
  for (const int family : {te, tm}) {
    const RadialFamily& functions = (*modes_)[family];
    Table& series = series_[family];
    const int count = series.modes;
    for (int end = 0; end < 2; ++end) {
      const Complex* values = ends[end].data() + section_->families[family].first;
      for (int j = 0; j < count; ++j)
        series.re[end * count + j] = values[j].real(), series.im[end * count + j] = values[j].imag();
    }
    const double *z_re = squares_[family].re.data(), *z_im = squares_[family].im.data();
    const double *l_re = series.re.data(), *l_im = series.im.data(), *r_re = l_re + count,
                 *r_im = l_im + count;
    for (int i = 2; i < functions.count; ++i) {
      const double k0 = functions.stiffness(0)[i], k1 = functions.stiffness(1)[i];
      const double c0 = functions.mass(0)[i], c1 = functions.mass(1)[i];
      const Index pole = Index{std::min(i, functions.coupled)} * count;
      const double *p_re = &poles_[family].re[pole], *p_im = &poles_[family].im[pole];
      double *re = &series.re[Index{i} * count], *im = &series.im[Index{i} * count];
#pragma omp simd
      for (int j = 0; j < count; ++j) {
        const double m_re = c0 * l_re[j] + c1 * r_re[j], m_im = c0 * l_im[j] + c1 * r_im[j];
        const double f_re = re[j] - k0 * l_re[j] - k1 * r_re[j] + z_re[j] * m_re - z_im[j] * m_im;
        const double f_im = im[j] - k0 * l_im[j] - k1 * r_im[j] + z_re[j] * m_im + z_im[j] * m_re;
        re[j] = p_re[j] * f_re - p_im[j] * f_im;
        im[j] = p_re[j] * f_im + p_im[j] * f_re;
      }
    }
  }
}

void Annulus::add_traces(BoxValues& patch) const {
  std::array<Channels, terms> values{};
  for (const int family : {te, tm}) {
    const RadialFamily& functions = (*modes_)[family];
    const int count = series_[family].modes;
    const double along = family == te ? half_ / middle_ : 1, around = family == te ? half_ : -order_ * half_;
    for (int i = 0; i < functions.count; ++i) {
      const double *re = &series_[family].re[Index{i} * count], *im = &series_[family].im[Index{i} * count];
      for (std::size_t face = 0; face < 2; ++face) {
        const Split& weights = section_->families[family].faces[face];
        const double *w_re = weights.re.data(), *w_im = weights.im.data();
        double sum_re = 0, sum_im = 0;
#pragma omp simd reduction(+ : sum_re, sum_im)
        for (int j = 0; j < count; ++j)
          sum_re += w_re[j] * re[j] - w_im[j] * im[j], sum_im += w_re[j] * im[j] + w_im[j] * re[j];
        const Complex radial = along * Complex(sum_re, sum_im), value = around * Complex(sum_re, sum_im);
        for (int l = 0; l < terms; ++l) {
          values[l][2 * face] += functions.radial(l)[i] * radial;
          values[l][2 * face + 1] += functions.value(l)[i] * value;
        }
      }
    }
  }
  chain_.packings().twice.kernels.spread(walls::sampling_for<double>(), window(patch.first),
                                         reinterpret_cast<const double*>(values.data()), 1,
                                         reinterpret_cast<double*>(patch.line.data()));
}

Annulus::Values Annulus::values_at(int family, double radius) const {
  const RadialFamily& functions = (*modes_)[family];
  assert(std::ssize(functions.rows) == Index{functions.count} * (5 + 2 * (degree_ + 1)));
  const std::vector<double> zeros(functions.count);
  Values found{zeros, zeros, zeros};
  const double t = (radius - middle_) / half_;
  double lower = 0, legendre = 1, lower_slope = 0, slope = 0;
  for (int l = 0; l <= degree_; ++l) {
    const double *radial = functions.radial(l), *value = functions.value(l);
#pragma omp simd
    for (int i = 0; i < functions.count; ++i)
      found.radial[i] += legendre * radial[i], found.value[i] += legendre * value[i],
          found.slope[i] += slope * value[i];
    lower_slope = std::exchange(slope, lower_slope + (2 * l + 1) * legendre);
    lower = std::exchange(legendre, ((2 * l + 1) * t * legendre - l * lower) / (l + 1));
  }
  return found;
}

Annulus::Radial Annulus::at(double radius) const {
  const double r = off_axis(radius);
  const auto summed = [&](int family, const auto& weight) {
    const Table& series = series_[family];
    std::vector<double> re(series.modes), im(series.modes);
    for (int i = 0; i < (*modes_)[family].count; ++i) {
      const double factor = weight(i);
      const double *from_re = &series.re[Index{i} * series.modes],
                   *from_im = &series.im[Index{i} * series.modes];
#pragma omp simd
      for (int j = 0; j < series.modes; ++j) re[j] += factor * from_re[j], im[j] += factor * from_im[j];
    }
    Vector sums(series.modes);
    for (int j = 0; j < series.modes; ++j) sums[j] = {re[j], im[j]};
    return sums;
  };
  const Values a = values_at(te, r), b = values_at(tm, r);
  return {summed(te, [&](int i) { return a.radial[i] / middle_; }),
          summed(te, [&](int i) { return a.value[i] / r; }),
          summed(te, [&](int i) { return (order_ * a.radial[i] / middle_ + a.slope[i] / half_) / r; }),
          summed(tm, [&](int i) { return b.value[i]; }),
          summed(tm, [&](int i) { return b.radial[i] / half_; }),
          r};
}

Cylindrical Annulus::fields(const Radial& radial, const Profiles& profiles) const {
  const auto dot = [](const Vector& a, const Vector& b) { return colonnade::dot(a, b.data()); };
  const double twist = order_ / radial.radius;
  const Complex to_h = 1.0 / (imaginary_unit * wavenumber);
  const Vector &f = profiles.tangential[te], &p = profiles.tangential[tm];
  return {
      dot(f, radial.along) + dot(p, radial.slope),
      dot(profiles.axial, radial.value),
      dot(f, radial.around) - twist * dot(p, radial.value),
      to_h * (dot(profiles.magnetic[te], radial.around) - twist * dot(profiles.magnetic[tm], radial.value)),
      -to_h * dot(f, radial.curl),
      -to_h * (dot(profiles.magnetic[te], radial.along) + dot(profiles.magnetic[tm], radial.slope))};
}

void Annulus::add_probe(const Probe& probe) {
  // The transpose of `at` and `fields`.
  const double r = off_axis(probe.radius);
  const Profiles profiles = section_->profiles(probe.y, probe.smeared);
  const Cylindrical& w = probe.weights;
  const Complex to_h = 1.0 / (imaginary_unit * wavenumber);
  for (const int family : {te, tm}) {
    const Values values = values_at(family, r);
    const Split tangential(profiles.tangential[family]), magnetic(profiles.magnetic[family]),
        axial(profiles.axial);
    for (int i = 0; i < (*modes_)[family].count; ++i) {
      const double along = values.radial[i] / (family == te ? middle_ : half_) / scale(family);
      const double value = values.value[i] / scale(family), around = value * (family == te ? 1 : -order_) / r;
      const double curl = family == te ? (order_ * along + values.slope[i] / half_ / scale(te)) / r : 0;
      series_[family].add(i, w[0] * along + w[2] * around - to_h * w[4] * curl, tangential);
      series_[family].add(i, to_h * (w[3] * around - w[5] * along), magnetic);
      if (family == tm) series_[tm].add(i, w[1] * value, axial);
    }
  }
}

}  // namespace colonnade::round
