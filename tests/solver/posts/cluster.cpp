// Finite devices off any lattice, by both kinds of cluster.
#include <doctest/doctest.h>

#include <map>

#include "core/draws.hpp"
#include "solver/posts/cluster/cost.hpp"
#include "solver/posts/cluster/reduced_cluster.hpp"
#include "solver/posts/cluster/whole_cluster.hpp"
#include "solver/posts/radiation/radiation.hpp"
#include "support.hpp"

namespace colonnade::posts {
namespace {

/// Short posts of silicon scatter as strongly as tall ones of titania, and have fewer modes.
PostGroup short_posts(std::vector<Post> posts, PostShape shape = PostShape::Circle) {
  return group_of(std::move(posts), 12, {0, 0.3}, shape);
}

struct ClusterCase : Planned {
  ClusterCase(PostGroup group, double richness)
      : Planned(setting_with({std::move(group)}), richness),
        sections(std::make_shared<const CrossSections>(device, plan.basis)),
        light(sections->thickness, device.post_heights, device.largest_radius,
              highest_kappa(device.medium, plan.tolerance), plan.tolerance),
        model(device, sections, light.waves()) {}

  ClusterSetting parts() const { return {device, plan, model, light, {}}; }

  struct Answer {
    Vector scattered, total, near;  ///< Ex and Ey at each point.
    int steps = 0;
  };
  Answer answer(const Cluster& cluster, const SpaceSource& source, const std::vector<SpacePoint>& points,
                const std::vector<SpacePoint>& near = {}) const {
    const auto illumination = Illumination::of(device.medium, source, plan.tolerance);
    const SolvedCluster solved = cluster.solve(*illumination);
    const Radiation radiation(device, light, solved.emission, *illumination, plan.tolerance);
    const auto level = [](const std::vector<SpaceFields>& fields) {
      Vector values;
      for (const SpaceFields& each : fields) values.insert(values.end(), each.begin(), each.begin() + 2);
      return values;
    };
    return {level(radiation.scattered_at(points)), level(radiation.at(points)),
            near.empty() ? Vector() : level(solved.added(near)), solved.steps};
  }

  std::shared_ptr<const CrossSections> sections;
  LightWaves light;
  Model model;
};

double cluster_error(const Vector& found, const Vector& truth) {
  REQUIRE(found.size() == truth.size());
  double error = 0, size = 0;
  for (std::size_t i = 0; i < truth.size(); ++i) {
    error += std::norm(found[i] - truth[i]);
    size += std::norm(truth[i]);
  }
  return std::sqrt(error / size);
}

/// Posts of four sizes, thrown at random. The small ones may stand closer than the large ones could.
std::vector<Post> thrown_posts(int count, double gap) {
  Draws draws(count);
  std::vector<Post> posts;
  for (double side = 0.3 * std::sqrt(count); std::ssize(posts) < count; side *= 1.0002) {
    const Post next = circle_at({side * std::abs(draws.next()), side * std::abs(draws.next())},
                                0.34 - 0.08 * static_cast<double>(posts.size() % 4));
    const auto is_clear = [&](const Post& other) {
      return std::hypot(other.at.x - next.at.x, other.at.y - next.at.y) >
             (other.length + next.length) / 2 + gap;
    };
    if (std::ranges::all_of(posts, is_clear)) posts.push_back(next);
  }
  return posts;
}

const SpaceWave slanted_wave{0.4, 0.7};
const std::vector<SpacePoint> cluster_probes{{0, 0, 1}, {1, 0.5, 1}, {2, 2, 1.5}, {0.5, 1.5, -1}};

TEST_CASE("a dozen scattered posts have the field of an independent solver") {
  // In nanometres, at 532. The answers are the NumPy sketch's, and good to 0.5%.
  std::vector<Post> posts;
  for (const auto& [x, y, diameter] : std::vector<std::array<double, 3>>{{-342, -528, 79},
                                                                         {-345, -185, 172},
                                                                         {-352, 183, 206},
                                                                         {-351, 509, 164},
                                                                         {24, -487, 111},
                                                                         {11, -168, 204},
                                                                         {-11, 153, 151},
                                                                         {23, 511, 151},
                                                                         {321, -504, 190},
                                                                         {354, -164, 93},
                                                                         {361, 147, 201},
                                                                         {341, 508, 179}})
    posts.push_back(circle_at({x / 532, y / 532}, diameter / 532));
  const ClusterCase dozen(group_of(posts), 1.5);
  const double azimuth = radians(33);
  const SpaceWave wave{radians(22), azimuth, Side::Below, Jones{std::cos(azimuth), std::sin(azimuth)}};
  const std::vector<SpacePoint> points{
      {0, 0, 1100.0 / 532}, {400.0 / 532, 0, 1100.0 / 532}, {900.0 / 532, -700.0 / 532, 2500.0 / 532}};
  const Vector truth{{0.2639, -0.4412}, {0.0585, -0.3812}, {0.3591, 0.7603},
                     {0.1609, 0.5223},  {-0.2542, 1.0377}, {-0.2299, 0.6898}};
  CHECK(cluster_error(dozen.answer(*make_cluster(dozen.parts()), wave, points).total, truth) < 0.01);
}

TEST_CASE("a whole cluster solves the dense equations of its posts") {
  ClusterCase pair(
      short_posts({circle_at({0, 0}, 0.3), circle_at({0.35, 0.2}, 0.2), circle_at({-3, 1}, 0.25)}), 1);
  pair.plan.orders = 2;
  pair.plan.residual = pair.plan.tolerance = 1e-7;
  const WholeCluster cluster(pair.parts());
  const std::vector<Centre>& centres = cluster.assembly().arrangement.sources();
  const Vector& beta = pair.model.modes().kappa;
  const Index modes = std::ssize(beta), own = 5 * modes, waves = pair.model.wave_count();

  // With rows for amplitudes, a = outside + a T G.
  Matrix responses(3 * own, 3 * own), couplings = responses;
  Vector steps(9);
  for (Index from = 0; from < 3; ++from) {
    responses.set_block(from * own, from * own,
                        cluster.assembly().responses.of(from).scatter(Matrix::identity(own), false));
    for (const Index to : {(from + 1) % 3, (from + 2) % 3}) {
      const Centre &a = centres[from], &b = centres[to];
      for (int j = 0; j < modes; ++j) {
        translation_steps(beta[j], {b.at.x - a.at.x, b.at.y - a.at.y},
                          a.scales->radius() + b.scales->radius(), steps);
        for (int m = -2; m <= 2; ++m) {
          for (int mu = -2; mu <= 2; ++mu) {
            couplings[from * own + (m + 2) * modes + j][to * own + (mu + 2) * modes + j] =
                steps[4 + m - mu] / (a.scales->mantissa(m, j) * b.scales->mantissa(mu, j));
          }
        }
      }
    }
  }
  Draws draws(1);
  Matrix outside(1, 3 * own);
  Drive drive{Matrix(3, 5 * waves)};
  for (Index i = 0; i < 3 * own; ++i)
    drive.outside[0][i / modes * waves + i % modes] = outside[0][i] = draws.next();
  const Matrix truth =
      Matrix::identity(3 * own).add(responses * couplings, -1).transposed().solved_for(outside) * responses;
  const Amplitudes solved = cluster.amplitudes(drive);
  Vector found;
  for (Index i = 0; i < 3 * own; ++i) found.push_back(solved.leaving[0][i / modes * waves + i % modes]);
  CHECK(cluster_error(found, truth.values()) < 1e-5);
}

TEST_CASE("classes of size hold every post, and keep their circles apart") {
  const Planned mixed(setting_with({short_posts(thrown_posts(150, 0.04))}));
  const std::vector<SizeClass> classes = size_classes(mixed.device, 10);
  REQUIRE(classes.size() > 1);
  CHECK(size_classes(mixed.device, static_cast<int>(classes.size()) - 1).empty());
  std::map<Index, const SizeClass*> class_of;
  for (const SizeClass& each : classes) {
    CHECK(each.gap >= 0.02);
    for (const Index post : each.posts) class_of[post] = &each;
  }
  const std::vector<Post>& posts = mixed.device.posts;
  REQUIRE(class_of.size() == posts.size());
  double slack = HUGE_VAL;
  for (const auto& [i, own] : class_of) {
    slack = std::min(slack, own->radius - posts[i].length / 2);
    for (Index j = 0; j < i; ++j) {
      const double distance = std::hypot(posts[i].at.x - posts[j].at.x, posts[i].at.y - posts[j].at.y);
      slack = std::min(slack, distance - own->radius - class_of[j]->radius - own->gap);
    }
  }
  CHECK(slack > -1e-12);
}

TEST_CASE("a few currents in several classes do as all modes do, and are reciprocal") {
  std::vector<Post> posts = thrown_posts(40, 0.1);
  posts.push_back(circle_at({-0.8, 1}, 0.9));
  ClusterCase mixed(short_posts(posts), 1.5);
  mixed.plan.residual = 1e-5;
  const std::vector<SizeClass> classes = size_classes(mixed.device, 10);
  REQUIRE(library_plan(mixed.device, mixed.plan, classes.back()).orders < mixed.plan.orders);
  const ReducedCluster reduced(mixed.parts(), classes);
  const std::vector<SpacePoint> near{{mixed.device.posts[3].at.x, mixed.device.posts[3].at.y, 0.15},
                                     {1, 1, 0.15}};
  const ClusterCase::Answer found = mixed.answer(reduced, slanted_wave, cluster_probes, near),
                            truth =
                                mixed.answer(WholeCluster(mixed.parts()), slanted_wave, cluster_probes, near);
  CHECK(cluster_error(found.scattered, truth.scattered) < 0.005);
  CHECK(cluster_error(found.near, truth.near) < 0.01);

  const SpacePoint over{0.3, 1.2, 1.1}, under{2, 0.6, -0.8};
  const Complex there = mixed.answer(reduced, SpaceDipole{over, {1, 0, 0}}, {under}).scattered[1],
                back = mixed.answer(reduced, SpaceDipole{under, {0, 1, 0}}, {over}).scattered[0];
  CHECK(std::abs(there / back - 1.0) < 0.005);
}

TEST_CASE("a few currents serve fins at any rotation") {
  std::vector<Post> fins;
  for (int i = 0; i < 7; ++i) fins.push_back({{0.5 * i, 0.2 * (i % 2)}, 0.34, 0.14, 0.9 * i});
  const ClusterCase row(short_posts(fins, PostShape::Ellipse), 1);
  const ReducedCluster reduced(row.parts(), size_classes(row.device, 1));
  CHECK(cluster_error(row.answer(reduced, slanted_wave, cluster_probes).scattered,
                      row.answer(WholeCluster(row.parts()), slanted_wave, cluster_probes).scattered) < 0.02);
}

TEST_CASE("the preconditioner of either cluster saves most steps of a dense array") {
  std::vector<Post> posts;
  for (int i = 0; i < 144; ++i)
    posts.push_back(circle_at({i % 12 * 0.45, std::floor(i / 12.0) * 0.45}, 0.26 + 0.04 * (i % 3)));
  const ClusterCase dense(short_posts(posts), 1);
  const WholeCluster whole(dense.parts());
  Drive drive{Matrix(144, Index{2 * dense.plan.orders + 1} * dense.model.wave_count())};
  for (int post = 0; post < 144; ++post)
    drive.outside[post][Index{dense.plan.orders + 2} * dense.model.wave_count() - 1] = 1;
  const Amplitudes plain = whole.assembly().solve(drive), quick = whole.amplitudes(drive);
  CHECK(cluster_error(quick.leaving.values(), plain.leaving.values()) < 0.1);
  CHECK(3 * quick.steps < plain.steps);
  CHECK(3 * dense.answer(*make_cluster(dense.parts()), slanted_wave, {}).steps < plain.steps);
}

}  // namespace
}  // namespace colonnade::posts
