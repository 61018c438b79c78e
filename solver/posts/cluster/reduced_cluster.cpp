#include "solver/posts/cluster/reduced_cluster.hpp"

#include <algorithm>

namespace colonnade::posts {

ReducedCluster::ReducedCluster(ClusterSetting setting, std::vector<SizeClass> classes)
    : setting_(std::move(setting)), solver_(setting_, std::move(classes)) {}

SolvedCluster ReducedCluster::solve(const Illumination& illumination) const {
  const auto [strengths, summary] = solver_.solve(loads_of(illumination), setting_.plan.residual);
  return {joined(strengths), added(strengths, illumination), summary.residual, summary.steps};
}

std::vector<Point> ReducedCluster::places(std::span<const Index> posts) const {
  std::vector<Point> found;
  for (const Index post : posts) found.push_back(currents_.place(post));
  return found;
}

Strengths ReducedCluster::loads_of(const Illumination& illumination) const {
  Strengths all(currents_.first(currents_.posts()));
  for (const FewCurrents::Class& each : currents_.classes()) {
    const Strengths own = illumination.loads(setting_.light, each.received, places(each.posts), nullptr);
    const Index count = std::ssize(each.orders);
    for (Index i = 0; i < std::ssize(each.posts); ++i)
      std::copy_n(own.begin() + i * count, count, all.begin() + currents_.first(each.posts[i]));
  }
  return all;
}

Emission ReducedCluster::joined(const Strengths& strengths) const {
  const int orders = 2 * setting_.plan.orders + 1, lights = setting_.model.light.count();
  Index count = 0, column = 0;
  for (const FewCurrents::Class& each : currents_.classes()) count += std::ssize(each.orders);
  Emission found{places_of(setting_.device.posts),
                 nullptr,
                 {{}, setting_.device.largest_radius},
                 Strengths(currents_.posts() * count)};
  std::vector<Index> done(currents_.classes().size());
  for (int order = 0; order < orders; ++order) {
    Matrix columns(lights, 0);
    for (std::size_t number = 0; number < done.size(); ++number) {
      const FewCurrents::Class& each = currents_.classes()[number];
      const Matrix& rows = each.sent.by_order[order];
      columns = side_by_side(columns, rows.column_range(rows.columns() - lights, lights).transposed());
      for (const Index post : each.posts) {
        std::copy_n(strengths.begin() + currents_.first(post) + done[number], rows.rows(),
                    found.strengths.begin() + post * count + column);
      }
      done[number] += rows.rows();
      column += rows.rows();
    }
    found.patterns.by_order.push_back(columns.transposed());
  }
  return found;
}

FieldsAt ReducedCluster::added(const Strengths& strengths, const Illumination& illumination) const {
  return [this, strengths, &illumination](std::span<const SpacePoint> points) {
    std::vector<Emission> emissions;
    emissions.reserve(currents_.classes().size());
    std::vector<EmissionPart> parts;
    for (const FewCurrents::Class& each : currents_.classes()) {
      Emission& own = emissions.emplace_back(Emission{places(each.posts), nullptr, each.sent, {}});
      for (const Index post : each.posts) {
        own.strengths.insert(own.strengths.end(), strengths.begin() + currents_.first(post),
                             strengths.begin() + currents_.first(post + 1));
      }
      parts.push_back({&own, each.posts});
    }
    const auto light = [&](std::span<const Index> posts) {
      return illumination.falling(setting_.light, setting_.plan.orders, places(posts));
    };
    return added_by_posts(setting_.device, setting_.plan, setting_.model, parts, light,
                          setting_.poll)(points);
  };
}

}  // namespace colonnade::posts
