#include "job/slips.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/accuracy.hpp"
#include "job/contents.hpp"
#include "job/keys/extent.hpp"

namespace colonnade {
namespace {

/// Optics from the far ultraviolet to the far infrared, in micrometres. Longer waves are given in mm.
constexpr Interval usual_wavelengths{0.1, 100};
/// Sizes in wavelengths. The next unit is 1,000 times larger or smaller, which takes real devices past these.
constexpr Interval usual_thickness{0.003, 30};
constexpr double usual_least_width = 0.05;
/// A focus this many widths of the device away has a numerical aperture too small to focus at all.
constexpr double usual_focus_distance = 200;
/// One slip repeats for every case, and more than a few only hide the others.
constexpr std::size_t most_warnings = 20;

class SlipFinder {
 public:
  explicit SlipFinder(const Job::Contents& job)
      : job_(job),
        wavelength_(shortest_wavelength(job.problem)),
        boxes_(boxes_of(scene_of(job.problem, job.problem.cases.front()))),
        whole_(hull(boxes_)) {}

  std::vector<std::string> find() {
    const Problem& problem = job_.problem;
    check_sizes();
    for (const Case& which : problem.cases) {
      check_wavelength(which.wavelength);
      if (problem.combine == Combine::Worst && which.weight != 0 && which.weight != 1) {
        add("With \"combine\": \"worst\", a weight has no effect, except that 0 leaves a case out.");
      }
      if (const auto focus = which.objective ? which.objective->focus() : std::nullopt) check_focus(*focus);
    }
    for (const Case* which : distinct_media(problem)) {
      if (auto text = gain_warning(medium_of(problem, *which), scene_of(problem, *which)))
        add(std::move(*text));
    }
    for (std::string& text : doubts(problem, base_fidelity(problem))) add(std::move(text));
    return std::move(warnings_);
  }

 private:
  void add(std::string text) {
    if (warnings_.size() < most_warnings && std::count(warnings_.begin(), warnings_.end(), text) == 0) {
      warnings_.push_back(std::move(text));
    }
  }

  void check_wavelength(double wavelength) {
    const double micrometres = wavelength * job_.unit.micrometres;
    if (micrometres < usual_wavelengths.low ||
        (micrometres > usual_wavelengths.high && job_.unit.name != "mm")) {
      add(fmt::format("A wavelength of {:g} {} is unusual for light, and looks like another unit. {}",
                      wavelength, job_.unit.name, unit_hint));
    }
  }

  void check_sizes() {
    if (boxes_.empty()) return;
    const auto thinner = [](const Box& a, const Box& b) { return a.y.length() < b.y.length(); };
    const double thickness =
        std::max_element(boxes_.begin(), boxes_.end(), thinner)->y.length() / wavelength_;
    if (thickness > 0 && (thickness < usual_thickness.low || thickness > usual_thickness.high)) {
      add(fmt::format("The thickest shape is {:.3g} wavelengths thick, which looks like another unit. {}",
                      thickness, unit_hint));
    } else if (const double width = job_.problem.period.value_or(whole_.x.length()) / wavelength_;
               width > 0 && width < usual_least_width) {
      add(fmt::format("The device is only {:.3g} wavelengths wide, which looks like another unit. {}", width,
                      unit_hint));
    }
  }

  void check_focus(Point focus) {
    // A periodic structure has no focus, only a point of interest.
    if (boxes_.empty() || job_.problem.period) return;
    const auto holds = [&](const Box& box) {
      return overlap(box.x, {focus.x, focus.x}) && overlap(box.y, {focus.y, focus.y});
    };
    if (std::any_of(boxes_.begin(), boxes_.end(), holds)) {
      add(fmt::format("The focus [{:g}, {:g}] lies inside the device.", focus.x, focus.y));
    } else if (std::abs(focus.y - whole_.y.middle()) >
               usual_focus_distance * std::max(whole_.x.length(), wavelength_)) {
      add(fmt::format(
          "The focus [{:g}, {:g}] is very far from a device {:g} {} wide, which looks like another unit. {}",
          focus.x, focus.y, whole_.x.length(), job_.unit.name, unit_hint));
    }
  }

  const Job::Contents& job_;
  double wavelength_;
  std::vector<Box> boxes_;
  Box whole_;
  std::vector<std::string> warnings_;
};

}  // namespace

std::vector<std::string> find_slips(const Job::Contents& job) {
  return SlipFinder(job).find();
}

}  // namespace colonnade
