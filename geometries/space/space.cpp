// The rules of a job in three dimensions: z is up, and the device is made of posts. With a `period` they
// repeat.
#include "geometries/space/space.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "design/starts/posts/lens_of_posts.hpp"
#include "geometries/table.hpp"
#include "job/regions/posts/post_format.hpp"
#include "monitors/space/kinds.hpp"

namespace colonnade {
namespace {

/// In wavelengths. Under it a cell is lost in the rounding of its posts' walls. Over it the cell has more
/// than a hundred thousand orders, and is better solved as a device without a period.
constexpr Interval cell_widths{1e-3, 200};

CellVectors read_cell(const JsonOptions& job, const Problem& problem) {
  const bool has_vectors = job.holds_lists("period");
  const std::vector<Point> given =
      has_vectors ? job.points("period")
                  : std::vector<Point>{{job.point("period").x, 0}, {0, job.point("period").y}};
  const Point a = given[0], b = given[1];
  const double longest = std::max(std::hypot(a.x, a.y), std::hypot(b.x, b.y));
  const double area = std::abs(a.x * b.y - a.y * b.x);
  job.require(area > 1e-9 * longest * longest || !has_vectors, "period",
              "the two vectors must not lie on one line");
  for (const Case& which : problem.cases) {
    for (const double width : {longest / which.wavelength, area / longest / which.wavelength}) {
      if (contains(cell_widths, width)) continue;
      job.refuse(
          "period",
          fmt::format("that cell is {:.3g} wavelengths across, and it must lie between {:g} and {:g}. {}",
                      width, cell_widths.low, cell_widths.high, unit_hint));
    }
  }
  return {a, b};
}

void check_cell_light(const JsonOptions& keys) {
  if (keys.has("source")) {
    keys.object("source").require(
        keys.object("source").text("type") == "plane_wave", "type",
        R"(a job with a "period" needs a plane_wave, since no other source repeats)");
  }
  if (keys.has("objective")) {
    keys.object("objective")
        .require(keys.object("objective").text("type") != "strehl", "type",
                 R"(a structure with a "period" has no aperture. Use diffraction_order or intensity)");
  }
}

/// A polarization that no case takes is a slip for the direction of a dipole.
void check_polarizations(const JsonOptions& job, const Problem& problem) {
  const char* rule = R"(a dipole has none. Give the direction of its current by its "angle" and "azimuth")";
  const auto is_polarized = [](const Case& which) { return !which.polarization_name.empty(); };
  job.require(!job.has("polarization") || std::ranges::any_of(problem.cases, is_polarized), "polarization",
              rule);
  auto which = problem.cases.begin();
  job.for_each("cases", [&](const JsonOptions& keys) {
    keys.require(is_polarized(*which++) || !keys.has("polarization"), "polarization", rule);
  });
}

class SpaceGeometry final : public JobGeometry {
 public:
  SpaceGeometry(std::optional<CellVectors> cell, std::optional<double> aperture_area)
      : cell_(cell), aperture_area_(aperture_area) {}

  std::string_view name() const override { return "3d"; }
  std::string_view title() const override { return R"(a "3d" job)"; }
  Ends ends() const override { return {.cell = cell_}; }
  StartChoices starts() const override { return {{&lens_of_posts}, {&lens_of_posts}}; }
  bool is_finite() const override { return !cell_; }
  std::unique_ptr<CaseContext> context(const Problem& problem, const Case& which) const override {
    return space_context(problem, which, aperture_area_);
  }
  Monitor monitor(const std::string& name, const Options& keys) const override {
    keys.require(!cell_ || keys.text("type") != "far_field", "type",
                 R"(a structure with a "period" has no far field but its orders, which every result lists)");
    return read_space_monitor(name, keys);
  }
  void require_gradients() const override {
    throw InputError(fmt::format(R"(a "3d" job has no gradient: {}.)", only_simulated));
  }

  void check_structure(const JsonOptions& job, const Problem& problem) const override {
    const auto require_isotropic = [&](const JsonOptions& owner, const Material& material) {
      const Permittivity tensor = material.at(shortest_wavelength(problem) * problem.micrometres_per_unit);
      owner.require(tensor == Permittivity::isotropic(tensor.zz), "material",
                    R"(that is a crystal, and a "3d" job takes isotropic materials)");
    };
    std::size_t layer = 0, shape = 0, region = 0;
    job.for_each("background",
                 [&](const JsonOptions& keys) { require_isotropic(keys, problem.layers[layer++]); });
    job.for_each("shapes",
                 [&](const JsonOptions& keys) { require_isotropic(keys, problem.posts[shape++].material); });
    job.for_each("design", [&](const JsonOptions& keys) {
      require_isotropic(keys, problem.regions[region++].material);
    });
  }

  std::string savings(const Problem& /*problem*/) const override {
    return "a looser solver.accuracy, fewer posts, a design and a light with mirrors in x and y, or more "
           "memory";
  }

  std::string remarks(const Problem& problem) const override {
    std::size_t count = 0;
    for (const FixedPosts& posts : problem.posts) count += posts.group.posts->size();
    return count > problem.posts.size() ? fmt::format("Posts in the shapes: {}\n", count) : "";
  }

 private:
  std::optional<CellVectors> cell_;
  std::optional<double> aperture_area_;
};

void conform_to_space(Json& job, const Place& place, bool chose_polarization) {
  if (!chose_polarization) job.erase("polarization");
  for (const char* key : {"optimizer", "free"}) {
    if (job.contains(key)) place.key(key).refuse(job[key], fmt::format("{}. Take it out", only_simulated));
  }
}

std::shared_ptr<const JobGeometry> read_space(const JsonOptions& job, const Problem& problem) {
  job.require(job.text("symmetry") == "none", "symmetry",
              R"(in a "3d" job the solver finds the mirrors of the posts by itself. Take it out)");
  check_polarizations(job, problem);
  std::optional<double> area;
  job.for_each("design", [&](const JsonOptions& region) {
    region.choice("type", {"posts"});
    if (region.has("aperture")) area = std::max(area.value_or(0), read_aperture(region).area());
  });
  if (!job.has("period")) return std::make_shared<SpaceGeometry>(std::nullopt, area);
  for_each_light(job, check_cell_light);
  return std::make_shared<SpaceGeometry>(read_cell(job, problem), std::nullopt);
}

}  // namespace

const GeometryKind space_kind{[](const Json& job) { return job.value("geometry", "") == "3d"; },
                              conform_to_space, read_space, true};

}  // namespace colonnade
