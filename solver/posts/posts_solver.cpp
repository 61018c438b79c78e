#include "solver/posts/posts_solver.hpp"

#include <cmath>

#include "colonnade/errors.hpp"
#include "core/accuracy.hpp"
#include "core/machine/stopwatch.hpp"
#include "solver/posts/array/array.hpp"
#include "solver/posts/cell/cell.hpp"
#include "solver/posts/prediction.hpp"

namespace colonnade::posts {
namespace {

/// The lights of a cell that are solved together. Those of one direction share their work, and each keeps its
/// amplitudes until it has been measured.
constexpr std::size_t lights_at_once = 8;

Complex amplitude_of(const CellLight& light, const Measurement& measurement, double /*wavelength*/) {
  const auto& wanted = std::get<CrossedOrder>(measurement);
  for (const SpaceOrder& order : light.orders()) {
    const double size = std::norm(order.parts[0]) + std::norm(order.parts[1]);
    if (order.side == wanted.towards && order.number == std::array{wanted.m, wanted.n} && size > 0)
      return std::sqrt(order.efficiency / size) *
             (std::conj(wanted.x) * order.parts[0] + std::conj(wanted.y) * order.parts[1]);
  }
  return 0;
}

/// A finite device's only measurement beside its fields is a dipole's power.
Complex amplitude_of(const ArrayLight& light, const Measurement& /*measurement*/, double wavelength) {
  return light.power().incident * wavelength * wavelength;
}

template <class Part>
void measure(const Part& light, std::span<const Measurement> measurements, double wavelength,
             std::vector<Complex>& amplitudes) {
  std::vector<SpacePoint> points;
  for (const Measurement& each : measurements) {
    if (const auto* field = std::get_if<SpaceField>(&each))
      points.push_back({field->at.x / wavelength, field->at.y / wavelength, field->z / wavelength});
  }
  const std::vector<SpaceFields> fields = points.empty() ? std::vector<SpaceFields>() : light.at(points);
  auto next = fields.begin();
  for (const Measurement& each : measurements) {
    const auto* field = std::get_if<SpaceField>(&each);
    amplitudes.push_back(field != nullptr ? (*next++)[static_cast<std::size_t>(field->component)]
                                          : amplitude_of(light, each, wavelength));
  }
}

/// A device is not shared between processes, so each one of a team solves all of it.
class PostsDiscretization final : public Discretization {
 public:
  PostsDiscretization(Setting setting, double level) : setting_(std::move(setting)), level_(level) {}

  void solve(const Task& task, std::int64_t& /*hint*/) override {
    if (task.gradient) throw InputError("posts can be simulated, but not yet optimized");
    const Stopwatch watch(seconds_);
    std::vector<PostGroup> groups = drawn_posts(setting_.scene.posts, task.values);
    if (setting_.ends.cell) return solve_cells(task, groups);
    PostArray array(setting_, std::move(groups), level_, task.tolerance);
    for (const std::size_t light : task.lights) {
      std::vector<std::unique_ptr<SolvedArrayLight>> parts;
      for (const SpaceSource& source : parts_of(setting_, setting_.lights[light]))
        parts.push_back(array.solve(source));
      finish<ArrayLight>(task, light, parts.front()->extent, std::span(parts));
    }
  }

  Timings timings() const override { return {0, {{"solve", seconds_}}}; }

 private:
  void solve_cells(const Task& task, const std::vector<PostGroup>& groups) const {
    const Device device = make_device(setting_, groups, walls::richness_of(level_));
    Plan plan = make_plan(device, level_);
    plan.residual = task.tolerance.value_or(plan.residual);
    for (std::span<const std::size_t> rest = task.lights; !rest.empty();) {
      const std::span<const std::size_t> lights = rest.first(std::min(rest.size(), lights_at_once));
      rest = rest.subspan(lights.size());
      std::vector<SpaceSource> sources;
      std::vector<std::size_t> firsts{0};
      for (const std::size_t light : lights) {
        std::ranges::copy(parts_of(setting_, setting_.lights[light]), std::back_inserter(sources));
        firsts.push_back(sources.size());
      }
      const auto solved = solve_cell(device, plan, sources, setting_, groups);
      for (std::size_t i = 0; i < lights.size(); ++i)
        finish<CellLight>(task, lights[i], device.extent,
                          std::span(solved).subspan(firsts[i], firsts[i + 1] - firsts[i]));
    }
  }

  template <class Part>
  void finish(const Task& task, std::size_t number, const Extent3d& extent, const auto& solved) const {
    const Light& light = setting_.lights[number];
    const std::size_t each = light.measurements.size() / solved.size();
    std::vector<const Part*> parts;
    std::vector<Complex> amplitudes;
    Answer answer;
    for (const auto& part : solved) {
      measure<Part>(*part, std::span(light.measurements).subspan(parts.size() * each, each),
                    setting_.medium.wavelength, amplitudes);
      parts.push_back(part.get());
      answer.error = std::max(answer.error, part->residual);
      answer.steps += part->steps;
    }
    // All processes must take the same decisions from these.
    if (setting_.team->rank() != 0) std::ranges::fill(amplitudes, 0);
    sum_over(*setting_.team, amplitudes);
    task.score(number, amplitudes);
    if (task.visit && setting_.team->rank() == 0)
      task.visit(number, SolvedSpace<Part>(setting_, light, task.values, extent, parts));
    task.deliver(number, std::move(answer));
  }

  Setting setting_;
  double level_, seconds_ = 0;
};

class PostsSolver final : public Solver {
 public:
  /// The work grows as the sixth power of the level, so short steps are cheapest.
  PostsSolver()
      : Solver({.name = "posts",
                .title = "the solver for posts",
                .resolution_unit = "basis functions per wavelength of height",
                .remedy = "A lower solver.accuracy starts from more modes, orders and currents",
                .convergence_rates = {rim_error_power, rim_error_power},
                .longest_refinement = 1.3}) {}

  std::optional<std::string> objection(const Setting& setting, double level) const override {
    if (auto reason = beyond_maxwell(setting.medium, setting.scene)) return reason;
    try {
      if (!setting.ends.cell)
        return PostArray(setting, setting.scene.posts, level).objection(all_parts(setting));
      const Device device = make_device(setting, setting.scene.posts, walls::richness_of(level));
      const Plan plan = make_plan(device, level);
      if (auto reason = too_large(device, plan)) return reason;
      return cell_objection(device, plan, all_parts(setting));
    } catch (const InputError& error) {
      return error.what();
    }
  }

  std::vector<std::string> doubts(const Setting& /*setting*/, double /*level*/) const override { return {}; }

  double default_level(const Setting& setting) const override { return walls::level_for(setting.accuracy); }

  double resolution(const Setting& setting, double level) const override {
    // The slabs depend on the groups alone.
    std::vector<PostGroup> groups = setting.scene.posts;
    for (PostGroup& group : groups) group.posts = std::make_shared<const std::vector<Post>>();
    const Device device = make_device(setting, groups, walls::richness_of(level));
    double degrees = 0;
    for (const walls::Element& element : elements_of(device, walls::richness_of(level)))
      degrees += element.degree;
    return std::round(10 * degrees / (device.faces.back() - device.faces.front())) / 10;
  }

  Cost predict(const Setting& setting, double level, bool /*gradient*/, int designs) const override {
    Cost cost = predicted_cost(setting, level);
    // Nothing is kept from one design to the next.
    cost.setup_seconds *= designs;
    cost.kept_bytes = 0;
    return cost;
  }

  std::unique_ptr<Discretization> discretize(Setting setting, double level) const override {
    return std::make_unique<PostsDiscretization>(std::move(setting), level);
  }
};

}  // namespace
}  // namespace colonnade::posts

const colonnade::Solver& colonnade::posts_solver() {
  static const posts::PostsSolver solver;
  return solver;
}
