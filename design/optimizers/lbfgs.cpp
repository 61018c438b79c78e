// Limited-memory BFGS on the face of the allowed designs that the gradient g presses against. With J the
// projector onto that face and H the inverse curvature that the last steps have shown there, it tries
//     v = project(base + J H J g),
// cut to a trusted length. A trial that gains is the new base. One that loses still teaches its curvature,
// and shortens that length. Nothing is forgotten when a feature meets its least size, or when the objective
// changes a little. It climbs the root of the value, which makes an efficiency linear in the field.
#include <algorithm>
#include <cmath>

#include "design/optimizers/bfgs.hpp"
#include "design/optimizers/curvature.hpp"

namespace colonnade {
namespace {

/// The projection is piecewise linear, so a difference gives its Jacobian.
class Face {
 public:
  Face(const DesignSpace& space, const Iterate& at, double wavelength)
      : space_(space),
        nudge_(nudge * wavelength),
        pressed_(
            plus_scaled(at.variables, pressure * wavelength / root_mean_square(at.gradient), at.gradient)),
        projected_(space.project(pressed_)) {}

  Values along(Values direction) const {
    const double size = largest_magnitude(direction);
    // With fewer variables than secants, each secant leaves only the rounding of the one before, down to
    // where a quotient overflows.
    if (!std::isnormal(size) || !std::isfinite(nudge_ / size)) return Values(direction.size());
    const Values moved = space_.project(plus_scaled(pressed_, nudge_ / size, direction));
    for (std::size_t i = 0; i < moved.size(); ++i) direction[i] = (moved[i] - projected_[i]) * size / nudge_;
    return direction;
  }

 private:
  /// In wavelengths: how far the gradient presses on the face, and the difference that then gives J.
  static constexpr double pressure = 1e-4, nudge = 1e-7;

  const DesignSpace& space_;
  double nudge_;
  Values pressed_, projected_;
};

class Lbfgs : public CurvatureOptimizer {
 public:
  Lbfgs(double step, double wavelength) : first_step_(step), wavelength_(wavelength) {}

  std::optional<Values> next(const DesignSpace& space, const Iterate& iterate) override {
    take(iterate);
    if (losses_ > 0 && losses_ % patience == 0) secants_.clear();
    const Values move =
        losses_ < 3 * patience && root_mean_square(base_.gradient) > 0 ? direction(space) : Values{};
    const double length = largest_magnitude(move);
    if (!std::isnormal(length) || !std::isfinite(dot(move, move))) {
      losses_ = 0;
      trusted_ = 0;
      has_base_ = false;
      return std::nullopt;
    }
    const double scale = secants_.empty() ? trusted_ / length : std::min(1.0, trusted_ / length);
    return space.project(plus_scaled(base_.variables, scale, move));
  }

  double extra_bytes_per_variable() const override {
    // Each vector of a secant is also held on the face, and thrice on its way into a checkpoint.
    return remembered * 2 * 5 * sizeof(double);
  }
  std::optional<double> reshape_bar(double /*value*/, double best, int /*remaining*/) const override {
    return best;
  }
  Values next_reshaped(const DesignSpace& /*space*/, const Iterate& /*iterate*/,
                       const Reshaped& reshaped) override {
    for (Secant& secant : secants_)
      secant = {carried(secant.step, reshaped, 0), carried(secant.gradient_drop, reshaped, 0)};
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
      Archive::expect(secant.step.size() == count && secant.gradient_drop.size() == count);
  }

 private:
  /// In wavelengths: the furthest that a variable moves in any trial.
  static constexpr double longest_step = 0.05;
  /// Steps that are remembered. The phase errors of a grating have some dozens of stiff directions.
  static constexpr std::size_t remembered = 40;
  /// The length that is trusted after a trial has gained, and after it has lost, over that trial's.
  static constexpr double advance = 2, retreat = 0.4;
  /// After so many losses in a row the memory is dropped, and after thrice as many the top is reached.
  static constexpr int patience = 5;

  /// The slope of the root, which goes on straight below the knee.
  double slope(double value) const { return knee_ > 0 ? 0.5 / std::sqrt(std::max(value, knee_)) : 1; }

  void take(Iterate iterate) {
    if (trusted_ == 0) {
      trusted_ = first_step_ * iterate.step_share;
      knee_ = iterate.value;
      secants_.clear();
    }
    for (double& each : iterate.gradient) each *= slope(iterate.value);
    note_sizes(iterate.gradient);
    if (has_base_) {
      Secant secant{plus_scaled(iterate.variables, -1, base_.variables),
                    plus_scaled(base_.gradient, -1, iterate.gradient)};
      const double length = largest_magnitude(secant.step);
      if (secant.curvature() > 0) secants_.push_back(std::move(secant));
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

  /// J H J g. H starts from 1 over each variable's recent gradient, at the scale of the last secant.
  Values direction(const DesignSpace& space) const {
    const Face face(space, base_, wavelength_);
    const Values squares = relative_squares();
    const auto weighted = [&](Values values) {
      for (std::size_t i = 0; i < values.size(); ++i) values[i] /= std::sqrt(squares[i]);
      return face.along(std::move(values));
    };
    std::vector<Secant> known;
    for (const Secant& secant : secants_) {
      Secant within{face.along(secant.step), face.along(secant.gradient_drop)};
      // A step that left the face says little about the curvature within it.
      if (within.curvature() > secant.curvature() / 2) known.push_back(std::move(within));
    }
    return newton_step(known, face.along(base_.gradient), [&](Values values) {
      const Values move = weighted(std::move(values));
      if (known.empty()) return scaled(move, trusted_ / largest_magnitude(move));
      const Secant& last = known.back();
      return scaled(move, last.curvature() / dot(last.gradient_drop, weighted(last.gradient_drop)));
    });
  }

  double first_step_, wavelength_;
  bool has_base_ = false;
  Iterate base_;  ///< The best design so far, with the gradient of the root.
  std::vector<Secant> secants_;
  double knee_ = 0;
  double trusted_ = 0;  ///< 0 before the first trial.
  std::int32_t losses_ = 0;
};

}  // namespace

OptimizerFactory read_lbfgs(const Options& options) {
  return [step = options.positive_or("step", 0)](const OptimizerTask& task) {
    return std::make_unique<Lbfgs>(step > 0 ? step : Lbfgs::default_step * task.wavelength, task.wavelength);
  };
}

}  // namespace colonnade
