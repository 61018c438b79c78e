// Limited-memory BFGS on the face of the allowed designs that the gradient g presses against. With J the
// projector onto that face and H the inverse curvature that the last steps have shown there, it tries
//     v = project(base + J H J g),
// cut to a trusted length. A trial that gains is the new base. One that loses still teaches its curvature,
// and shortens that length. Nothing is forgotten when a feature meets its least size, or when the objective
// changes a little. It climbs the root of the value, which makes an efficiency linear in the field.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "design/optimizers/optimizer.hpp"

namespace colonnade {
namespace {

using Values = std::vector<double>;

/// In wavelengths: the furthest that a variable moves in the first trial, and in any.
constexpr double default_step = 0.004, longest_step = 0.05;
/// Steps that are remembered. The phase errors of a grating have some dozens of stiff directions.
constexpr std::size_t remembered = 40;
/// Of a trial's length: what is trusted after it has gained, and after it has lost.
constexpr double advance = 2, retreat = 0.4;
/// After so many losses in a row the memory is dropped, and after thrice as many the top is reached.
constexpr int patience = 5;
/// In wavelengths: how far the gradient presses on the face, and the difference that then gives J.
constexpr double pressure = 1e-4, nudge = 1e-7;
/// H starts from 1 over each variable's recent gradient: a dark edge has little curvature. This is the memory
/// of that mean square, and its floor as a share of the typical one.
constexpr double size_memory = 0.9, size_floor = 0.05;
/// Trying a change of topology costs an iteration.
constexpr int first_reshape = 5, reshape_period = 15;
/// It subtracts gradients.
constexpr double loosest = 2e-3;

double dot(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void add_scaled(Values& sum, double rate, const Values& term) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += rate * term[i];
}

double largest(const Values& values) {
  double most = 0;
  for (const double value : values) most = std::max(most, std::abs(value));
  return most;
}

/// The projection is piecewise linear, so a difference gives its Jacobian.
class Face {
 public:
  Face(const DesignSpace& space, const Iterate& at, double wavelength)
      : space_(space), nudge_(nudge * wavelength), pressed_(at.variables) {
    add_scaled(pressed_, pressure * wavelength / root_mean_square(at.gradient), at.gradient);
    projected_ = space.project(pressed_);
  }

  Values along(Values direction) const {
    const double size = largest(direction);
    // With fewer variables than secants, each secant leaves only the rounding of the one before, down to
    // where a quotient overflows.
    if (!std::isnormal(size) || !std::isfinite(nudge_ / size)) return Values(direction.size());
    Values moved = pressed_;
    add_scaled(moved, nudge_ / size, direction);
    moved = space_.project(moved);
    for (std::size_t i = 0; i < moved.size(); ++i) direction[i] = (moved[i] - projected_[i]) * size / nudge_;
    return direction;
  }

 private:
  const DesignSpace& space_;
  double nudge_;
  Values pressed_, projected_;
};

/// A step, and by how much the gradient fell over it.
struct Secant {
  Values step, fall;
  void exchange(Archive& archive) { archive(step, fall); }
};

class Lbfgs : public Optimizer {
 public:
  Lbfgs(double step, double wavelength) : first_step_(step), wavelength_(wavelength) {}

  std::optional<Values> next(const DesignSpace& space, const Iterate& iterate) override {
    take(iterate);
    if (losses_ > 0 && losses_ % patience == 0) secants_.clear();
    Values move =
        losses_ < 3 * patience && root_mean_square(base_.gradient) > 0 ? direction(space) : Values{};
    const double length = largest(move);
    if (!std::isnormal(length) || !std::isfinite(dot(move, move))) {
      losses_ = 0;
      trusted_ = 0;
      has_base_ = false;
      return std::nullopt;
    }
    Values moved = base_.variables;
    add_scaled(moved, secants_.empty() ? trusted_ / length : std::min(1.0, trusted_ / length), move);
    return space.project(moved);
  }

  double extra_bytes_per_variable() const override {
    // Each vector of a secant is also held on the face, and thrice on its way into a checkpoint.
    return remembered * 2 * 5 * sizeof(double);
  }
  double loosest_tolerance() const override { return loosest; }
  bool welcomes_reshape(int iteration) const override {
    return iteration == first_reshape || iteration % reshape_period == reshape_period - 1;
  }
  std::optional<double> reshape_bar(double /*value*/, double best, int /*remaining*/) const override {
    return best;
  }
  Values next_reshaped(const DesignSpace& /*space*/, const Iterate& /*iterate*/,
                       const Reshaped& reshaped) override {
    for (Secant& secant : secants_)
      secant = {carried(secant.step, reshaped, 0), carried(secant.fall, reshaped, 0)};
    sizes_ = carried(sizes_, reshaped, root_mean_square(sizes_));
    has_base_ = false;
    return reshaped.variables;
  }
  void objective_changes(Values& variables) override {
    if (has_base_) variables = base_.variables;
    has_base_ = false;
  }

  void exchange(Archive& archive, std::size_t count) override {
    archive(has_base_, base_, secants_, sizes_, knee_, trusted_, losses_);
    Archive::expect(!has_base_ || (base_.variables.size() == count && base_.gradient.size() == count));
    Archive::expect((sizes_.empty() || sizes_.size() == count) && losses_ >= 0 && losses_ < 3 * patience);
    for (const Secant& secant : secants_)
      Archive::expect(secant.step.size() == count && secant.fall.size() == count);
  }

 private:
  /// Of the root, which goes on straight below the knee.
  double slope(double value) const { return knee_ > 0 ? 0.5 / std::sqrt(std::max(value, knee_)) : 1; }

  void take(Iterate iterate) {
    if (trusted_ == 0) {
      trusted_ = first_step_ * iterate.step_share;
      knee_ = iterate.value;
      secants_.clear();
    }
    for (double& each : iterate.gradient) each *= slope(iterate.value);
    sizes_.resize(iterate.gradient.size());
    for (std::size_t i = 0; i < sizes_.size(); ++i)
      sizes_[i] = std::hypot(std::sqrt(size_memory) * sizes_[i], iterate.gradient[i]);
    if (has_base_) {
      Secant secant{iterate.variables, base_.gradient};
      add_scaled(secant.step, -1, base_.variables);
      add_scaled(secant.fall, -1, iterate.gradient);
      const double length = largest(secant.step);
      if (dot(secant.step, secant.fall) > 0) secants_.push_back(std::move(secant));
      if (secants_.size() > remembered) secants_.erase(secants_.begin());
      if (iterate.value <= base_.value) {
        trusted_ = retreat * (length > 0 ? length : trusted_);
        ++losses_;
        return;
      }
      trusted_ = std::max(trusted_, std::min(advance * length, longest_step * wavelength_));
    } else {
      trusted_ = std::max(trusted_, first_step_ * iterate.step_share);
    }
    base_ = std::move(iterate);
    has_base_ = true;
    losses_ = 0;
  }

  /// J H J g, by the two-loop recursion.
  Values direction(const DesignSpace& space) const {
    const Face face(space, base_, wavelength_);
    const double typical = root_mean_square(sizes_);
    const auto first_guess = [&](Values values) {
      for (std::size_t i = 0; i < values.size(); ++i)
        values[i] /= std::sqrt(std::pow(sizes_[i] / typical, 2) + size_floor);
      return face.along(std::move(values));
    };
    std::vector<Secant> known;
    for (const Secant& secant : secants_) {
      Secant within{face.along(secant.step), face.along(secant.fall)};
      // A step that left the face says little about the curvature within it.
      if (dot(within.step, within.fall) > dot(secant.step, secant.fall) / 2)
        known.push_back(std::move(within));
    }
    Values move = face.along(base_.gradient), rates(known.size());
    for (std::size_t i = known.size(); i-- > 0;) {
      rates[i] = dot(known[i].step, move) / dot(known[i].step, known[i].fall);
      add_scaled(move, -rates[i], known[i].fall);
    }
    move = first_guess(std::move(move));
    const double scale = known.empty() ? trusted_ / largest(move)
                                       : dot(known.back().step, known.back().fall) /
                                             dot(known.back().fall, first_guess(known.back().fall));
    if (!std::isfinite(scale)) return {};
    for (double& each : move) each *= scale;
    for (std::size_t i = 0; i < known.size(); ++i)
      add_scaled(move, rates[i] - dot(known[i].fall, move) / dot(known[i].step, known[i].fall),
                 known[i].step);
    return move;
  }

  double first_step_, wavelength_;
  bool has_base_ = false;
  Iterate base_;  ///< The best design so far, with the gradient of the root.
  std::vector<Secant> secants_;
  Values sizes_;  ///< The root of each variable's running sum of squared gradients.
  double knee_ = 0;
  double trusted_ = 0;  ///< 0 before the first trial.
  std::int32_t losses_ = 0;
};

}  // namespace

OptimizerFactory read_lbfgs(const Options& options) {
  return [step = options.positive_or("step", 0)](const OptimizerTask& task) {
    return std::make_unique<Lbfgs>(step > 0 ? step : default_step * task.wavelength, task.wavelength);
  };
}

}  // namespace colonnade
