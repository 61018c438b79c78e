#include "solver/posts/near/post_answer.hpp"

#include <algorithm>
#include <cmath>

#include "solver/posts/response/outline_post.hpp"

namespace colonnade::posts {
namespace {

/// At the richness 1. Beyond them, a clear wall's answer is static, and only matters just round the dipole.
constexpr double most_clear_orders = 32;
/// The slopes of the dipole and of the field make a series fall more slowly at first, by so many factors of
/// e.
constexpr double slope_e_folds = 2;
/// The logarithm of the largest double, with room for the sums.
constexpr double largest_logarithm = 640;

int driven_orders(const Body& body, const WallDistances& walls, const Plan& plan) {
  const double e_folds = slope_e_folds - std::log(plan.tolerance);
  const double wanted =
      std::max(std::min(e_folds / walls.any.e_folds, most_clear_orders * plan.richness),
               std::min(e_folds / walls.absorbing.e_folds, highest_driven_order * plan.richness));
  double least = HUGE_VAL;
  for (const Body::Step& step : body.steps) {
    const double radius = body.length / 2 - step.inset;
    for (const CrossSection* section : {&step.wall->inner, &step.wall->outer})
      for (const Complex beta : section->modes().kappa)
        least = radius > 0 ? std::min(least, std::abs(beta) * radius) : least;
  }
  // H_m(x) grows as (m - 1)! (2 / x)^m, and the slopes need one more order.
  int orders = plan.orders;
  for (double size = 0, m = 1; m < wanted + 2 && size < largest_logarithm; size += std::log(2 * m++ / least))
    orders = std::max(orders, static_cast<int>(m) - 2);
  return orders;
}

Expansion less_direct(const PointCurrent& current, const RadialWaves& modes, int orders) {
  Expansion found = direct_field(current, modes, orders);
  for (Complex& value : found.amplitudes.values()) value = -value;
  return found;
}

Complex reaction_of(PointCurrent current, const std::vector<LocalWaves>& parts) {
  for (Complex& part : current.moment) part = std::conj(part);
  Complex sum = 0;
  for (const LocalWaves& part : parts) {
    const std::vector<std::array<Complex, 3>> tests = current.tested_by(*part.waves);
    for (std::size_t w = 0; w < tests.size(); ++w)
      for (std::size_t i = 0; i < 3; ++i) sum += tests[w][i] * part.potentials[w][i];
  }
  return sum;
}

/// Writes the modes that leave into a list of amplitudes t, which may have fewer orders.
void set_leaving(const Expansion& outgoing, const ModeScales& scales, Vector& list) {
  const int orders = scales.orders();
  const Index stride = std::ssize(list) / (2 * orders + 1);
  for (int m = -orders; m <= orders; ++m) {
    for (int j = 0; j < outgoing.amplitudes.columns(); ++j)
      list[(orders + m) * stride + j] =
          Complex(0, -4 * scales.mantissa(m, j)) * outgoing.amplitudes[outgoing.orders() + m][j];
  }
}

PostAnswer circle_answer(const Assembly& assembly, Index post, const PointCurrent& current, int orders) {
  const Waves& modes = assembly.model.modes();
  const ModeScales& scales = *assembly.arrangement.sources()[post].scales;
  DrivenCircle circle = drive_circle(assembly.responses.body(post), current, orders);
  PostRings& rings = circle.rings;
  const std::size_t own = ring_at(rings, std::hypot(current.at.x, current.at.y)), last = rings.size() - 1;
  std::vector<LocalWaves> at_dipole;
  for (const Expansion& part : rings[own].parts) at_dipole.push_back(part.at({current.at.x, current.at.y}));
  for (std::size_t ring = 0; ring < last; ++ring) {
    if (ring == own) continue;
    const RadialWaves direct{&rings[own].section->modes(), ring > own,
                             rings[ring > own ? ring - 1 : ring].end};
    rings[ring].parts.push_back(less_direct(current, direct, orders));
  }
  Expansion& outgoing = rings[last].parts.front();
  if (own != last) outgoing.amplitudes.add(less_direct(current, outgoing.radial, orders).amplitudes);
  const Index lists = 2 * scales.orders() + 1;
  Vector leaving =
      side_by_side(Matrix(lists, modes.count()), circle.tested.row_range(orders - scales.orders(), lists))
          .values();
  set_leaving(outgoing, scales, leaving);
  return {post, {std::move(rings)}, std::move(leaving), reaction_of(current, at_dipole)};
}

PointCurrent turned_back(PointCurrent current, double rotation) {
  const double c = std::cos(rotation), s = std::sin(rotation);
  const SpacePoint at = current.at;
  const std::array<Complex, 3> moment = current.moment;
  current.at = {c * at.x + s * at.y, c * at.y - s * at.x, at.z};
  current.moment = {c * moment[0] + s * moment[1], c * moment[1] - s * moment[0], moment[2]};
  return current;
}

PostAnswer fin_answer(const Assembly& assembly, const Plan& plan, Index post, const PointCurrent& current) {
  const Waves& modes = assembly.model.modes();
  const ModeScales& scales = *assembly.arrangement.sources()[post].scales;
  const Body& body = assembly.responses.body(post);
  const OutlinePost& fin = *assembly.responses.of(post).as_outline();
  const PointCurrent own = turned_back(current, assembly.responses.rotation(post));
  const Point source{own.at.x, own.at.y};
  const bool is_within = body.distance(source) < 0;
  const std::shared_ptr<const DrivenPost> driven = fin.driven_by(own);
  PostAnswer found{post, {}, driven->leaving(), reaction_of(own, driven->fields({&source, 1}).front())};
  if (assembly.close_pairs() != nullptr && !assembly.close_pairs()->neighbours(post).empty())
    found.wall = fin.wall_under(own);

  rotate_orders(found.leaving, plan.orders, -assembly.responses.rotation(post));
  Expansion outgoing = outgoing_modes(modes, scales, found.leaving);
  if (is_within) outgoing.amplitudes.add(less_direct(current, outgoing.radial, plan.orders).amplitudes);
  set_leaving(outgoing, scales, found.leaving);

  // Across the wall from the dipole, the parts hold its direct field.
  const Expansion less = less_direct({own.thickness, {0, 0, own.at.z}, own.moment}, {&modes, true, 0}, 1);
  const auto parts = [driven, less, source, is_within, &body](std::span<const Point> places) {
    std::vector<std::vector<LocalWaves>> all = driven->fields(places);
    for (std::size_t i = 0; i < places.size(); ++i) {
      if ((body.distance(places[i]) < 0) != is_within)
        all[i].push_back(less.at({places[i].x - source.x, places[i].y - source.y}));
    }
    return all;
  };
  // The field is sharp where the dipole is near the wall. So it gets no grid, and its series starts further
  // out.
  found.field = field_by_parts(parts, nullptr, std::move(outgoing), std::pow(series_start(plan), 2));
  return found;
}

}  // namespace

PostAnswer answer_of(const Device& device, const Plan& plan, const Assembly& assembly, Index post,
                     const PointCurrent& current) {
  const Body& body = assembly.responses.body(post);
  if (body.shape != PostShape::Circle) return fin_answer(assembly, plan, post, current);
  const Point centre = device.posts[post].at;
  const WallDistances walls =
      distances_to(device, post, {centre.x + current.at.x, centre.y + current.at.y, current.at.z});
  return circle_answer(assembly, post, current, driven_orders(body, walls, plan));
}

}  // namespace colonnade::posts
