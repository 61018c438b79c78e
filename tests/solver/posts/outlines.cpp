#include <doctest/doctest.h>

#include <cstdlib>

#include "core/draws.hpp"
#include "solver/posts/cell/cell.hpp"
#include "solver/posts/response/outline_post.hpp"
#include "solver/posts/waves/light_waves.hpp"
#include "support.hpp"

namespace colonnade::posts {
namespace {

using Parts = std::vector<LocalWaves>;
constexpr Interval fin_heights{0, 0.4};

double relative_distance(Vector found, const Vector& truth) {
  add_scaled(found, truth, -1);
  double error = 0, size = 0;
  for (const Complex value : found) error += std::norm(value);
  for (const Complex value : truth) size += std::norm(value);
  return std::sqrt(error / size);
}

PostGroup outline_group(PostShape shape, std::vector<Post> posts, Complex permittivity = titania,
                        Interval z = fin_heights, double corner_radius = 0) {
  PostGroup group = group_of(std::move(posts), permittivity, z, shape);
  group.corner_radius = corner_radius;
  return group;
}

/// A chain of one very short element is a perfect conductor.
walls::BasisPlan mirrored(walls::BasisPlan plan) {
  for (walls::OuterChain& chain : plan.chains) chain.waves = {Complex(0, 1e5)};
  return plan;
}

/// One post's waves in a lean basis, for outlines of any shape and richness.
struct LonePost {
  explicit LonePost(const Setting& setting, bool between_mirrors = false)
      : planned(setting, 1),
        sections(std::make_shared<const CrossSections>(
            planned.device, between_mirrors ? mirrored(planned.plan.basis) : planned.plan.basis)),
        light(sections->thickness, planned.device.post_heights, planned.device.largest_radius,
              1.5 * wavenumber, 0.01),
        model(planned.device, sections, light.waves()),
        scales(model.modes().kappa, orders, planned.device.largest_radius),
        body(model.body(0, planned.device.posts[0].length, planned.device.posts[0].width)) {}

  /// Random amplitudes of the light, and of the modes that can reach the post from afar.
  Matrix rows(int count, bool with_modes = true) const {
    Draws draws(7);
    Matrix found(count, Index{2 * orders + 1} * model.wave_count());
    for (Index i = 0; i < std::ssize(found.values()); ++i) {
      const Index wave = i % model.wave_count();
      if (wave >= model.modes().count() || (with_modes && model.modes().kappa[wave].imag() < 2 * wavenumber))
        found.values()[i] = {draws.next(), draws.next()};
    }
    return found;
  }

  Vector field(const Parts& parts, double z) const {
    Vector e(3);
    for (const LocalWaves& part : parts) {
      const auto tests = [&](std::array<Complex, 3> moment) {
        return PointCurrent{&sections->thickness, {0, 0, z}, moment}.tested_by(*part.waves);
      };
      const std::array by_part{tests({1, 0, 0}), tests({0, 1, 0}), tests({0, 0, 1})};
      for (int c = 0; c < 3; ++c) {
        for (int j = 0; j < part.waves->count(); ++j)
          for (int i = 0; i < 3; ++i) e[c] += by_part[c][j][i] * part.potentials[j][i];
      }
    }
    return e;
  }

  static constexpr int orders = 3;
  Planned planned;
  std::shared_ptr<const CrossSections> sections;
  LightWaves light;
  Model model;
  ModeScales scales;
  Body body;
};

/// Each amplitude of the order m goes to -m, times (-1)^m. That turns a test into the wave that it is.
Matrix reciprocal_rows(const Matrix& rows, int orders) {
  Matrix found = rows;
  const int count = rows.columns() / (2 * orders + 1);
  for (int row = 0; row < rows.rows(); ++row) {
    for (int m = -orders; m <= orders; ++m) {
      for (int w = 0; w < count; ++w)
        found[row][(orders - m) * count + w] =
            (m % 2 == 0 ? 1.0 : -1.0) * rows[row][(orders + m) * count + w];
    }
  }
  return found;
}

struct CellAnswer {
  Vector amplitudes;  ///< E of each order in turn.
  double power = 0;
};

CellAnswer answer_of(const Setting& setting, const SpaceWave& wave, double richness = 1.5) {
  const Planned planned(setting, richness);
  const std::vector<SpaceSource> sources{wave};
  const auto lights = solve_cell(planned.device, planned.plan, sources, planned.setting, setting.scene.posts);
  CellAnswer answer;
  for (const SpaceOrder& order : lights.front()->orders()) {
    answer.amplitudes.insert(answer.amplitudes.end(), order.amplitude.begin(), order.amplitude.end());
    answer.power += order.efficiency;
  }
  return answer;
}

const SpaceWave skew_wave{0.35, 0.6, Side::Below, Jones{0.6, Complex(0, 0.8)}};

TEST_CASE("an ellipse with equal axes is a circle, and so is a square with round corners") {
  const LonePost post(setting_with({group_of({circle_at({}, 0.36)}, Complex(7, 0.3), fin_heights)}));
  const Matrix rows = post.rows(2);
  const std::vector<Point> points{
      {0, 0}, {0.05, -0.1}, {-0.1079, 0.1439}, {0.108001, 0.144001}, {-0.3, -0.2}};
  const auto circle = make_scatterer(post.body, post.scales, 1.5);
  const Vector leaving = circle->scatter(rows, true).values();
  const std::vector<Parts> truth = circle->fields(rows.row_range(0, 1).values(), points);
  Body body = post.body;
  body.corner_radius = 0.18;
  for (const PostShape shape : {PostShape::Ellipse, PostShape::Rectangle}) {
    body.shape = shape;
    const auto outline = make_scatterer(body, post.scales, 1.5);
    CHECK(relative_distance(outline->scatter(rows, true).values(), leaving) < 1e-4);
    const std::vector<Parts> fields = outline->fields(rows.row_range(0, 1).values(), points);
    for (std::size_t i = 0; i < points.size(); ++i)
      CHECK(relative_distance(post.field(fields[i], 0.23), post.field(truth[i], 0.23)) < 1e-3);
  }
}

TEST_CASE("every vector path gives a fin the same response, and it is reciprocal") {
  const LonePost post(setting_with({outline_group(PostShape::Rectangle, {{{}, 0.12, 0.4}})}));
  const Matrix rows = post.rows(2), leaving = make_scatterer(post.body, post.scales, 1)->scatter(rows, true);
  const Matrix products = leaving * reciprocal_rows(rows, post.orders).transposed();
  CHECK(std::abs(products[0][1] / products[1][0] - 1.0) < 1e-4);
  for (const VectorPath path : vector_paths) {
    if (!processor_runs(path)) continue;
    setenv("COLONNADE_SIMD", name_of(path), 1);
    CHECK(relative_distance(make_scatterer(post.body, post.scales, 1)->scatter(rows, true).values(),
                            leaving.values()) < 1e-4);
  }
  unsetenv("COLONNADE_SIMD");
}

TEST_CASE("a rectangle's response is smooth where a TE and a TM mode pass their cutoff together") {
  // Between two mirrors half a wavelength apart, both first modes of air have beta = 0.
  const auto response_at = [](double height) {
    const Interval z{0, height};
    const LonePost post(setting_with({outline_group(PostShape::Rectangle, {{{}, 0.3, 0.15}}, 1, z)}, {},
                                     {1, 3, 1}, {0, height}),
                        true);
    const Matrix rows = post.rows(2, false);
    if (std::abs(height - 0.5) < 1e-4) CHECK(post.body.steps[0].wall->tables().least_beta < 0.3);
    return (make_scatterer(post.body, post.scales, 1.5)->scatter(rows, true) * rows.transposed()).values();
  };
  Vector mean = response_at(0.498);
  add_scaled(mean, response_at(0.502));
  for (Complex& value : mean) value /= 2;
  CHECK(relative_distance(response_at(0.50001), mean) < 1e-3);
}

TEST_CASE("the field along a fin's wall is continuous, and a dipole's answer is reciprocal to it") {
  const LonePost post(setting_with({outline_group(PostShape::Rectangle, {{{}, 0.4, 0.16}})}));
  const OutlinePost fin(post.body, post.scales, 2.5);
  const Matrix rows = post.rows(1, false);
  const auto on_wall = fin.fields(rows.values(), std::vector<Point>{{0.07, 0.08 - 1e-7}, {0.07, 0.08}});
  const Vector inside = post.field(on_wall[0], 0.2), outside = post.field(on_wall[1], 0.2);
  CHECK(relative_distance({inside[0], inside[2]}, {outside[0], outside[2]}) < 0.02);

  const OutlinePost lean(post.body, post.scales, 1.5);
  for (const Point at : {Point{-0.1, 0.03}, Point{0.12, -0.11}}) {
    const PointCurrent current{&post.sections->thickness, {at.x, at.y, 0.2}, {0.6, Complex(0, 0.64), 0.48}};
    const Complex sent = dot(lean.driven_by(current)->leaving(), reciprocal_rows(rows, post.orders)[0]);
    const Complex seen = dot(post.field(fin.fields(rows.values(), {&at, 1})[0], 0.2), current.moment.data());
    CHECK(std::abs(sent / seen - 1.0) < 5e-3);
  }
}

TEST_CASE("round posts that are coupled through their walls agree with circles") {
  const auto answer_for = [](PostShape first, PostShape second) {
    return answer_of(setting_with({outline_group(first, {{{}, 0.3, 0.3, 0.4}}),
                                   outline_group(second, {{{0.18, 0.21}, 0.2, 0.2, -1}}, 4)},
                                  CellVectors{Point{0.34, 0}, Point{0.03, 0.5}}),
                     skew_wave);
  };
  const Vector circles = answer_for(PostShape::Circle, PostShape::Circle).amplitudes;
  CHECK(relative_distance(answer_for(PostShape::Ellipse, PostShape::Ellipse).amplitudes, circles) < 1e-3);
  CHECK(relative_distance(answer_for(PostShape::Ellipse, PostShape::Circle).amplitudes, circles) < 1e-3);
}

TEST_CASE("cells of random outlines conserve power, and converge") {
  Draws draws(22);
  for (int trial = 0; trial < 6; ++trial) {
    const double length = 0.3 + 0.12 * draws.next(), width = length * std::exp(1.2 * (draws.next() - 1));
    const double radius = trial % 3 == 2 ? width * (0.3 + 0.25 * draws.next()) : 0;
    const Setting setting = setting_with(
        {outline_group(trial % 3 == 0 ? PostShape::Ellipse : PostShape::Rectangle,
                       {{{}, length, width, 3 * draws.next()}}, 7 + 5 * draws.next(), fin_heights, radius)},
        square_cell(1.05 * std::hypot(length, width)));
    const CellAnswer answer = answer_of(setting, skew_wave);
    CAPTURE(trial);
    CHECK(std::abs(answer.power - 1) < 1e-3);
    CHECK(relative_distance(answer.amplitudes, answer_of(setting, skew_wave, 2.25).amplitudes) < 4e-3);
  }
}

TEST_CASE("cells of outlines agree with the Fourier modal method") {
  // fmmax gave E of the order below and of the one above. Its own error is up to 0.5%.
  const auto check = [](const Setting& setting, const SpaceWave& wave, const Vector& truth) {
    CHECK(relative_distance(answer_of(setting, wave).amplitudes, truth) < 0.01);
  };
  using C = Complex;
  const double turn = radians(28), root = std::sqrt(0.5);
  check(setting_with({outline_group(PostShape::Rectangle, {{{}, 247.0 / 532, 95.0 / 532, turn}}, titania,
                                    {0, post_height})},
                     square_cell(325.0 / 532)),
        {0, 0, Side::Below, Jones{root, C(0, root)}},
        {C(0.0535, -0.1874), C(-0.0312, 0.0184), 0, C(0.6224, -0.3667), C(-0.3218, -0.8813), 0});
  check(setting_with({outline_group(PostShape::Ellipse, {{{}, 323.0 / 660, 129.0 / 660, radians(61)}},
                                    2.4 * 2.4, {0, 600.0 / 660})},
                     square_cell(430.0 / 660)),
        {}, {C(0.0779, 0.0028), C(-0.0220, -0.1959), 0, C(0.1276, 0.7583), C(-0.6667, -0.5990), 0});
  check(setting_with({outline_group(PostShape::Rectangle, {{{}, 0.3, 0.12, turn}}, 12.1, {0, 0.5})},
                     square_cell(0.42)),
        {}, {C(0.1877, -0.0079), C(0.0686, -0.0753), 0, C(-0.5050, -0.3934), C(-0.6941, -0.7086), 0});
  check(setting_with({outline_group(PostShape::Rectangle, {{{}, 0.45, 0.45}}, 5.9, {0, 1.13})},
                     square_cell(0.564)),
        {}, {C(-0.1185, -0.2163), C(0.0004, 0.0000), 0, C(0.4522, 1.0801), C(-0.0005, -0.0012), 0});
  check(setting_with({outline_group(PostShape::Rectangle, {{{}, 0.4, 0.2, turn}}, 1, {0, 0.3})},
                     square_cell(0.5), {glass, 6, 1}, {0, 0.3}),
        {}, {C(-0.2974, 0.2318), C(-0.0167, 0.0082), 0, C(-0.7956, 0.7868), C(0.0042, -0.0064), 0});
  check(setting_with(
            {outline_group(PostShape::Rectangle, {{{}, 0.45, 0.1}, {{0.05, 0.2}, 0.35, 0.12, radians(10)}},
                           C(5.9, 0.1), {0, 0.8})},
            square_cell(0.55)),
        {radians(10)},
        {C(-0.2694, 0.1624), C(-0.0599, 0.0644), C(-0.0475, 0.0286), C(-0.8715, 0.3526), C(-0.0313, -0.0492),
         C(0.2284, -0.0924)});
}

}  // namespace
}  // namespace colonnade::posts
