// How well the intensity I = n |E|^2 along a segment follows a target T, whatever the phase:
//     f = (integral of sqrt(I T))^2 / (P integral of T),      with P the incident power.
// By the Cauchy-Schwarz inequality f is at most (integral of I) / P, and reaches that only where I has T's
// shape.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "objectives/objectives.hpp"

namespace colonnade {
namespace {

/// For each wavelength in the medium. That is twice what the finest fringes of travelling light need.
constexpr double samples_per_wavelength = 4;
/// Each sample is a wave that the solver stores along the whole device.
constexpr double most_samples = 20'000;

std::vector<Component> electric_components(const Context& context) {
  if (context.polarization() == Polarization::TE) return {Component::Ez};
  return {Component::Ex, Component::Ey};
}

class IntensityProfile : public Objective {
 public:
  explicit IntensityProfile(const Options& options)
      : from_(options.point("from")), to_(options.point("to")), target_(options.numbers("target")) {
    options.require(from_ != to_, "to", "must differ from \"from\"");
    options.require(target_.size() >= 2, "target", "must have at least two values, one for each end");
    const auto [least, most] = std::minmax_element(target_.begin(), target_.end());
    options.require(*least >= 0 && *most > 0, "target", "must hold no negative value, and a positive one");
    const double peak = *most;
    for (double& value : target_) value /= peak;
  }

  std::vector<Measurement> measurements(const Context& context) const override {
    context.incident_power();  // A case that has none is refused here.
    std::vector<Measurement> all;
    for (const Sample& sample : samples(context)) {
      for (const Component component : electric_components(context))
        all.emplace_back(PointField{sample.at, component});
    }
    return all;
  }

  Score score(const Context& context, const std::vector<Complex>& amplitudes) const override {
    const std::size_t components = electric_components(context).size();
    double overlap = 0, norm = 0;
    Score score;
    for (const Sample& sample : samples(context)) {
      const std::size_t first = score.derivatives.size();
      double square = 0;
      for (std::size_t i = first; i < first + components; ++i) square += std::norm(amplitudes[i]);
      const double rate = sample.length * std::sqrt(sample.target * context.index(sample.at).real());
      overlap += rate * std::sqrt(square);
      norm += sample.length * sample.target;
      for (std::size_t i = first; i < first + components; ++i)
        score.derivatives.push_back(square > 0 ? rate * std::conj(amplitudes[i]) / std::sqrt(square) : 0);
    }
    norm *= context.incident_power();
    score.value = overlap * overlap / norm;
    for (Complex& derivative : score.derivatives) derivative *= overlap / norm;
    return score;
  }

 private:
  struct Sample {
    Point at;
    double length = 0, target = 0;
  };

  /// The trapezoidal rule, with a sample on each of the target's values. Those where it is 0 add nothing.
  std::vector<Sample> samples(const Context& context) const {
    const double length = std::hypot(to_.x - from_.x, to_.y - from_.y);
    const auto intervals = static_cast<double>(target_.size() - 1);
    const double index = std::max({1.0, context.index(from_).real(), context.index(to_).real()});
    const double parts =
        std::ceil(samples_per_wavelength * index * length / intervals / context.wavelength());
    const double count = parts * intervals;
    if (count > most_samples) {
      throw InputError(
          fmt::format("the intensity_profile from [{:g}, {:g}] needs {:.0f} samples, and the limit is "
                      "{:.0f}. Shorten it, or give \"target\" fewer values",
                      from_.x, from_.y, count, most_samples));
    }
    std::vector<Sample> all;
    for (int i = 0; i <= count; ++i) {
      const double place = i / parts, below = std::min(std::floor(place), intervals - 1);
      const auto first = static_cast<std::size_t>(below);
      const double target = std::lerp(target_[first], target_[first + 1], place - below);
      if (target <= 0) continue;
      const Point at{std::lerp(from_.x, to_.x, i / count), std::lerp(from_.y, to_.y, i / count)};
      all.push_back({at,
                     context.depth(at.x, length / count) * length / count / (i == 0 || i == count ? 2 : 1),
                     target});
    }
    return all;
  }

  Point from_, to_;
  std::vector<double> target_;
};

}  // namespace

std::unique_ptr<Objective> make_intensity_profile(const Options& options) {
  return std::make_unique<IntensityProfile>(options);
}

}  // namespace colonnade
