#include "monitors/cylindrical/lens.hpp"

#include <algorithm>
#include <cmath>

#include "core/fourier/phasors.hpp"
#include "solver/background/sources/half_space.hpp"

namespace colonnade {
namespace {

/// On the focal line, for each perfect spot width. Straight lines between them find a width to 0.02%.
constexpr double samples_per_spot = 50;
/// The depths that are searched, in focal lengths. A diffractive lens's focal length goes as one over the
/// wavelength, and these follow it for well over an octave each way.
constexpr double nearest_share = 0.25, farthest_share = 3;
/// The ratio between the depths of the first scan. The plane nearest to a focus is then a few times brighter
/// than those two steps away, which is more than the fringes at a beam's edge can make up.
constexpr double depth_ratio = 1.25;
/// Each later scan has this many planes on either side, and ends a step beyond the neighbours of the last.
constexpr int planes_each_way = 4;
/// Samples across a spot's width. With a parabola through three, the coarse ones find a peak to a few
/// percent.
constexpr double coarse_samples = 2.5, plane_samples = 4, fine_samples = 8;
/// A scan is fine once its planes lie this close, in depths of focus.
constexpr double fine_step = 0.25;
/// The room round a cone of rays for diffraction, in spot widths.
constexpr double spare_widths = 3;
/// Light steeper than 80 degrees is not followed.
constexpr double steepest_slope = 5.67;
/// In widths of the objective's perfect spot. From where the aperture looks so small that its spot is wider,
/// the brightest light is no spot of this lens.
constexpr double widest_spot = 20;
/// Samples held in memory at once.
constexpr Index samples_together = 1 << 18;

double slope_of(double sine) {
  return std::clamp(std::tan(std::asin(std::clamp(sine, -1.0, 1.0))), -steepest_slope, steepest_slope);
}

/// Finds where a lens really sends its light. Ahead of a focus and past it, the peak of a plane falls as the
/// inverse of the distance, so a few planes show the way at every scale: the search scans coarsely, and then
/// ever more finely round the brightest plane. Each plane costs one row of the total field.
class SpotSearch {
 public:
  /// Both arguments must outlive this.
  SpotSearch(TotalField& field, const SincLens& lens)
      : field_(field), lens_(lens), focal_length_(lens_.depth_of(lens.focus.y)) {
    // A bare aperture is brightest near its Fresnel distance, and a weak lens pulls that spot only a little
    // in.
    const double wavelength = 2 * pi / lens.wavenumber;
    const double fresnel = std::pow(lens.aperture.length() / 2, 2) / wavelength;
    // The hot spots within a wavelength of the pillars are no focus.
    depths_ = {
        std::max(nearest_share * std::min(focal_length_, fresnel), std::min(wavelength, focal_length_ / 2)),
        farthest_share * focal_length_};
  }

  /// Whether the perfect lens's focus is short beside its distance. Otherwise diffraction pulls the spot far
  /// in.
  bool is_sharp() const { return lens_.depth_of_focus() < nearest_share * focal_length_; }
  /// The brightest point of the objective's focal plane, to a fraction of a spot's width.
  Point on_focal_plane() {
    const Point focus = lens_.focus;
    // Seen from the middle, the aperture is widest and the spot narrowest.
    const double width = lens_.aimed_at({lens_.aperture.middle(), focus.y}).spot_width;
    return peaks(lit(focal_length_), width / plane_samples, {&focus.y, 1}).front().at;
  }

  /// The brightest point of all. None if the light is brightest at an end of the depths that are searched.
  std::optional<Point> anywhere() {
    // An aperture that is narrower than its own perfect spot focuses nothing.
    if (!(focal_length_ > 0) || lens_.aperture.length() < lens_.spot_width) return {};
    PlanePeak best;
    // The farthest plane is the widest, so the plane waves that are made for it serve the others.
    for (double depth = depths_.high; depth >= depths_.low; depth /= depth_ratio) {
      const double y = lens_.height_of(depth);
      const double width = lens_.aimed_at({lens_.aperture.middle(), y}).spot_width;
      const PlanePeak peak = peaks(lit(depth), width / coarse_samples, {&y, 1}).front();
      if (peak.intensity > best.intensity) best = peak;
    }
    if (!(best.intensity > 0)) return {};
    return close_in(best.at, (depth_ratio - 1) * lens_.depth_of(best.at.y));
  }

  /// The same, given a point within that spot.
  std::optional<Point> near(Point start) {
    return close_in(start, planes_each_way * fine_step * lens_.depth_of_focus());
  }
  /// The length along y over which the peak of a plane stays above half of the spot's.
  std::optional<double> depth_of_focus(Point spot) {
    // Twice as far as the perfect spot reaches. Aberrations draw a spot out, and the scan is then widened.
    constexpr int planes = 2 * planes_each_way, widenings = 4;
    const SincLens local = lens_.aimed_at(spot);
    const double middle = lens_.depth_of(spot.y);
    double step = fine_step * std::min(local.depth_of_focus(), middle);
    for (int tries = 0; tries <= widenings; ++tries, step *= 2) {
      std::vector<double> heights, intensity;
      for (int i = -planes; i <= planes; ++i)
        if (middle + i * step > 0) heights.push_back(lens_.height_of(middle + i * step));
      for (const PlanePeak& peak : peaks(cone(spot, planes * step), local.spot_width / fine_samples, heights))
        intensity.push_back(peak.intensity);
      if (const auto width = half_maximum_width(intensity, std::ssize(heights) - 1 - planes))
        return *width * step;
      if (step > middle) break;
    }
    return {};
  }

 private:
  /// Where the light that leaves the aperture can be, up to this depth.
  Interval lit(double depth) {
    const SolvedFinite& solved = field_.solved();
    const Interval aperture = lens_.aperture;
    if (!slopes_) {
      // The mean kx of what leaves, from the phase between neighbouring samples.
      const Interval levels = solved.footprint().box.y;
      const double y = (lens_.direction > 0 ? levels.high : levels.low) +
                       lens_.direction * clear_height * solved.medium.wavelength;
      const double step = pi / (2 * lens_.wavenumber);
      const auto row =
          field_.rows({aperture.low, step, static_cast<Index>(aperture.length() / step) + 2}, {&y, 1}, 1);
      Complex turn = 0;
      for (std::size_t i = 1; i < row.size(); ++i) turn += std::conj(row[i - 1].z) * row[i].z;
      const double mean = slope_of(std::arg(turn) / (step * lens_.wavenumber));
      slopes_ = hull(Interval{0, 0}, {mean, mean});
      if (const auto* wave = std::get_if<PlaneWave>(&solved.source_spec)) {
        const double kx = HalfSpace(solved.medium, wave->from).k.real() * std::sin(wave->angle);
        const double slope = slope_of(kx / lens_.wavenumber);
        if (std::abs(kx) < lens_.wavenumber) slopes_ = hull(*slopes_, {slope, slope});
      }
    }
    const double room = spare_widths * lens_.spot_width, x = lens_.focus.x;
    const Interval rays =
        hull({aperture.low + depth * slopes_->low, aperture.high + depth * slopes_->high}, {x, x});
    return {rays.low - room, rays.high + room};
  }

  /// Where the light through `spot` can be, within `reach` of it along y.
  Interval cone(Point spot, double reach) const {
    const Interval aperture = lens_.aperture;
    const double slope = std::max(spot.x - aperture.low, aperture.high - spot.x) / lens_.depth_of(spot.y);
    const double half =
        reach * std::min(slope, steepest_slope) + spare_widths * lens_.aimed_at(spot).spot_width;
    return {spot.x - half, spot.x + half};
  }

  /// The peak of each plane within `x`, from samples that are `step` apart.
  std::vector<PlanePeak> peaks(Interval x, double step, std::span<const double> heights) {
    // One sample lies on the focus's axis, so that a symmetric spot is found on it.
    const double axis = lens_.focus.x;
    const Progression places{axis + step * std::floor((x.low - axis) / step), step,
                             static_cast<Index>(x.length() / step) + 3};
    std::vector<PlanePeak> found(heights.size());
    const Index together = std::max<Index>(1, samples_together / places.count);
    for (Index first = 0; first < std::ssize(heights); first += together) {
      const Index rows = std::min(together, std::ssize(heights) - first);
      const std::vector<Fields> values = field_.rows(places, heights.subspan(first, rows), 1);
      for (Index row = 0; row < rows; ++row) {
        const auto intensity = [&](Index i) { return std::norm(values[row * places.count + i].z); };
        PlanePeak& peak = found[first + row] = {{places[0].real(), heights[first + row]}, intensity(0)};
        for (Index i = 1; i < places.count; ++i) {
          const double here = intensity(i);
          if (here < intensity(i - 1) || (i + 1 < places.count && here < intensity(i + 1))) continue;
          const auto [shift, top] =
              i + 1 < places.count ? vertex(intensity(i - 1), here, intensity(i + 1)) : std::pair(0.0, here);
          if (top > peak.intensity) peak = {{places[i].real() + shift * step, peak.at.y}, top};
        }
      }
    }
    return found;
  }

  /// Closes in on the brightest point within `reach` of `start` along y.
  std::optional<Point> close_in(Point start, double reach) {
    // A scan that is brightest at one end is repeated from there. This bounds how far the search may walk so.
    for (int walks = 2 * planes_each_way;;) {
      const SincLens local = lens_.aimed_at(start);
      if (!(local.spot_width < widest_spot * lens_.spot_width)) return {};
      const double step = reach / planes_each_way, middle = lens_.depth_of(start.y);
      const bool fine = step <= fine_step * std::min(local.depth_of_focus(), nearest_share * middle);
      std::vector<double> heights;
      for (int i = -planes_each_way; i <= planes_each_way; ++i)
        if (i == 0 || contains(depths_, middle + i * step))
          heights.push_back(lens_.height_of(middle + i * step));
      const std::vector<PlanePeak> found =
          peaks(cone(start, reach), local.spot_width / (fine ? fine_samples : coarse_samples), heights);
      const auto best = std::ranges::max_element(found, {}, &PlanePeak::intensity);
      const double depth = lens_.depth_of(best->at.y);
      const bool at_end = best == found.begin() || best + 1 == found.end();
      start = best->at;
      if (at_end && contains(depths_, depth - step) && contains(depths_, depth + step)) {
        if (--walks == 0) return {};
      } else if (!fine) {
        reach = step * (1 + 1.0 / planes_each_way);
      } else if (at_end) {
        return {};
      } else {
        const double shift = vertex(best[-1].intensity, best->intensity, best[1].intensity).first;
        return Point{start.x + shift * (best[1].at.x - best[-1].at.x) / 2,
                     lens_.height_of(depth + shift * step)};
      }
    }
  }

  TotalField& field_;
  const SincLens& lens_;
  double focal_length_;
  Interval depths_;                 ///< Those that are searched.
  std::optional<Interval> slopes_;  ///< dx over the depth, of the light's main directions.
};

SpotCut cut_through(TotalField& field, const SincLens& lens, Point middle) {
  const Segment line = lens.aimed_at(middle).focal_line();
  SpotCut cut;
  for (const Fields& value : field.rows({line.first.x, line.step.x, line.count}, {&middle.y, 1}, 1))
    cut.intensity.push_back(std::norm(value.z));
  cut.step = line.step.x;
  cut.top = std::ranges::max_element(cut.intensity) - cut.intensity.begin();
  cut.peak = {line[cut.top].x, middle.y};
  return cut;
}

}  // namespace

double sinc_peak(Interval angles, double wavelength) {
  const auto [a, b] = angles;
  const double sines = std::sin(b) - std::sin(a),
               cosines = (b - a) / 2 + (std::sin(2 * b) - std::sin(2 * a)) / 4;
  return sines * sines / (wavelength * cosines);
}

void SincLens::aim() {
  const int layer = medium_->layer_at(focus.y);
  const double distance = std::abs(focus.y - exit_y);
  const Interval angles{std::atan2(aperture.low - focus.x, distance),
                        std::atan2(aperture.high - focus.x, distance)};
  wavenumber = std::abs(layer_wavenumber(*medium_, layer));
  sine = (std::sin(angles.high) - std::sin(angles.low)) / 2;
  spot_width = 2 * sinc_half_point / (wavenumber * sine);
  peak = power * std::abs(slope_divisor(*medium_, layer)) * sinc_peak(angles, medium_->wavelength);
}

Segment SincLens::focal_line() const {
  const double reach = spot_reach * spot_width;
  return evenly_spaced({focus.x - reach, focus.y}, {focus.x + reach, focus.y},
                       std::lround(2 * spot_reach * samples_per_spot) + 1);
}

LensFigures lens_figures(Observer& observer, TotalField& field, const SincLens& lens) {
  const auto figures_of = [&](const SpotCut& cut) {
    return plane_figures(lens, cut, [&](double reach) {
      const auto [x, y] = cut.peak;
      return lens.direction * observer.flux({x - reach, y}, {x + reach, y}) / lens.power;
    });
  };
  SpotCut cut = cut_through(field, lens, lens.focus);
  LensFigures figures;
  figures.ideal_spot_width = lens.spot_width;
  figures.strehl = lens.peak > 0 ? cut.intensity[cut.intensity.size() / 2] / lens.peak : 0;

  SpotSearch search(field, lens);
  const bool found = search.is_sharp() && cut.intensity[cut.top] > dominant_share * lens.peak;
  const std::optional<Point> spot = found ? search.near(cut.peak) : search.anywhere();
  // A focus within the device has no rays to follow.
  const bool stays = found || lens.depth_of(lens.focus.y) <= 0;
  const Point peak = stays ? cut.peak : search.on_focal_plane();
  if (std::abs(peak.x - lens.focus.x) > lens.spot_width) {
    SpotCut around = cut_through(field, lens, peak);
    // The search is coarser than the cut, and may have preferred a lobe that is nearly as bright.
    if (stays || around.intensity[around.top] > cut.intensity[cut.top]) cut = std::move(around);
  }
  static_cast<PlaneFigures&>(figures) = figures_of(cut);

  const SincLens on_peak = lens.aimed_at(cut.peak);
  const Progression x{-cut.step * static_cast<double>(cut.top), cut.step, std::ssize(cut.intensity)};
  std::vector<double> perfect;
  for (const double place : real_values(x)) perfect.push_back(on_peak.intensity(place));
  figures.mtf =
      modulation_transfer(on_peak, cut.intensity, perfect, [&](double rate) { return phasors(x, rate); });
  if (spot) {
    const SpotCut best = cut_through(field, lens, *spot);
    figures.best = {figures_of(best), spot->y, search.depth_of_focus(best.peak)};
  }
  return figures;
}

}  // namespace colonnade
