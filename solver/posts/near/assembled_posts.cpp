#include "solver/posts/near/assembled_posts.hpp"

#include "solver/posts/near/near_field.hpp"

namespace colonnade::posts {

Matrix modes_alone(const Matrix& lists, int orders, int modes) {
  const Index count = 2 * Index{orders} + 1, stride = lists.columns() / count;
  Matrix found(lists.rows(), count * modes);
  for (Index i = 0; i < lists.rows() * count; ++i)
    std::copy_n(lists[0] + i * stride, modes, found[0] + i * modes);
  return found;
}

double series_gap(const Device& device, const Plan& plan) {
  return device.all_round() ? 0 : (series_start(plan) - 1) * device.largest_radius;
}

AssembledPosts::AssembledPosts(const Device& device, const Plan& plan, const Assembly& assembly,
                               const Amplitudes& amplitudes, Matrix leaving, std::function<void()> poll)
    : SolvedPosts(device, plan, assembly.model, std::move(poll)),
      assembly_(assembly),
      amplitudes_(amplitudes),
      leaving_(std::move(leaving)) {}

Matrix AssembledPosts::arriving(const std::vector<Target>& targets) const {
  Matrix falling(std::ssize(targets),
                 (2 * Index{targets.front().centre.scales->orders()} + 1) * model.modes().count());
  assembly_.arrangement.towards(targets)->apply(leaving_.values(), falling.values());
  return falling;
}

PostField AssembledPosts::by_parts(Index post) const {
  Vector falling(amplitudes_.falling[post], amplitudes_.falling[post + 1]);
  rotate_orders(falling, plan.orders, assembly_.responses.rotation(post));
  return field_by_parts(
      [this, post, falling](std::span<const Point> places) {
        const ClosePairs* pairs = assembly_.close_pairs();
        return pairs != nullptr ? pairs->fields(post, falling, amplitudes_.on_walls, places)
                                : assembly_.responses.of(post).fields(falling, places);
      },
      &assembly_.responses.body(post),
      outgoing_modes(model.modes(), *assembly_.arrangement.sources()[post].scales,
                     {leaving_[post], leaving_[post + 1]}),
      series_start(plan));
}

SolvedPosts::Fields AssembledPosts::fields_of(std::span<const Index> posts) const {
  return [this, posts](Index first, Index count) {
    const std::span own = posts.subspan(first, count);
    const Body& body = assembly_.responses.body(own.front());
    std::vector<PostField> found;
    if (body.shape != PostShape::Circle) {
      for (const Index post : own) found.push_back(by_parts(post));
      return found;
    }
    Matrix falling(count, amplitudes_.falling.columns());
    for (Index i = 0; i < count; ++i) falling.set_block(i, 0, amplitudes_.falling.row_range(own[i], 1));
    for (PostRings& rings : circle_rings(body, *assembly_.arrangement.sources()[own.front()].scales, falling))
      found.push_back({std::move(rings)});
    return found;
  };
}

FieldsAt added_by_posts(const Device& device, const Plan& plan, const Assembly& assembly,
                        const Amplitudes& amplitudes, std::function<void()> poll) {
  return [&, poll = std::move(poll)](std::span<const SpacePoint> points) {
    Columns columns(points);
    add_posts(
        AssembledPosts(device, plan, assembly, amplitudes,
                       modes_alone(amplitudes.leaving, plan.orders, assembly.model.modes().count()), poll),
        columns);
    return columns.sums();
  };
}

}  // namespace colonnade::posts
