// An outer half-space as a chain of linear elements with one quadrature point. An element of the complex
// length 2i / q absorbs the wave with ky = q exactly, and the chain reflects a wave of any ky by
//     R(ky) = product over its elements of ((ky - q) / (ky + q))^2.
// The q are chosen to make the mean of |R| small over the waves that a device sends out.
//
// A chain's error in the Green's function is the integral of R(ky) exp(i kx x) dkx / ky. Over a width W the
// path may pass the branch point ky = 0 at the distance where that exponential has grown by e, which is
// |ky|^2 = 2 k / W. So waves that graze more than that need not be absorbed, and the chain grows as log W.
#include "solver/thickness/absorber.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "solver/thickness/basis_plan.hpp"

namespace colonnade::walls {
namespace {

/// Of the path. |R| has about one ripple for each factor of two in ky.
constexpr double samples_per_e_fold = 5;
/// In radians. A q nearer to the real axis would give the chain modes that travel along x without decay.
constexpr double least_phase = 0.1;
/// The path ends at this many times the highest wavenumber, where smooth fields have nothing left.
constexpr double highest_decay = 30;
/// A guided wave's phase errs by about R for each wavelength that it travels, times this share of its tail.
constexpr double tail_share = 0.3;
/// The outer chains' weighted reflection at the lean level. Only a part of it comes back to the device.
constexpr double lean_reflection = 0.03;
/// In wavelengths. Light that a device itself scatters into a guided mode is scattered out again within some
/// such length. The wider it is, the more surely it has a stretch that guides well, and an optimizer finds
/// that.
constexpr Interval guided_lengths{4, 30};
constexpr double guiding_share = 0.02;
/// In wavelengths. Under 1% of the scattered light grazes further, which is nothing below the lean level.
constexpr double rough_width = 2000;
constexpr int exchange_passes = 3, most_elements = 40;

struct Sample {
  Complex ky;
  double weight = 0;
};

/// The root that travels outwards or decays.
Complex outward_root(Complex square) {
  const Complex root = std::sqrt(square);
  return root.real() + root.imag() < 0 ? -root : root;
}

std::vector<Sample> path_of(const Exterior& outer) {
  // A metal has no branch point near the path, and takes the samples of vacuum.
  const double index = std::sqrt(outer.permittivity.real() > 0.1 ? outer.permittivity.real() : 1);
  const double nearest = std::min(0.5, 1 / std::sqrt(pi * index * outer.width));
  const double highest = std::max(outer.highest_index, index) / index;
  std::vector<Sample> samples;
  // `ratio` is ky / k without loss.
  const auto add = [&](Complex ratio, double weight) {
    const Complex kx_squared = index * index * (1.0 - ratio * ratio);
    for (const Spacer& spacer : outer.spacers)
      weight *= std::exp(-4 * pi * spacer.thickness * std::sqrt(kx_squared - spacer.permittivity).real());
    samples.push_back({outward_root(outer.permittivity - kx_squared), weight});
  };
  // Far along the device only grazing waves are left, so they count for more than their share of the angles.
  const auto emphasis = [](double size) { return 1 / std::sqrt(std::min(size, 1.0)); };
  const double step = 1 / samples_per_e_fold;
  for (double angle = pi / 2; angle > nearest; angle *= std::exp(-step / 2))
    add(std::sin(angle), angle * step / 2 * emphasis(std::sin(angle)));
  for (const double phase : {pi / 8, pi / 4, 3 * pi / 8})
    add(std::polar(nearest, phase), nearest * pi / 6 * emphasis(nearest));
  for (double decay = nearest; decay < highest_decay * highest; decay *= std::exp(step)) {
    const double kx = std::hypot(1.0, decay);
    const double spectrum = std::pow(1 + std::pow(decay / highest, 2), outer.corners ? -1 : -1.5);
    const double guided =
        kx < highest * std::exp(step) ? tail_share * outer.guided_length * std::min(decay, 1.0) : 0;
    add({0, decay}, decay * step / kx * (spectrum * emphasis(decay) + guided));
  }
  return samples;
}

/// The q / k0 of two elements or more, from the face outwards, for a weighted reflection under `tolerance`.
std::vector<Complex> absorbed_waves(const Exterior& exterior, double tolerance) {
  const std::vector<Sample> samples = path_of(exterior);
  const std::size_t count = samples.size();
  // The candidates are the samples. factors[c * count + s] is how candidate c weakens sample s.
  std::vector<Complex> candidates;
  std::vector<double> factors;
  for (const Sample& sample : samples) {
    const double phase = std::clamp(std::arg(sample.ky), least_phase, pi / 2 - least_phase);
    const Complex q = candidates.emplace_back(std::polar(std::abs(sample.ky), phase));
    for (const Sample& other : samples) factors.push_back(std::norm(other.ky - q) / std::norm(other.ky + q));
  }
  std::vector<std::size_t> chosen;
  std::vector<double> rest(count);
  // Gives one element the candidate that suits the others best, and returns the error.
  const auto improve = [&](std::size_t element) {
    for (std::size_t s = 0; s < count; ++s) rest[s] = samples[s].weight;
    for (std::size_t other = 0; other < chosen.size(); ++other)
      for (std::size_t s = 0; other != element && s < count; ++s)
        rest[s] *= factors[chosen[other] * count + s];
    double least = std::numeric_limits<double>::infinity();
    for (std::size_t c = 0; c < count; ++c) {
      double error = 0;
#pragma omp simd reduction(+ : error)
      for (std::size_t s = 0; s < count; ++s) error += rest[s] * factors[c * count + s];
      if (error < least) chosen[element] = c;
      least = std::min(least, error);
    }
    return least;
  };
  for (double error = HUGE_VAL; chosen.size() < 2 || (error > tolerance && chosen.size() < most_elements);) {
    chosen.push_back(0);
    for (int pass = 0; pass < exchange_passes; ++pass)
      for (std::size_t element = chosen.size(); element-- > 0;) error = improve(element);
  }

  std::vector<Complex> waves;
  for (const std::size_t c : chosen) waves.push_back(candidates[c]);
  std::sort(waves.begin(), waves.end(), [](Complex a, Complex b) { return std::abs(a) > std::abs(b); });
  return waves;
}

/// How far light is guided along the device, in wavelengths.
double guided_length(const Setting& setting, const Frame& frame) {
  const auto is_guided = [](const Light& light) {
    const auto is_mode = [](const Measurement& each) { return std::holds_alternative<ModeAmplitude>(each); };
    return std::holds_alternative<GuidedMode>(light.spec) || std::holds_alternative<Dipole>(light.spec) ||
           std::ranges::any_of(light.measurements, is_mode);
  };
  const double width = frame.box.x.length();
  if (std::ranges::any_of(setting.lights, is_guided)) return width;
  return scattered_guided_length(width);
}

std::vector<Spacer> spacers(const Frame& frame, Side side) {
  const Interval between = side == Side::Below ? Interval{-HUGE_VAL, frame.scattering.low}
                                               : Interval{frame.scattering.high, HUGE_VAL};
  const std::vector<double>& faces = frame.painting.faces();
  std::vector<Spacer> found;
  for (std::size_t i = 0; i + 1 < faces.size(); ++i) {
    const double thickness = intersection({faces[i], faces[i + 1]}, between).length();
    if (thickness > 0) found.push_back({thickness, frame.painting.backdrops().front()[i]});
  }
  return found;
}

}  // namespace

double scattered_guided_length(double width) {
  return std::min(width, std::clamp(guiding_share * width, guided_lengths.low, guided_lengths.high));
}

OuterChain chain_for(const Exterior& exterior, double richness) {
  return {exterior.permittivity,
          absorbed_waves(exterior, lean_reflection * std::pow(richness, -error_power))};
}

void choose_chains(const Setting& setting, const Frame& frame, double richness, BasisPlan& plan) {
  // The near field of a tiny device is that of a wave as short as its circumference.
  const double highest_index = std::max(std::sqrt(frame.painting.densest()),
                                        1 / (pi * std::max(static_size(setting).value_or(1), least_size)));
  for (const Side side : both_sides) {
    const Complex outer = label_of(setting.medium, setting.medium.outer_layer(side));
    const Exterior exterior{
        outer,
        spacers(frame, side),
        std::min(frame.box.x.length(), richness < 1 ? rough_width : HUGE_VAL) + near_reach,
        highest_index,
        guided_length(setting, frame),
        setting.medium.polarization == Polarization::TM};
    OuterChain& chain = plan.chains[index_of(side)] = chain_for(exterior, richness);
    for (Complex& wave : chain.waves) wave *= plan.crystals.stretch(outer);
  }
}

}  // namespace colonnade::walls
