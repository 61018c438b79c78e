#include "solver/interface/slicing_solver.hpp"

namespace colonnade {
namespace {

/// The slicing's richness at a solver's level for the default accuracy. The level that checks it then has 1.
constexpr double usual_richness = 1.5;

class SlicedDiscretization final : public Discretization {
 public:
  SlicedDiscretization(Slicing slicing, std::unique_ptr<Discretization> plain)
      : slicing_(std::move(slicing)), plain_(std::move(plain)) {}

  void solve(const Task& task, std::int64_t& hint) override {
    const Slicing::Design design = slicing_.design(task.values);
    Task sliced{design.edges,   task.lights, task.gradient, task.sensitivity,
                task.tolerance, task.score,  task.visit};
    sliced.deliver = [&](std::size_t light, Answer answer) {
      answer.derivatives = slicing_.pull_back(answer.derivatives, design, task.values);
      task.deliver(light, std::move(answer));
    };
    plain_->solve(sliced, hint);
  }
  Timings timings() const override { return plain_->timings(); }

 private:
  Slicing slicing_;
  std::unique_ptr<Discretization> plain_;
};

/// With bare, upright pillars, and each shape and row in its place in the list.
Setting without_profiles(Setting setting) {
  for (PillarRow& row : setting.scene.rows) row.profile = {};
  for (Shape& shape : setting.scene.shapes) {
    if (const auto* polygon = std::get_if<Polygon>(&shape.outline); polygon != nullptr && polygon->pillar) {
      const Box box = bounds(shape.outline);
      shape.outline = Rectangle{box.x, box.y};
    }
  }
  return setting;
}

}  // namespace

Slicing SlicingSolver::slicing(const Setting& setting, double level) const {
  Setting usual = setting;
  usual.accuracy = default_accuracy;
  return {setting, usual_richness * level / default_level(usual), trapezoids_};
}

std::optional<std::string> SlicingSolver::objection(const Setting& setting, double level) const {
  if (!slices(setting)) return plain_.objection(setting, level);
  if (auto reason = plain_.objection(without_profiles(setting), level)) return reason;
  const auto reason = plain_.objection(sliced(setting, level), level);
  return reason ? "with each coat, and each step of a taper, counted as a row of its own, " + *reason
                : reason;
}

std::vector<std::string> SlicingSolver::doubts(const Setting& setting, double level) const {
  return slices(setting) ? plain_.doubts(sliced(setting, level), level) : plain_.doubts(setting, level);
}

double SlicingSolver::default_level(const Setting& setting) const {
  if (!slices(setting)) return plain_.default_level(setting);
  return plain_.default_level(Slicing(setting, 0, trapezoids_).apply(setting));
}

double SlicingSolver::resolution(const Setting& setting, double level) const {
  return slices(setting) ? plain_.resolution(sliced(setting, level), level)
                         : plain_.resolution(setting, level);
}

Cost SlicingSolver::predict(const Setting& setting, double level, bool gradient, int designs) const {
  return slices(setting) ? plain_.predict(sliced(setting, level), level, gradient, designs)
                         : plain_.predict(setting, level, gradient, designs);
}

std::unique_ptr<Discretization> SlicingSolver::discretize(Setting setting, double level) const {
  if (!slices(setting)) return plain_.discretize(std::move(setting), level);
  Slicing steps = slicing(setting, level);
  auto plain = plain_.discretize(steps.apply(std::move(setting)), level);
  return std::make_unique<SlicedDiscretization>(std::move(steps), std::move(plain));
}

}  // namespace colonnade
