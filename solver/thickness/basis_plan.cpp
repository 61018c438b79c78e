#include "solver/thickness/basis_plan.hpp"

#include <algorithm>
#include <cmath>

#include "solver/thickness/absorber.hpp"
#include "solver/thickness/grading.hpp"

namespace colonnade::walls {
namespace {

/// The outer chains' weighted reflection at the lean level. Only a part of it comes back to the device.
constexpr double lean_reflection = 0.03;
/// In wavelengths. Light that a device itself scatters into a guided mode is scattered out again within some
/// such length. The wider it is, the more surely it has a stretch that guides well, and an optimizer finds
/// that.
constexpr Interval scattered_guided_length{4, 30};
constexpr double guiding_share = 0.02;
/// In wavelengths. Under 1% of the scattered light grazes further, which is nothing below the lean level.
constexpr double rough_width = 2000;
/// Legendre's terms of exp(i phase t) start to fall at the degree `phase`, over a width of its cube root. The
/// lean basis goes this many such widths beyond, and as many degrees more for the corners of a slab that is
/// not thin.
constexpr double margin = 1.2;
/// Of the degree `phase`. The rest grows with the level, so that two levels differ even in a thick slab.
constexpr double fixed_share = 0.8;
/// For each unit of richness, in a slice near a singularity. Each degree gains a factor of about three there.
constexpr double graded_degrees = 1.6;
/// By how much the terms for a metal's skin have fallen at the lean level. Errors go as the square of that.
constexpr double skin_e_folds = 4;
/// In wavelengths. A narrower device iterates in milliseconds anyway.
constexpr double wide_device = 200;
/// Of AVX2 in single precision. The basis is the same on every processor.
constexpr int usual_lanes = 8;

/// How far light is guided along the device, in wavelengths.
double guided_length(const Setting& setting, const Frame& frame) {
  const auto is_guided = [](const Light& light) {
    const auto is_mode = [](const Measurement& each) { return std::holds_alternative<ModeAmplitude>(each); };
    return std::holds_alternative<GuidedMode>(light.spec) || std::holds_alternative<Dipole>(light.spec) ||
           std::ranges::any_of(light.measurements, is_mode);
  };
  const double width = frame.box.x.length();
  if (std::ranges::any_of(setting.lights, is_guided)) return width;
  return std::min(
      width, std::clamp(guiding_share * width, scattered_guided_length.low, scattered_guided_length.high));
}

int degree_for(double thickness, Complex permittivity, double richness) {
  const double phase = pi * std::sqrt(std::abs(permittivity)) * thickness;
  double degree = wave_degree(phase, richness);
  // Light enters a metal only by its skin. The terms of exp(phase t) fall as exp(-degree^2 / (2 phase)).
  if (permittivity.real() < 0)
    degree = std::min(degree, 2 * richness + std::sqrt(2 * phase * skin_e_folds * richness));
  return static_cast<int>(std::min(1e6, std::ceil(degree)));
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

double wave_degree(double phase, double richness) {
  const double surplus =
      (1 - fixed_share) * phase + margin * (std::cbrt(phase) + std::min(1.0, std::sqrt(phase)));
  return fixed_share * phase + surplus * richness;
}

BasisPlan plan_basis(const Setting& setting, const Frame& frame, double level) {
  const double richness = richness_of(level);
  const std::vector<Vector> materials = frame.painting.materials();
  const bool smeared = needs_smearing(setting, frame);
  BasisPlan plan{setting.medium.polarization, {}, {}, {setting.medium, setting.scene}};
  for (const Slice& slice : graded_slices(setting, frame, richness)) {
    int degree = 1;
    for (const Complex permittivity : materials[slice.slab]) {
      degree = std::max({degree, degree_for(slice.y.length(), permittivity, richness),
                         degree_for(slice.y.length(), plan.crystals.across(permittivity), richness)});
    }
    if (slice.graded) degree = std::max(degree, static_cast<int>(std::ceil(1 + graded_degrees * richness)));
    if (slice.holds_point || smeared) degree += kernel_loss;
    plan.elements.push_back({slice.y, degree, frame.painting.backdrops().front()[slice.slab], slice.slab});
  }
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
    Vector waves = absorbed_waves(exterior, lean_reflection * std::pow(richness, -error_power));
    for (Complex& wave : waves) wave *= plan.crystals.stretch(outer);
    plan.chains[index_of(side)] = {outer, std::move(waves)};
  }
  // In a wide device's early iterations speed counts most, and a degree may go to save a vector. The chains
  // must not give way: their error can amplify guided light, and a wide design would soon make a laser of it.
  Element& highest = *std::ranges::max_element(plan.elements, {}, &Element::degree);
  const bool hurried = richness < 1 || (richness == 1 && frame.box.x.length() > wide_device);
  if (hurried && plan.size() % usual_lanes == 1 && highest.degree >= usual_lanes) --highest.degree;
  return plan;
}

}  // namespace colonnade::walls
