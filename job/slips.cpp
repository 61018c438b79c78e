// The usual slips in a job that is valid, and probably not what its author meant.
#include <fmt/format.h>

#include <algorithm>

#include "core/accuracy.hpp"
#include "core/reach.hpp"
#include "job/contents.hpp"
#include "job/keys/keys.hpp"

namespace colonnade {
namespace {

/// In micrometres. Longer waves are given in mm.
constexpr double longest_wavelength = 100;
/// In micrometres. From the extreme ultraviolet on, no solid has a higher index than this. So a shorter
/// wavelength with such a material was meant for light, in another unit.
constexpr double extreme_ultraviolet = 0.03, highest_x_ray_index = 1.2;
/// In micrometres. Nothing is smaller than an atom, and no device is as small as a molecule.
constexpr double atom = 1e-4, molecule = 2e-3;
/// In wavelengths. The next unit is 1,000 times larger or smaller, which takes real devices past these.
constexpr double most_delay = 30, least_thickness = 0.003, least_size = 0.05;
/// A focus this many widths of the device away is suspect, if the device is too small to focus there at all.
constexpr double usual_focus_distance = 200;
/// One slip repeats for every case, and more than a few only hide the others.
constexpr std::size_t most_warnings = 20;

/// Whether the posts differ from some layer that they reach into.
bool shows_in(const Medium& medium, const PostGroup& group) {
  for (int layer = medium.layer_at(group.z.low); layer <= medium.layer_at(group.z.high); ++layer) {
    if (intersection(layer_span(medium, layer), group.z).length() > same_height * medium.wavelength &&
        medium.permittivity[layer] != group.permittivity)
      return true;
  }
  return false;
}

class SlipFinder {
 public:
  explicit SlipFinder(const Job::Contents& job) : job_(job), wavelength_(shortest_wavelength(job.problem)) {
    const Scene scene = scene_of(job.problem, job.problem.cases.front());
    for (const Shape& shape : scene.shapes) boxes_.push_back(bounds(shape.outline));
    for (const PillarRow& row : scene.rows) boxes_.push_back(bounds(row));
    for (const PostGroup& group : scene.posts) boxes_.push_back(bounds(group));
    for (const Box& box : boxes_)
      whole_ = &box == boxes_.data() ? box : Box{hull(whole_.x, box.x), hull(whole_.y, box.y)};
    posts_ = scene.posts;
  }

  std::vector<std::string> find() {
    const Problem& problem = job_.problem;
    check_sizes();
    check_posts();
    for (const Case& which : problem.cases) {
      check_wavelength(which);
      if (problem.combine == Combine::Worst && which.weight != 0 && which.weight != 1) {
        add("With \"combine\": \"worst\", a weight has no effect, except that 0 leaves a case out.");
      }
      if (which.objective) check_focus(*which.objective);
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
    if (warnings_.size() < most_warnings && std::ranges::count(warnings_, text) == 0) {
      warnings_.push_back(std::move(text));
    }
  }

  /// The lowest and the highest index of the job's materials.
  Interval indices(const Case& which) const {
    Interval range{1, 1};
    for (const auto& entry : job_.materials) {
      const double index = std::sqrt(entry.second.at(which.wavelength * job_.unit.micrometres).zz).real();
      range = hull(range, {index, index});
    }
    return range;
  }

  void check_wavelength(const Case& which) {
    const double micrometres = which.wavelength * job_.unit.micrometres;
    if ((micrometres < extreme_ultraviolet && indices(which).high > highest_x_ray_index) ||
        (micrometres > longest_wavelength && job_.unit.name != "mm")) {
      add(fmt::format(
          "A wavelength of {:g} {} is unusual for light in these materials, and looks like another unit. {}",
          which.wavelength, job_.unit.name, unit_hint));
    }
  }

  void check_sizes() {
    if (boxes_.empty()) return;
    const Problem& problem = job_.problem;
    const auto thinner = [](const Box& a, const Box& b) { return a.y.length() < b.y.length(); };
    const double thickness = std::ranges::max(boxes_, thinner).y.length(), unit = job_.unit.micrometres;
    const double size = std::max(job_.geometry->width(whole_.x), whole_.y.length());
    const auto is_subatomic = [&](const DesignRegion& region) {
      return region.kind->min_feature() * unit < atom;
    };
    // A thin film is common. One that is thinner than an atom, or is to be patterned more finely, is not.
    const bool too_thin = thickness < least_thickness * wavelength_ &&
                          (thickness * unit < atom || std::ranges::any_of(problem.regions, is_subatomic));
    if (thickness > 0 && (too_thin || thickness * std::min(indices(problem.cases.front()).length(), 1.0) >
                                          most_delay * wavelength_)) {
      add(fmt::format("The thickest shape is {:.3g} wavelengths thick, which looks like another unit. {}",
                      thickness / wavelength_, unit_hint));
    } else if (size > 0 && size * unit < molecule && size < least_size * wavelength_) {
      add(fmt::format("The device is only {:.3g} wavelengths across, which looks like another unit. {}",
                      size / wavelength_, unit_hint));
    }
  }

  void check_posts() {
    if (posts_.empty()) return;
    std::vector<bool> shows(posts_.size());
    for (const Case* which : distinct_media(job_.problem)) {
      const Medium medium = medium_of(job_.problem, *which);
      const Scene scene = scene_of(job_.problem, *which);
      for (std::size_t i = 0; i < shows.size(); ++i) shows[i] = shows[i] || shows_in(medium, scene.posts[i]);
    }
    for (std::size_t i = 0; i < shows.size(); ++i) {
      const PostGroup& group = posts_[i];
      if (const double size = largest_size(group) / wavelength_; size < least_thickness) {
        add(fmt::format("No post of {} is over {:.2g} wavelengths across, which looks like another unit. {}",
                        group.name, size, unit_hint));
      }
      if (shows[i]) continue;
      add(fmt::format(
          "At z = [{:g}, {:g}] the background has the material of {} already, so that changes nothing. "
          "A hole needs the z of its layer.",
          group.z.low, group.z.high, group.name));
    }
  }

  void check_focus(const Objective& objective) {
    if (const auto focus = posts_.empty() ? std::nullopt : objective.space_focus()) {
      const auto [x, y, z] = focus->at;
      check_focus({x, z}, fmt::format("[{:g}, {:g}, {:g}]", x, y, z));
    } else if (const auto point = objective.focus()) {
      check_focus(*point, fmt::format("[{:g}, {:g}]", point->x, point->y));
    }
  }

  /// The y of `focus` is its height.
  void check_focus(Point focus, const std::string& shown) {
    // A periodic structure has no focus, only a point of interest.
    if (boxes_.empty() || !job_.geometry->is_finite()) return;
    const auto holds = [&](const Box& box) { return contains(box.x, focus.x) && contains(box.y, focus.y); };
    if (std::ranges::any_of(boxes_, holds)) {
      add(fmt::format("The focus {} lies inside the device.", shown));
    } else if (const double width = std::max(whole_.x.length(), wavelength_);
               std::abs(focus.y - whole_.y.middle()) >
               width * std::max(usual_focus_distance, width / wavelength_)) {
      add(fmt::format(
          "The focus {} is very far from a device {:g} {} wide, which looks like another unit. {}", shown,
          whole_.x.length(), job_.unit.name, unit_hint));
    }
  }

  const Job::Contents& job_;
  double wavelength_;
  std::vector<Box> boxes_;
  Box whole_;
  std::vector<PostGroup> posts_;
  std::vector<std::string> warnings_;
};

}  // namespace

std::vector<std::string> find_slips(const Job::Contents& job) {
  return SlipFinder(job).find();
}

}  // namespace colonnade
