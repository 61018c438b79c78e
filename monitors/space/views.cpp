// The views of posts that the report draws.
#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "monitors/space/survey.hpp"
#include "solver/interface/solver.hpp"

namespace colonnade {
namespace {

/// A picture of outlines has room for so many posts, and a map of sizes for so many pixels on a side.
constexpr Index most_outlines = 2'500, most_size_pixels = 400;
/// A pixel of that map is at least so many mean pitches wide, so that none within the device is empty.
constexpr double pitches_per_pixel = 1.5;
/// The cut reaches so many wavelengths over and under the posts, which is within the zone of one solve.
constexpr double cut_room = 0.35;
/// In wavelengths. An array up to this width gets a cut, with this much room at each end. That of a wider
/// cell shows its middle.
constexpr double widest_array_cut = 4, cut_margin = 0.5, widest_cell_cut = 6;
constexpr Index cut_columns = 121, cut_rows = 48;
/// The sky has so many samples for each lobe, and between so many on a side.
constexpr double sky_samples = 2;
constexpr Interval sky_side{61, 129};
/// Between two polls.
constexpr std::size_t directions_together = 1 << 16;

/// Along x or y, whichever is further.
double distance_from_middle(const Box& plan, const Post& post) {
  return std::max(std::abs(post.at.x - plan.x.middle()), std::abs(post.at.y - plan.y.middle()));
}

void record_outlines(const std::vector<PostGroup>& groups, const Box& plan, const Recorder& view) {
  std::vector<double> distances;
  for (const PostGroup& group : groups)
    for (const Post& post : *group.posts) distances.push_back(distance_from_middle(plan, post));
  const auto last = distances.begin() + std::min(most_outlines, std::ssize(distances)) - 1;
  std::ranges::nth_element(distances, last);
  std::vector<double> x, y, length, width, rotation, corner_radius, is_ellipse, foot, top, taper;
  for (const PostGroup& group : groups) {
    for (const Post& post : *group.posts) {
      if (distance_from_middle(plan, post) > *last) continue;
      x.push_back(post.at.x);
      y.push_back(post.at.y);
      length.push_back(post.length);
      width.push_back(post.width);
      rotation.push_back(post.rotation / radians(1));
      corner_radius.push_back(std::min(group.corner_radius, std::min(post.length, post.width) / 2));
      is_ellipse.push_back(group.shape == PostShape::Rectangle ? 0 : 1);
      foot.push_back(group.z.low);
      top.push_back(group.z.high);
      taper.push_back(group.taper / radians(1));
    }
  }
  view.attribute("posts", static_cast<double>(distances.size()));
  view.lengths("x", x);
  view.lengths("y", y);
  view.lengths("length", length);
  view.lengths("width", width);
  view.lengths("corner_radius", corner_radius);
  view.lengths("foot", foot);
  view.lengths("top", top);
  view.reals("taper", taper, "degree");
  view.reals("rotation", rotation, "degree");
  view.reals("is_ellipse", is_ellipse);
}

/// In each pixel, the mean of sqrt(length width), and the mean direction of the lengths.
void record_sizes(const std::vector<PostGroup>& groups, const Box& plan, double posts, const Recorder& view) {
  const double pixel = std::max(pitches_per_pixel * std::sqrt(plan.x.length() * plan.y.length() / posts),
                                std::max(plan.x.length(), plan.y.length()) / most_size_pixels);
  const auto centres = [&](Interval range) {
    const double count = std::ceil(range.length() / pixel);
    return Ticks{range.middle() - pixel * (count - 1) / 2, pixel, static_cast<Index>(count)};
  };
  const auto nearest = [&](const Ticks& ticks, double at) {
    return std::clamp<Index>(std::llround((at - ticks.first) / pixel), 0, ticks.count - 1);
  };
  const Ticks x = centres(plan.x), y = centres(plan.y);
  std::vector<double> size(x.count * y.count), count(size.size()), rotation(size.size());
  std::vector<Complex> direction(size.size());
  for (const PostGroup& group : groups) {
    for (const Post& post : *group.posts) {
      const Index i = nearest(y, post.at.y) * x.count + nearest(x, post.at.x);
      size[i] += std::sqrt(post.length * post.width);
      count[i] += 1;
      // Half a turn leaves a post as it was.
      if (post.rotation != 0 || post.length != post.width) direction[i] += std::polar(1.0, 2 * post.rotation);
    }
  }
  for (std::size_t i = 0; i < size.size(); ++i) {
    size[i] = count[i] > 0 ? size[i] / count[i] : NAN;
    rotation[i] = count[i] > 0 ? std::arg(direction[i]) / radians(2) : NAN;
  }
  view.attribute("pixel", pixel);
  view.lengths("x", values_of(x));
  view.lengths("y", values_of(y));
  view.table("size", {y.count, x.count}, size, view.unit());
  view.table("rotation", {y.count, x.count}, rotation, "degree");
}

}  // namespace

void record_layout(const SolvedCase& solved, const Recorder& views) {
  const std::vector<PostGroup> groups = drawn_posts(solved.scene.posts, solved.edges);
  Index posts = 0;
  for (const PostGroup& group : groups) posts += std::ssize(*group.posts);
  if (posts == 0) return;
  const Box plan = PostsLight(solved).plan;
  record_outlines(groups, plan, views.group("layout", "outlines"));
  if (posts > most_outlines)
    record_sizes(groups, plan, static_cast<double>(posts), views.group("sizes", "sizes"));
}

std::optional<AxisPlane> cut_of(const Setting& setting) {
  // The solve for the near field grows far faster with the accuracy than the device's own.
  if (setting.accuracy < default_accuracy) return {};
  const double wavelength = setting.medium.wavelength;
  std::optional<Box> plan;
  for (const PostGroup& group : setting.scene.posts) {
    if (group.posts->empty()) continue;
    const Box own = plan_of(group);
    plan = plan ? Box{hull(plan->x, own.x), hull(plan->y, own.y)} : own;
  }
  if (!plan) return {};
  double width = plan->x.length() + 2 * cut_margin * wavelength;
  if (const std::optional<CellVectors>& cell = setting.ends.cell) {
    width = std::min(std::max(std::abs((*cell)[0].x), std::abs((*cell)[1].x)), widest_cell_cut * wavelength);
  } else if (std::max(plan->x.length(), plan->y.length()) > widest_array_cut * wavelength) {
    return {};
  }
  double y = 0, least = HUGE_VAL;
  for (const PostGroup& group : setting.scene.posts) {
    for (const Post& post : *group.posts) {
      if (distance_from_middle(*plan, post) < least) y = post.at.y;
      least = std::min(least, distance_from_middle(*plan, post));
    }
  }
  const Interval heights = heights_of(setting.scene.posts);
  const double x = plan->x.middle(), room = cut_room * wavelength;
  return AxisPlane{{ticks_over({x - width / 2, x + width / 2}, cut_columns), Ticks{y},
                    ticks_over({heights.low - room, heights.high + room}, cut_rows)},
                   1};
}

void record_cut(Observer& observer, const Recorder& views, CaseMeasurements& out) {
  const std::optional<AxisPlane> plane = cut_of(observer.solved.setting);
  if (!plane) return;
  const auto& [x, y, z] = plane->ticks;
  // One point calls for the solve. If that fails, a picture that nobody asked for must not end the run.
  try {
    observer.at(std::array{SpacePoint{x[x.count / 2], y.first, z.first}});
  } catch (const RunError& error) {
    out.warnings.push_back(std::string("There is no view of the near field: ") + error.what());
    return;
  }
  record_plane(observer, views.group("near_field", "plane"), *plane);
}

FieldSamples far_amplitudes(const Observer& observer, std::vector<SpaceDirection> directions) {
  for (auto& [angle, azimuth] : directions) {
    angle = std::remainder(angle, 2 * pi);
    if (angle < 0) azimuth += pi;
    angle = std::abs(angle);
  }
  const SolvedCase& solved = observer.solved;
  const auto& parts = std::get<const SolvedSpace<ArrayLight>*>(solved.kind())->parts;
  FieldSamples amplitudes(2 * parts.size());
  for (std::size_t first = 0; first < directions.size(); first += directions_together) {
    const auto some =
        std::span(directions).subspan(first, std::min(directions_together, directions.size() - first));
    for (std::size_t part = 0; part < parts.size(); ++part) {
      observer.poll();
      for (const Jones& light : parts[part]->leaving(some))
        for (const std::size_t c : {0, 1})
          amplitudes[2 * part + c].push_back(solved.medium.wavelength * light[c]);
    }
  }
  return amplitudes;
}

double radiant_intensity(const FieldSamples& amplitudes, Index direction) {
  double sum = 0;
  for (const std::vector<Complex>& component : amplitudes) sum += std::norm(component[direction]);
  return 2 * sum / static_cast<double>(amplitudes.size());
}

void record_sky(const Observer& observer, const Recorder& views) {
  const double lobes = 2 * observer.conventions.lobes_per_radian;
  const Index side = static_cast<Index>(std::clamp(sky_samples * lobes, sky_side.low, sky_side.high)) | 1;
  const Ticks cosines = ticks_over({-1, 1}, side);
  std::vector<SpaceDirection> directions;
  std::vector<Index> pixels;
  for (Index i = 0; i < side * side; ++i) {
    const Complex level{cosines[i % side], cosines[i / side]};
    if (std::abs(level) > 1 - cosines.step / 4) continue;
    pixels.push_back(i);
    const double angle = std::asin(std::abs(level));
    directions.insert(directions.end(), {{pi - angle, std::arg(level)}, {angle, std::arg(level)}});
  }
  const FieldSamples amplitudes = far_amplitudes(observer, directions);
  const Recorder view = views.group("far_field", "sky");
  view.attribute("samples_per_lobe", static_cast<double>(side) / std::max(lobes, 1.0));
  view.reals("cosine", values_of(cosines));
  for (const Index above : {0, 1}) {
    std::vector<double> power(side * side, NAN);
    for (Index i = 0; i < std::ssize(pixels); ++i)
      power[pixels[i]] = radiant_intensity(amplitudes, 2 * i + above);
    view.table(above == 1 ? "above" : "below", {side, side}, power, view.unit() + "^2/sr");
  }
}

}  // namespace colonnade
