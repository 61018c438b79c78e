#include "solver/posts/cell/cell.hpp"

#include <algorithm>
#include <mutex>

#include "colonnade/errors.hpp"
#include "solver/posts/cell/lit_cell.hpp"
#include "solver/posts/near/zones.hpp"

namespace colonnade::posts {
namespace {

/// Of the plan's residual. A step costs little here, and the orders err by about the residual itself.
constexpr double residual_share = 0.1;
/// A bare stack costs next to nothing, and with so many more degrees its error is that of rounding.
constexpr int bare_degrees = 10;

Plan plan_of_cell(const Device& device, Plan plan) {
  plan.residual *= residual_share;
  if (device.posts.empty())
    for (walls::Element& element : plan.basis.elements) element.degree += bare_degrees;
  return plan;
}

SpaceWave direction_of(const SpaceSource& source) {
  const auto& wave = std::get<SpaceWave>(source);
  return {wave.angle, wave.angle == 0 ? 0 : wave.azimuth, wave.from};
}

/// Constructs a solved cell, whose last argument says whether its walls are fine. The usual walls of ellipses
/// and rectangles are solved in single precision. Beside a guided mode or a sharp resonance their rounding
/// keeps the residual from falling, and then the fine ones serve.
template <class Solved, class... Arguments>
std::shared_ptr<const Solved> converged(const Device& device, const Arguments&... arguments) {
  try {
    return std::make_shared<const Solved>(arguments..., false);
  } catch (const RunError&) {
    if (device.all_round()) throw;
  }
  return std::make_shared<const Solved>(arguments..., true);
}

/// What all lights of one direction share.
struct SolvedDirection {
  SolvedDirection(const Device& device, const Plan& plan, const SpaceWave& wave, const Setting& setting,
                  std::vector<PostGroup> groups, bool fine_walls)
      : setting(setting),
        groups(std::move(groups)),
        wave(wave),
        cell(device, plan_of_cell(device, plan), wave, setting, fine_walls),
        both(cell.solve_both()) {}

  const Setting& setting;
  const std::vector<PostGroup> groups;
  const SpaceWave wave;
  const LitCell cell;
  const BothLights both;
};

/// The same light once more, in a basis that holds the points near the posts.
class NearCell {
 public:
  NearCell(const SolvedDirection& solved, Jones polarization, const NearFrame& frame, bool fine_walls)
      : cell_(lit_again(solved, frame, fine_walls)),
        amplitudes_(cell_.solve(polarization)),
        bare_(cell_.bare_field(polarization)),
        added_(
            added_by_posts(cell_.device, cell_.plan, *cell_.assembly(), amplitudes_, solved.setting.poll)) {}

  std::vector<SpaceFields> at(std::span<const SpacePoint> points) const {
    std::vector<Point> sites;
    std::vector<SpacePoint> within;
    for (const SpacePoint point : points) {
      const Point site = sites.emplace_back(cell_.lattice().site_of({point.x, point.y}));
      within.push_back({point.x - site.x, point.y - site.y, point.z});
    }
    std::vector<SpaceFields> fields = bare_.at(points);
    const std::vector<SpaceFields> added = added_(within);
    for (std::size_t i = 0; i < fields.size(); ++i) {
      const Complex phase = cell_.lattice().phase(sites[i]);
      for (std::size_t part = 0; part < fields[i].size(); ++part) fields[i][part] += phase * added[i][part];
    }
    return fields;
  }

 private:
  static LitCell lit_again(const SolvedDirection& solved, const NearFrame& frame, bool fine_walls) {
    const double richness = solved.cell.plan.richness;
    const Device device = make_device(solved.setting, solved.groups, richness, frame.heights);
    return {device, plan_of_cell(device, make_near_plan(device, richness * walls::lean_level, frame)),
            solved.wave, solved.setting, fine_walls};
  }

  LitCell cell_;
  Amplitudes amplitudes_;
  OrderField bare_;
  FieldsAt added_;
};

/// The orders' field, which is found when it is first asked for.
class DistantField final : public SpaceLight {
 public:
  DistantField(const SolvedDirection& solved, Jones polarization)
      : solved_(solved), polarization_(polarization) {}

  std::vector<SpaceFields> at(std::span<const SpacePoint> points) const override {
    return field().at(points);
  }
  std::vector<SpaceFields> on(const LevelPlane& plane) const override { return field().on(plane); }

 private:
  const OrderField& field() const {
    const std::lock_guard lock(mutex_);
    if (!field_) field_.emplace(solved_.cell.distant_field(polarization_, solved_.both));
    return *field_;
  }

  const SolvedDirection& solved_;
  Jones polarization_;
  mutable std::mutex mutex_;
  mutable std::optional<OrderField> field_;
};

class PolarizedCell final : public SolvedCellLight {
 public:
  PolarizedCell(std::shared_ptr<const SolvedDirection> solved, Jones polarization)
      : solved_(std::move(solved)),
        orders_(solved_->cell.orders(polarization, solved_->both)),
        distant_(*solved_, polarization),
        zones_(solved_->cell.device, distant_, [this, polarization](const NearFrame& frame) -> FieldsAt {
          const auto near = converged<NearCell>(solved_->cell.device, *solved_, polarization, frame);
          return [near](std::span<const SpacePoint> points) { return near->at(points); };
        }) {
    for (const Amplitudes& each : solved_->both.amplitudes) {
      residual = std::max(residual, each.residual);
      steps = std::max(steps, each.steps);
    }
  }

  const std::vector<SpaceOrder>& orders() const override { return orders_; }
  std::vector<SpaceFields> at(std::span<const SpacePoint> points) const override {
    return field().at(points);
  }
  std::vector<SpaceFields> on(const LevelPlane& plane) const override { return field().on(plane); }

 private:
  const SpaceLight& field() const {
    if (solved_->cell.device.posts.empty()) return distant_;
    return zones_;
  }

  std::shared_ptr<const SolvedDirection> solved_;
  std::vector<SpaceOrder> orders_;
  DistantField distant_;
  Zones zones_;
};

}  // namespace

std::vector<SpaceWave> directions_of(std::span<const SpaceSource> sources) {
  std::vector<SpaceWave> directions;
  for (const SpaceSource& source : sources)
    if (std::ranges::count(directions, direction_of(source)) == 0) directions.push_back(direction_of(source));
  return directions;
}

std::vector<std::unique_ptr<SolvedCellLight>> solve_cell(const Device& device, const Plan& plan,
                                                         std::span<const SpaceSource> sources,
                                                         const Setting& setting,
                                                         const std::vector<PostGroup>& groups) {
  std::vector<std::unique_ptr<SolvedCellLight>> lights(sources.size());
  for (const SpaceWave& direction : directions_of(sources)) {
    const auto solved = converged<SolvedDirection>(device, device, plan, direction, setting, groups);
    for (std::size_t i = 0; i < sources.size(); ++i) {
      if (direction_of(sources[i]) == direction)
        lights[i] =
            std::make_unique<PolarizedCell>(solved, std::get<SpaceWave>(sources[i]).polarization.value());
    }
  }
  return lights;
}

}  // namespace colonnade::posts
