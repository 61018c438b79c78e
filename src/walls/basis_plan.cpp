#include "walls/basis_plan.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "walls/absorber.hpp"

namespace colonnade::walls {
namespace {

double knob(const char* name, double fallback) {
  const char* text = std::getenv(name);
  return text ? std::atof(text) : fallback;
}

/// For the default accuracy. The scale is arbitrary, and large enough for whole numbers to serve as levels.
constexpr double usual_level = 27, lean_level = 18;

/// How far light is guided along the device, in wavelengths.
double guided_length(const Setting& setting, const Frame& frame) {
  const auto is_guided = [](const Light& light) {
    const auto is_mode = [](const Measurement& each) { return std::holds_alternative<ModeAmplitude>(each); };
    return std::holds_alternative<GuidedMode>(light.spec) || std::holds_alternative<Dipole>(light.spec) ||
           std::any_of(light.measurements.begin(), light.measurements.end(), is_mode);
  };
  const double width = frame.box.x.length();
  if (std::any_of(setting.lights.begin(), setting.lights.end(), is_guided)) return width;
  return std::min(width, knob("K_GL", 4));
}

int degree_for(double thickness, double index, double richness) {
  const double phase = pi * index * thickness;
  const double surplus =
      0.2 * phase + knob("K_C", 1.2) * std::cbrt(phase) + knob("K_D", 1.2) * std::min(1.0, std::sqrt(phase));
  return static_cast<int>(std::min(1e6, std::ceil(0.8 * phase + surplus * richness)));
}

std::vector<Spacer> spacers(const Frame& frame, Side side) {
  const Interval between = side == Side::Below ? Interval{-HUGE_VAL, frame.scattering.low}
                                               : Interval{frame.scattering.high, HUGE_VAL};
  const std::vector<double>& faces = frame.painting.faces();
  std::vector<Spacer> found;
  for (std::size_t i = 0; i + 1 < faces.size(); ++i) {
    const double thickness = std::min(faces[i + 1], between.high) - std::max(faces[i], between.low);
    if (thickness > 0) found.push_back({thickness, frame.painting.backdrops().front()[i]});
  }
  return found;
}

}  // namespace

double level_for(const Setting& setting) {
  return std::ceil(knob("K_LEVEL", usual_level) * std::pow(default_accuracy / setting.accuracy, 0.25));
}

BasisPlan plan_basis(const Setting& setting, const Frame& frame, double level) {
  const double richness = level / lean_level;
  const std::vector<double>& faces = frame.painting.faces();
  const std::vector<double> densest = frame.painting.densest();
  BasisPlan plan{setting.medium.polarization, {}, {}};
  for (std::size_t i = 0; i < densest.size(); ++i) {
    const Interval y{faces[i], faces[i + 1]};
    plan.elements.push_back({y, degree_for(y.length(), std::sqrt(densest[i]), richness),
                             frame.painting.backdrops().front()[i], static_cast<int>(i)});
  }
  for (const Side side : both_sides) {
    const Complex outer =
        side == Side::Below ? setting.medium.permittivity.front() : setting.medium.permittivity.back();
    const Exterior exterior{outer,
                            spacers(frame, side),
                            frame.box.x.length() + near_reach,
                            std::sqrt(*std::max_element(densest.begin(), densest.end())),
                            guided_length(setting, frame),
                            setting.medium.polarization == Polarization::TM};
    plan.chains[index_of(side)] = {
        outer, absorbed_waves(exterior, knob("K_TOL", 0.03) * std::pow(richness, -knob("K_POW", 4)))};
  }
  if (getenv("K_DEBUG")) {
    for (auto& e : plan.elements) fprintf(stderr, "p%d ", e.degree);
    for (auto& c : plan.chains) {
      fprintf(stderr, "| ");
      for (auto q : c.waves) fprintf(stderr, "%.3g<%.0f ", std::abs(q), std::arg(q) * 57.3);
    }
    fprintf(stderr, "\n");
  }
  return plan;
}

}  // namespace colonnade::walls
