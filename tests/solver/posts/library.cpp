#include "solver/posts/library/size_table.hpp"

#include <doctest/doctest.h>

#include <random>

#include "solver/posts/array/array.hpp"
#include "solver/posts/lattice/sites.hpp"
#include "solver/posts/support.hpp"

namespace colonnade::posts {

TEST_CASE("a table of sizes follows a sharp resonance, with far fewer solves than sizes") {
  for (const bool round : {true, false}) {
    const auto truth = [](PostSize size) {
      return std::polar(1.0, 20 * size[0] + 5 * size[1]) + 0.01 / (size[0] - Complex(0.31, 0.01));
    };
    std::mt19937 random(5);
    std::uniform_real_distribution<double> length(0.1, 0.45);
    std::vector<CountedSize> sizes(20'000);
    for (CountedSize& each : sizes) {
      const double first = length(random);
      each = {{first, round ? first : length(random)}, 1.0 / 20'000};
    }
    std::size_t solves = 0;
    std::vector<Response> entries;
    const auto solve = [&](std::span<const PostSize> wanted) {
      std::vector<Response> found;
      for (const PostSize size : wanted) found.push_back({round, {Matrix::diagonal({truth(size)})}});
      solves += wanted.size();
      return found;
    };
    const SizeTable table(sizes, round, 1e-3, solve, entries);
    double error = 0;
    for (const CountedSize& each : sizes)
      error += each.share *
               std::norm(blended(entries, table.shares(each.size)).blocks[0][0][0] - truth(each.size));
    CHECK(std::sqrt(error) < 1e-3);
    CHECK(solves < (round ? 100 : 1500));
  }
}

TEST_CASE("a lattice in the library's currents gives the field that every mode and order does") {
  std::mt19937 random(8);
  std::uniform_real_distribution<double> share(0, 1);
  for (const PostShape shape : {PostShape::Circle, PostShape::Rectangle}) {
    std::vector<Post> posts;
    for (int i = 0; i < 9; ++i) {
      const int row = i / 3;
      const Point at{0.6 * (i % 3 + 0.5 * (row % 2)), 0.52 * row};
      posts.push_back(shape == PostShape::Circle ? circle_at(at, 0.15 + 0.3 * share(random))
                                                 : Post{at, 0.4, 0.15, 3 * share(random)});
    }
    const Planned planned(setting_with({group_of(posts, titania, {0, 0.7}, shape)}), 1.25);
    const auto illumination = Illumination::of(
        planned.device.medium, SpaceWave{0.3, 0.8, Side::Below, Jones{0.6, Complex(0, 0.8)}}, 1e-3);
    const auto fields_by = [&](const Route& route) {
      const std::unique_ptr<Excitation> solved = route.solve(*illumination);
      const std::vector<SpacePoint> points{{0.3, 0.4, 1.5}, {2, -1, 3}, {0, 1, -1}};
      return Radiation(route.device, route.light, solved->emission, *illumination, 1e-3).scattered_at(points);
    };
    const auto whole = fields_by(*make_route(planned.device, planned.plan, {}, planned.setting));
    const auto reduced = fields_by(
        *make_lattice_route(planned.device, planned.plan, sites_of(posts, 1e-6).value(), planned.setting));
    double error = 0, size = 0;
    for (std::size_t i = 0; i < whole.size(); ++i) {
      for (int c = 0; c < 6; ++c) {
        error += std::norm(reduced[i][c] - whole[i][c]);
        size += std::norm(whole[i][c]);
      }
    }
    CHECK(std::sqrt(error / size) < 0.01);
  }
}

}  // namespace colonnade::posts
