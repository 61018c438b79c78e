// A small cluster that is solved for the fields among its posts, and the round solver as its independent
// check.
#pragma once

#include <utility>

#include "core/draws.hpp"
#include "solver/interface/solved_round.hpp"
#include "solver/posts/cluster/finite_arrangement.hpp"
#include "solver/posts/light/illumination.hpp"
#include "solver/posts/near/near_field.hpp"
#include "solver/posts/near/near_plan.hpp"
#include "solver/round/round_solver.hpp"
#include "support.hpp"

namespace colonnade::posts {

struct NearCluster {
  NearCluster(const Setting& setting, double richness, std::vector<SpacePoint> dipoles = {})
      : device(make_device(
            setting, setting.scene.posts, richness,
            {setting.scene.posts[0].z.low - near_zone, setting.scene.posts[0].z.high + near_zone})),
        plan(make_near_plan(device, richness * walls::lean_level, {{}, 2, std::move(dipoles)})),
        sections(std::make_shared<const CrossSections>(device, plan.basis)),
        light(sections->thickness, device.post_heights, device.largest_radius, 1.5 * wavenumber,
              plan.tolerance),
        model(device, sections, light.waves()),
        arrangement(make_finite_arrangement(centres_of(device, model, plan.orders), model.modes().kappa,
                                            plan.tolerance)),
        assembly(device, model, *arrangement, plan, {}) {}

  std::vector<Point> places() const {
    std::vector<Point> all;
    for (const Post& post : device.posts) all.push_back(post.at);
    return all;
  }

  Amplitudes under(const Illumination& source) const {
    const Matrix falling = source.falling(light, plan.orders, places());
    const Index lists = 2 * plan.orders + 1, count = model.light.count();
    Drive drive{Matrix(falling.rows(), lists * model.wave_count())};
    for (Index i = 0; i < falling.rows() * lists; ++i)
      std::copy_n(falling[0] + i * count, count, drive.outside[0] + (i + 1) * model.wave_count() - count);
    return assembly.solve(drive);
  }

  std::vector<SpaceFields> total(const SpaceWave& wave, std::span<const SpacePoint> points) const {
    const auto source = Illumination::of(device.medium, wave, plan.tolerance);
    const Amplitudes amplitudes = under(*source);
    std::vector<SpaceFields> fields = added_by_posts(device, plan, assembly, amplitudes, {})(points);
    const std::vector<SpaceFields> bare = source->at(points);
    for (std::size_t i = 0; i < fields.size(); ++i)
      for (std::size_t c = 0; c < 6; ++c) fields[i][c] += bare[i][c];
    return fields;
  }

  Device device;
  Plan plan;
  std::shared_ptr<const CrossSections> sections;
  LightWaves light;
  Model model;
  std::unique_ptr<Arrangement> arrangement;
  Assembly assembly;
};

/// The largest difference at any point, over the size of the true field there or `least`.
inline double worst_difference(std::span<const SpaceFields> fields, std::span<const SpaceFields> truth,
                               double least = 0) {
  double worst = fields.size() == truth.size() ? 0 : HUGE_VAL;
  for (std::size_t i = 0; i < std::min(fields.size(), truth.size()); ++i) {
    double error = 0, size = 0;
    for (std::size_t c = 0; c < 6; ++c) {
      error += std::norm(fields[i][c] - truth[i][c]);
      size += std::norm(truth[i][c]);
    }
    worst =
        std::isfinite(error) ? std::max(worst, std::sqrt(error / std::max(size, least * least))) : HUGE_VAL;
  }
  return worst;
}

struct RoundAnswer {
  std::vector<SpaceFields> fields;
  std::optional<double> purcell;
};

/// For a setting's one post, on the axis. There y is up, so its (x, y, z) is our (x, z, -y).
inline RoundAnswer by_round_solver(Setting setting, const SourceSpec& source,
                                   std::vector<SpacePoint> points) {
  const PostGroup group = std::exchange(setting.scene.posts, {}).front();
  const double radius = group.posts->front().length / 2;
  setting.scene = {{}, {{{0, radius}, group.z, Permittivity::isotropic(group.permittivity)}}};
  setting.lights = {{source, make_source(source, setting.medium, setting.scene), {}}};
  setting.ends.axis = true;
  for (SpacePoint& point : points) point = {point.x, point.z, -point.y};
  RoundAnswer answer;
  const std::size_t only = 0;
  const Edges edges{{0, radius}};
  Task task{edges, {&only, 1}, false, false, {}};
  task.score = [](std::size_t, const Vector&) { return std::optional<Vector>(); };
  task.visit = [&](std::size_t, const SolvedCase& solved) {
    const SolvedRound& round = *std::get<const SolvedRound*>(solved.kind());
    for (const SpaceFields& f : round.fields_at(points))
      answer.fields.push_back({f[0], -f[2], f[1], f[3], -f[5], f[4]});
    answer.purcell = round.power().purcell;
  };
  task.deliver = [](std::size_t, const Answer&) {};
  std::int64_t pieces = 0;
  round_solver().discretize(setting, 50)->solve(task, pieces);
  return answer;
}

}  // namespace colonnade::posts
