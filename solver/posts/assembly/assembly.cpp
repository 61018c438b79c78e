#include "solver/posts/assembly/assembly.hpp"

#include <algorithm>
#include <cmath>

#include "solver/posts/krylov.hpp"

namespace colonnade::posts {
namespace {

/// Of the largest weight. It only keeps a mode that never reaches the posts from dividing by zero.
constexpr double least_weight = 1e-6;
/// Rounding in the products leaves about this share of the load.
constexpr double least_residual = 1e-13;

/// The size of each mode's E at the posts' heights. A mode that lies mostly in an outer chain is weak there,
/// and its amplitude may be large without meaning much.
std::vector<double> mode_weights(const Model& model, Interval heights) {
  std::vector<double> weights = intensities_within(model.sections->thickness, model.modes(), heights);
  const double largest = *std::ranges::max_element(weights);
  for (double& weight : weights)
    weight = largest > 0 ? std::max(std::sqrt(weight / largest), least_weight) : 1;
  return weights;
}

/// Calls visit(place among the modes alone, place among all waves) for each order of each post.
template <class Visit>
void for_each_order(const Matrix& amplitudes, const Model& model, const Visit& visit) {
  for (Index i = 0; i * model.wave_count() < std::ssize(amplitudes.values()); ++i)
    visit(i * model.modes().count(), i * model.wave_count());
}

/// Multiplies each list of modes by these factors.
void scale_modes(std::span<Complex> amplitudes, const std::vector<double>& factors) {
  for (std::size_t first = 0; first < amplitudes.size(); first += factors.size())
    for (std::size_t j = 0; j < factors.size(); ++j) amplitudes[first + j] *= factors[j];
}

double length_of(const Vector& values) {
  double sum = 0;
  for (const Complex value : values) sum += std::norm(value);
  return std::sqrt(sum);
}

}  // namespace

Assembly::Assembly(const Device& device, const Model& model, const Arrangement& arrangement, const Plan& plan,
                   std::function<void()> poll, double bytes)
    : model(model),
      arrangement(arrangement),
      responses(device, model, arrangement.sources(), plan.richness, poll, bytes),
      residual_(plan.residual),
      poll_(std::move(poll)),
      weights_(mode_weights(model, device.post_heights)),
      close_pairs_(ClosePairs::find(arrangement, responses, plan, poll_)) {
  for (const double weight : weights_) inverse_weights_.push_back(1 / weight);
  std::vector<Target> targets;
  for (const Centre& centre : arrangement.sources()) {
    const Index post = std::ssize(targets);
    targets.push_back({centre, close_pairs_ ? close_pairs_->neighbours(post) : std::vector<Neighbour>{}});
    targets.back().skipped.push_back({post, centre.at});
  }
  translations_ = arrangement.towards(std::move(targets));
}

Matrix Assembly::leaving(const Matrix& falling, std::span<const Complex> on_walls) const {
  return close_pairs_ ? close_pairs_->scatter(falling, on_walls, true).leaving
                      : responses.scatter(falling, true);
}

Amplitudes Assembly::solve(const Drive& drive, const Preconditioner& preconditioner, double bytes) const {
  // The unknowns are the modes of G t and then those on the walls, times their weights.
  const int modes = model.modes().count();
  Matrix falling(drive.outside.rows(), Index{drive.outside.columns() / model.wave_count()} * modes);
  const std::size_t count = falling.values().size();
  Vector load(count + (close_pairs_ ? close_pairs_->unknowns() : 0)), found(load.size());
  const auto returned = [&](const Matrix& on_posts, std::span<const Complex> on_walls, const Drive& given,
                            std::span<Complex> out) {
    ClosePairs::Scattered sent = close_pairs_ ? close_pairs_->scatter(on_posts, on_walls, false)
                                              : ClosePairs::Scattered{responses.scatter(on_posts, false), {}};
    for_each_order(given.fixed, model, [&](Index own, Index all) {
      for (int j = 0; j < modes; ++j) sent.leaving.values()[own + j] += given.fixed.values()[all + j];
    });
    for (const auto& [post, wall] : given.fixed_walls) close_pairs_->wall_of(sent, post).add(wall);
    translations_->apply(sent.leaving.values(), out.first(count));
    if (close_pairs_) close_pairs_->deliver(sent, out.first(count), out.subspan(count));
    scale_modes(out, weights_);
  };
  returned(drive.outside, std::span(found).subspan(count), drive, load);

  LinearSystem<double> system;
  system.apply = [&](std::span<const Complex> in, std::span<Complex> out) {
    std::ranges::copy(in.first(count), falling[0]);
    Vector on_walls(in.begin() + static_cast<Index>(count), in.end());
    scale_modes(falling.values(), inverse_weights_);
    scale_modes(on_walls, inverse_weights_);
    returned(falling, on_walls, {}, out);
    for (std::size_t i = 0; i < in.size(); ++i) out[i] = in[i] - out[i];
  };
  if (preconditioner) {
    system.precondition = [&](std::span<const Complex> in, std::span<Complex> out) {
      std::ranges::copy(in, out.begin());
      scale_modes(out.first(count), inverse_weights_);
      preconditioner(out.first(count));
      scale_modes(out.first(count), weights_);
    };
  }
  // Where an order of a cell grazes or meets a guided mode, G has a pole, and the load is far larger than the
  // solution. The residual must be small beside both.
  Amplitudes solved{drive.outside, {}, {}};
  KrylovOptions options{.tolerance = residual_, .bytes = bytes, .poll = poll_};
  for (const double size = length_of(load); size > 0;) {
    const KrylovSummary summary = solve_iteratively<double>(system, load, found, options);
    const double share = std::min(std::max(2 * length_of(found) / size, least_residual / residual_), 1.0);
    solved.steps += summary.steps;
    solved.residual = summary.residual / share;
    if (solved.residual <= residual_) break;
    options.tolerance = residual_ * share / 2;
  }

  scale_modes(found, inverse_weights_);
  for_each_order(solved.falling, model, [&](Index own, Index all) {
    for (int j = 0; j < modes; ++j) solved.falling.values()[all + j] += found[own + j];
  });
  solved.on_walls.assign(found.begin() + static_cast<Index>(count), found.end());
  solved.leaving = leaving(solved.falling, solved.on_walls);
  add_scaled(solved.leaving.values(), drive.fixed.values());
  return solved;
}

}  // namespace colonnade::posts
