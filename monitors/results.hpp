// What is measured of a solved case. docs/monitors.md has the definitions.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <string>

#include "solver/interface/solved_cell.hpp"

namespace colonnade {

/// A share of the incident power that is smaller than this has its error judged against this.
inline constexpr double weak_share = 0.02;
/// A component that is weaker than this share of the whole field is judged against that share.
inline constexpr double weak_component = 0.2;
/// A side lobe or a contrast is judged against at least this, and a spot's place against so many of its
/// sizes.
inline constexpr double weak_lobe = 0.5, spot_sizes = 10;
/// The floor of a figure that the estimate of the error passes over.
inline constexpr double unjudged = HUGE_VAL;

/// A number under its name in result.json. Angles are degrees.
struct NamedFigure {
  std::string name;
  std::optional<double> value;
  double floor = 0;     ///< Its error is judged against its own size, or at least this.
  double incident = 0;  ///< For a power: the incident one, in its unit. A weak share of it is a floor too.
};
using Figures = std::vector<NamedFigure>;

/// For each component of a field, its values at some points.
using FieldSamples = std::vector<std::vector<Complex>>;

struct MonitorResult {
  std::string name, type;
  std::vector<std::string> components;  ///< The names of `fields`.
  FieldSamples fields;                  ///< Those that go into result.json.
  std::vector<double> intensity;        ///< At the same points, among posts.
  Figures figures;
  std::string group;    ///< Its path in the fields file, or empty.
  FieldSamples sample;  ///< For the estimate of the error: enough of its field for a relative norm.
  /// Where the sample is darker than a field whose squares add up to this, that field counts as the whole.
  double usual_squares = 0;
};

/// What a finite device takes from a plane wave, over that wave's intensity: areas, or widths in a
/// cylindrical job.
struct CrossSections {
  double up = 0, down = 0, guided = 0;  ///< Scattered.
  std::optional<double> absorption;     ///< None in a background that absorbs, since that has no end.
  double geometric = 0;                 ///< Of the device, as the wave sees it.

  double scattering() const { return up + down + guided; }
  Figures figures() const {
    // The parts are judged against the whole, and a whole under this share of the device's size against that.
    constexpr double weak_cross_section = 1e-5;
    const double whole = std::max(scattering(), weak_cross_section * geometric);
    return {{"scattering", scattering(), whole},
            {"up", up, whole},
            {"down", down, whole},
            {"guided", guided, unjudged},
            {"absorption", absorption, unjudged},
            {"extinction", absorption ? std::optional(scattering() + *absorption) : std::nullopt, unjudged}};
  }
};

/// Where the source's power goes, as fractions of `incident`.
struct PowerBalance {
  double incident = 0;
  double up = 0, down = 0, absorption = 0;
  double guided_left = 0, guided_right = 0;
  std::optional<double> guided_outwards;  ///< In place of those two, where guided light leaves by no end.
  double total = 0;                       ///< Of all those, each computed by itself: 1, but for the error.
  std::optional<double> transmission, reflection;  ///< Two of the above. A dipole has neither.
  std::optional<double> purcell;  ///< A dipole's `incident`, over that in a uniform medium of its material.
  /// Whether it is a difference of large powers, and no more exact than they.
  bool absorption_is_rest = false;
  std::optional<CrossSections> cross_sections;

  double guided() const { return guided_outwards.value_or(guided_left + guided_right); }
  Figures figures() const {
    const auto by_end = [&](double share) { return guided_outwards ? std::nullopt : std::optional(share); };
    // The absorption may converge more slowly than the rest, so its error is estimated apart.
    return {{"incident", incident},
            {"purcell", purcell},
            {"up", up, 0, 1},
            {"down", down, 0, 1},
            {"guided_left", by_end(guided_left), 0, 1},
            {"guided_right", by_end(guided_right), 0, 1},
            {"guided", guided_outwards, 0, 1},
            {"absorption", absorption, unjudged},
            {"total", total, unjudged},
            {"transmission", transmission, unjudged},
            {"reflection", reflection, unjudged}};
  }
};

/// The brightest spot of one horizontal plane.
struct PlaneFigures {
  std::optional<double> spot_width;  ///< Full width at half maximum. None if the plane shows no spot.
  std::optional<double> side_lobe;   ///< The highest one, over the peak.
  double focusing_efficiency = 0;
  double peak_x = 0, peak_intensity = 0;
  std::optional<double> peak_y{};  ///< Where z is up.

  /// The first is the peak's intensity.
  Figures figures(double ideal_spot_width) const {
    return {{"peak_intensity", peak_intensity},
            {"peak_x", peak_x, spot_sizes * ideal_spot_width},
            {"peak_y", peak_y, spot_sizes * ideal_spot_width},
            {"spot_width", spot_width},
            {"side_lobe", side_lobe, weak_lobe},
            {"focusing_efficiency", focusing_efficiency, 0, 1}};
  }
};

/// The real spot: that of the plane whose peak is the brightest.
struct BestPlane : PlaneFigures {
  double y = 0;                          ///< Its height.
  std::optional<double> depth_of_focus;  ///< Full length along y at half maximum.

  const char* height_name() const { return peak_y ? "peak_z" : "peak_y"; }
};

struct ModulationTransfer {
  std::vector<double> frequency, contrast, ideal;
};

/// The share of the aperture's power that passes within each radius of the spot, and Airy's share.
struct EncircledEnergy {
  std::vector<double> radius, share, ideal;
};

/// Its own PlaneFigures, and `mtf`, are those of the objective's focal plane.
struct LensFigures : PlaneFigures {
  double ideal_spot_width = 0;
  double strehl = 0;  ///< At the objective's focus.
  ModulationTransfer mtf;
  EncircledEnergy encircled;      ///< A cylindrical lens has none.
  std::optional<BestPlane> best;  ///< None if the light comes to no focus.
};

/// A plane wave that leaves a cell of posts. Its x and y are those of sources/space_source.hpp.
struct CellOrder {
  Side side = Side::Above;
  std::array<int, 2> number{};
  double angle = 0, azimuth = 0;  ///< Radians.
  double efficiency = 0;
  std::array<Jones, 2> jones;  ///< Its x and y, for a source that is polarized along x, and along y.

  /// Its share of the incident power, and its E, in one polarization.
  struct Part {
    double efficiency = 0;
    Complex amplitude;
  };
  struct Field {
    std::array<Complex, 3> amplitude;  ///< E at the origin.
    Part same, crossed;                ///< With the source's own x and y parts, and at right angles to those.
  };
  std::optional<Field> field{};  ///< Unpolarized light has none.
};

struct CaseMeasurements {
  std::vector<MonitorResult> monitors;  ///< In the order asked for.
  std::optional<PowerBalance> power;    ///< None if the source brings no power.
  std::optional<LensFigures> lens;
  std::vector<std::string> warnings;
  std::vector<Order> orders;             ///< Those that travel, in a job with a period.
  std::vector<CellOrder> cell_orders{};  ///< The same among posts.
  /// Figures that have no meaning in this case, by their paths in a case of result.json, and why. They are
  /// not reported.
  std::map<std::string, std::string> omitted;
  double imbalance = 0;  ///< How far the power is from balancing, which is the least that its error can be.
};

}  // namespace colonnade
