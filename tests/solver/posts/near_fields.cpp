#include <doctest/doctest.h>

#include "near_support.hpp"
#include "solver/posts/near/near_cost.hpp"
#include "solver/posts/near/wall_grid.hpp"
#include "solver/posts/near/zones.hpp"

namespace colonnade::posts {
namespace {

constexpr Interval low_posts{0, 0.5};
const SpaceWave oblique_wave{0.4, 0.7, Side::Below, Jones{0.6, Complex(0, 0.8)}};

Setting three_posts(double taper = 0) {
  PostGroup group = group_of({circle_at({0, 0}, 0.4), circle_at({0.56, 0}, 0.36), circle_at({0, 0.56}, 0.25)},
                             titania, low_posts);
  group.taper = taper;
  return setting_with({group});
}

std::vector<SpacePoint> level_points(int count, double z) {
  std::vector<SpacePoint> points;
  for (int j = 0; j < count; ++j)
    for (int i = 0; i < count; ++i) points.push_back({1.6 * i / count - 0.4, 1.6 * j / count - 0.4, z});
  return points;
}

/// Gives each point's height as its field.
class Heights final : public SpaceLight {
 public:
  std::vector<SpaceFields> at(std::span<const SpacePoint> points) const override {
    std::vector<SpaceFields> fields;
    for (const SpacePoint& point : points) fields.push_back({point.z});
    return fields;
  }
  std::vector<SpaceFields> on(const LevelPlane& plane) const override {
    return std::vector<SpaceFields>(plane.x.count * plane.y.count, {plane.z});
  }
};

}  // namespace

TEST_CASE("the field in and round one post is the round solver's") {
  const Setting setting = setting_with({group_of({circle_at({0, 0}, 0.4)}, {5.9, 0.3}, low_posts)});
  const std::vector<SpacePoint> points{{0, 0, 0.2},       {0, 0, 0.501},     {0.05, 0, 0},
                                       {0.1, -0.12, 0.6}, {0.12, 0.16, 0.3}, {0.19, 0.02, 0.2},
                                       {0.25, 0.1, 0.4},  {0.3, -0.2, -0.2}, {1.5, 0.4, 0.3}};
  CHECK(worst_difference(NearCluster(setting, 1.5).total({0.3}, points),
                         by_round_solver(setting, PlaneWave{0.3, Side::Below}, points).fields) < 3e-3);
}

TEST_CASE("E and H along a wall are continuous, and so is the flux across it") {
  for (const double taper : {0.0, 0.05}) {
    const NearCluster cluster(three_posts(taper), 1.25);
    // In the middle of a step of the taper.
    const PostKind::Step& step = cluster.device.kinds[0].steps[taper > 0 ? 1 : 0];
    const auto top = std::ranges::count(step.slabs, Complex(titania));
    const double z = (cluster.device.faces[top] + cluster.device.faces[top + 1]) / 2,
                 radius = cluster.device.posts[0].length / 2 - step.inset;
    std::vector<SpacePoint> points;
    for (int i = 0; i < 24; ++i) {
      const Complex at = std::polar(radius + (i % 2 == 0 ? -1e-7 : 0), (i - i % 2) * pi / 12);
      points.push_back({at.real(), at.imag(), z});
    }
    const std::vector<SpaceFields> fields = cluster.total(oblique_wave, points);
    std::array<std::vector<SpaceFields>, 2> sides;
    for (std::size_t i = 0; i < points.size(); ++i) {
      const double c = points[i].x / radius, s = points[i].y / radius,
                   permittivity = i % 2 == 0 ? titania : 1;
      const SpaceFields& f = fields[i];
      sides[i % 2].push_back(
          {permittivity * (c * f[0] + s * f[1]), c * f[1] - s * f[0], f[2], f[3], f[4], f[5]});
    }
    CHECK(worst_difference(sides[0], sides[1], 1) < (taper > 0 ? 0.05 : 0.02));
  }
}

TEST_CASE("planes, cuts and single points agree, from all modes or from shared patterns") {
  const NearCluster cluster(three_posts(), 1);
  const auto source = Illumination::of(cluster.device.medium, oblique_wave, cluster.plan.tolerance);
  const Amplitudes amplitudes = cluster.under(*source);
  const FieldsAt whole = added_by_posts(cluster.device, cluster.plan, cluster.assembly, amplitudes, {});

  // Each post is a part, whose patterns are its own orders.
  const int orders = cluster.plan.orders, waves = cluster.model.wave_count();
  const std::array<Index, 3> numbers{2, 0, 1};
  std::array<Emission, 3> emissions;
  std::vector<EmissionPart> parts;
  for (const Index& post : numbers) {
    Emission& own = emissions[post];
    own = {{cluster.device.posts[post].at},
           nullptr,
           {{}, cluster.device.posts[post].length / 2},
           Strengths(2 * orders + 1, 1)};
    for (Index m = 0; m <= 2 * orders; ++m)
      own.patterns.by_order.push_back(amplitudes.leaving.block(post, m * waves, 1, waves));
    parts.push_back({&own, {&post, 1}});
  }
  const LightOnPosts light = [&](std::span<const Index> posts) {
    std::vector<Point> places;
    for (const Index post : posts) places.push_back(cluster.device.posts[post].at);
    return source->falling(cluster.light, orders, places);
  };
  const FieldsAt reduced = added_by_posts(cluster.device, cluster.plan, cluster.model, parts, light, {});

  std::vector<SpacePoint> points = level_points(40, 0.45);
  for (int i = 0; i < 900; ++i) points.push_back({(i - i % 30) / 600.0 - 0.4, 0.1, 0.04 * (i % 30) - 0.35});
  std::vector<SpacePoint> few;
  std::vector<SpaceFields> among_many;
  const std::vector<SpaceFields> all = whole(points);
  for (std::size_t i = 0; i < points.size(); i += 61) {
    few.push_back(points[i]);
    among_many.push_back(all[i]);
  }
  CHECK(worst_difference(among_many, whole(few), 1) < 2 * cluster.plan.tolerance);
  CHECK(worst_difference(reduced(points), all, 1) < 2 * cluster.plan.residual);
  CHECK(whole({}).empty());
}

TEST_CASE("round close fins the field is continuous, and a plane agrees with single points") {
  const NearCluster cluster(setting_with({group_of({{{0, 0}, 0.5, 0.2, 0}, {{0.05, 0.36}, 0.5, 0.2, 0.3}},
                                                   titania, low_posts, PostShape::Ellipse)}),
                            1);
  std::vector<SpacePoint> points;
  for (int i = 0; i < 16; ++i) {
    const double size = i % 2 == 0 ? 1 - 1e-6 : 1, angle = (i - i % 2) * pi / 8;
    points.push_back({0.25 * size * std::cos(angle), 0.1 * size * std::sin(angle), 0.25});
  }
  const std::vector<SpaceFields> fields = cluster.total(oblique_wave, points);
  std::array<std::vector<SpaceFields>, 2> sides;
  for (std::size_t i = 0; i < points.size(); ++i)
    sides[i % 2].push_back({0, 0, fields[i][2], fields[i][3], fields[i][4], fields[i][5]});
  CHECK(worst_difference(sides[0], sides[1], 1) < 0.02);

  std::vector<SpacePoint> plane = level_points(130, 0.25);
  for (std::size_t i = 0; i < plane.size(); i += 211) points.push_back(plane[i]);
  plane.insert(plane.begin(), points.begin(), points.end());
  const std::vector<SpaceFields> among_many = cluster.total(oblique_wave, plane);
  CHECK(worst_difference(std::span(among_many).first(points.size()), cluster.total(oblique_wave, points), 1) <
        0.02);
}

TEST_CASE("a grid along a wall follows a field that jumps there") {
  Draws draws(3);
  for (const PostOutline outline :
       {PostOutline{PostShape::Rectangle, 0.62, 0.13, 0}, PostOutline{PostShape::Rectangle, 0.2, 0.5, 0.04},
        PostOutline{PostShape::Rectangle, 0.5, 0.2, 0.1}, PostOutline{PostShape::Ellipse, 0.58, 0.18, 0}}) {
    const auto field = [&](Point at) {
      const Complex wave = std::polar(1.0, 12 * at.x - 7 * at.y);
      return CircularFields{outline.distance(at) < 0 ? wave : std::conj(wave)};
    };
    const double reach = 1.4 * outline.radius();
    const WallGrid grid(outline, reach, 14, 1e-3);
    std::vector<CircularFields> values;
    for (const Point node : grid.nodes()) values.push_back(field(node));
    std::vector<Point> places{{0, 0}, {0.99 * reach, 0}, {0, -0.99 * reach}};
    while (places.size() < 500) places.push_back({0.7 * reach * draws.next(), 0.7 * reach * draws.next()});
    std::vector<CircularFields> truth;
    for (const Point place : places) truth.push_back(field(place));
    CHECK(worst_difference(grid.at(places, values, 1), truth) < 5e-3);
    CHECK(values.size() < 10000);
  }
}

TEST_CASE("a plane is predicted to cost more than a point, and far less than its points one by one") {
  const Planned planned(three_posts());
  const auto seconds = [&](Index places) {
    return near_field_seconds(planned.device, planned.plan, {{0, 1}, {0, 1}}, places, 1);
  };
  CHECK(seconds(90000) > seconds(1));
  CHECK(seconds(90000) < 1000 * seconds(1));
}

TEST_CASE("each point has its own zone, and a zone is solved once") {
  const Planned planned(three_posts());
  const Heights distant;
  std::vector<NearFrame> frames;
  const Zones zones(planned.device, distant, [&](const NearFrame& frame) -> FieldsAt {
    frames.push_back(frame);
    return [frame](std::span<const SpacePoint> points) {
      return std::vector<SpaceFields>(points.size(), {0, frame.reach});
    };
  });
  const std::vector<SpacePoint> far{{0, 0, 0.9}, {5, 0, -0.4}},
      mixed{{0, 0, 0.89}, {0, 0, 2}, {300, 0, 0.2}, {1, 1, -0.39}};
  CHECK(zones.at(far)[1][0] == -0.4);
  CHECK(frames.empty());
  const std::vector<SpaceFields> fields = zones.at(mixed);
  CHECK(fields[1][0] == 2.0);
  CHECK(fields[2][1].real() >= 299);
  CHECK(fields[0] == fields[3]);
  CHECK(zones.on({{0, 0.1, 3}, {0, 0.1, 2}, 0.3}) == std::vector(6, fields[0]));
  REQUIRE(frames.size() == 2);
  CHECK(frames[0].heights.low <= -0.39);
  CHECK(frames[0].heights.high >= 0.89);
}

}  // namespace colonnade::posts
