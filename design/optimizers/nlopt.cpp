// NLopt's gradient methods, in rounds. Stating the least feature as constraints would need a dense Jacobian,
// and L-BFGS forgets its curvature whenever a variable meets a bound. So NLopt moves freely, and each of its
// points is projected onto the allowed designs. A round is centred on the best design of the one before:
//     v = project(centre + step w u),        NLopt maximizes (F(f(v)) - F(f(centre))) / scale over u.
// F is the square root, which makes an efficiency linear in the field. The weight w slows the variables
// whose gradient has been large, such as resonant pillars. The scale makes the first move about one step.
#include <algorithm>

#include "design/optimizers/nlopt_round.hpp"
#include "design/optimizers/optimizer.hpp"

namespace colonnade {
namespace {

/// In wavelengths.
constexpr double nlopt_step = 0.004;
/// Evaluations. Longer rounds learn more curvature, but a feature that has shrunk to the least waits longer.
constexpr std::int64_t default_round = 20;
/// Each evaluation of a round is kept in memory and in the checkpoint.
constexpr std::int64_t most_round = 200;
/// A round goes on for so many evaluations more, to end on its best one.
constexpr unsigned overtime = 5;
/// In steps: how far MMA and CCSAQ may move a variable in one round.
constexpr double reach = 25;
/// In steps: of the difference that gives the projection's derivative. It is piecewise linear.
constexpr double nlopt_nudge = 1e-3;
/// w is the running mean square of a variable's gradient, over that of all, to this power.
constexpr double weight_power = -0.5;
/// Of that running mean, for each evaluation.
constexpr double memory = 0.9;
/// Added to that ratio, so that a variable in the dark gets no great weight.
constexpr double weight_floor = 0.05;
/// After a round without gain the step shrinks by this, and after `most_failures` in a row the run ends.
constexpr double nlopt_retreat = 0.25;
constexpr int most_failures = 4;
/// Trying a change of topology costs an iteration, so after an early trial they are rare.
constexpr int nlopt_first_reshape = 5;
constexpr int nlopt_reshape_period = 15;
/// A change wipes what has been learnt, so it must gain as much as so many iterations of this round did.
constexpr double restart_cost = 1;
/// Line searches compare values, and L-BFGS subtracts gradients.
constexpr double nlopt_tolerance = 2e-3;

struct NloptOptions {
  NloptAlgorithm algorithm = NloptAlgorithm::Lbfgs;
  unsigned round = 0;
  double step = 0;
  bool root = true;
};

class Nlopt : public Optimizer {
 public:
  explicit Nlopt(const NloptOptions& options) : options_(options) {}

  std::optional<std::vector<double>> next(const DesignSpace& space, const Iterate& iterate) override {
    const bool improved = records_.empty() || iterate.value > best_.value;
    if (improved) best_ = iterate;
    sizes_.resize(iterate.gradient.size());
    for (std::size_t i = 0; i < sizes_.size(); ++i) {
      sizes_[i] = std::hypot(std::sqrt(memory) * sizes_[i], iterate.gradient[i]);
    }
    if (!records_.empty()) {
      records_.push_back(record_of(space, iterate));
      if (records_.size() <= options_.round + (improved ? 0 : overtime)) {
        if (auto variables = proposal(space)) return variables;
      }
      failures_ = best_.value > centre_value_ ? 0 : failures_ + 1;
    }
    // A start that is being polished begins as after a round without gain.
    if (records_.empty() && iterate.step_share < nlopt_retreat) failures_ = 1;
    for (; failures_ < most_failures && root_mean_square(best_.gradient) > 0; ++failures_) {
      open_round(space);
      if (auto variables = proposal(space)) return variables;
    }
    restart();
    return std::nullopt;
  }

  double extra_bytes_per_variable() const override {
    // For each evaluation: its record, three copies on the way into a checkpoint, and L-BFGS's two vectors.
    return (options_.round + overtime) * (4 * sizeof(float) + 2 * sizeof(double));
  }
  double loosest_tolerance() const override { return nlopt_tolerance; }
  bool welcomes_reshape(int iteration) const override {
    return iteration == nlopt_first_reshape || iteration % nlopt_reshape_period == nlopt_reshape_period - 1;
  }
  std::optional<double> reshape_bar(double /*value*/, double best, int /*remaining*/) const override {
    if (records_.empty()) return best;
    return best + restart_cost * (best_.value - centre_value_) / static_cast<double>(records_.size());
  }
  std::vector<double> next_reshaped(const DesignSpace& /*space*/, const Iterate& /*iterate*/,
                                    const Reshaped& reshaped) override {
    restart();
    return reshaped.variables;
  }
  void objective_changes(std::vector<double>& variables) override {
    if (!records_.empty()) variables = best_.variables;
    restart();
  }

  void exchange(Archive& archive, std::size_t count) override {
    archive(records_, centre_, proposed_, weights_, sizes_, centre_value_, scale_, failures_, best_);
    for (const auto* each : {&centre_, &proposed_, &weights_, &sizes_, &best_.variables, &best_.gradient}) {
      Archive::expect(each->size() == (records_.empty() ? 0 : count));
    }
    Archive::expect(failures_ >= 0 && failures_ < most_failures);
    for (const Record& record : records_) Archive::expect(record.gradient.size() == count);
  }

 private:
  void restart() { *this = Nlopt(options_); }
  double step() const { return options_.step * std::pow(nlopt_retreat, failures_); }

  /// F and its slope. Below a hundredth of the centre's value it is straight, so any value has a root.
  std::pair<double, double> transformed(double value) const {
    if (!options_.root || centre_value_ <= 0) return {value, 1};
    const double knee = std::max(value, centre_value_ / 100), slope = 0.5 / std::sqrt(knee);
    return {std::sqrt(knee) + slope * (value - knee), slope};
  }

  /// The gradient by u, but for constant factors. The Jacobian of a projection is symmetric.
  std::vector<double> free_gradient(const DesignSpace& space, const Iterate& iterate) const {
    const double typical = root_mean_square(iterate.gradient);
    if (typical == 0) return iterate.gradient;
    const double length = nlopt_nudge * step() / typical;
    std::vector<double> nudged = proposed_;
    for (std::size_t i = 0; i < nudged.size(); ++i) nudged[i] += length * iterate.gradient[i];
    std::vector<double> gradient = space.project(nudged);
    for (std::size_t i = 0; i < gradient.size(); ++i)
      gradient[i] = weights_[i] * (gradient[i] - iterate.variables[i]) / length;
    return gradient;
  }

  Record record_of(const DesignSpace& space, const Iterate& iterate) const {
    const auto [value, slope] = transformed(iterate.value);
    Record record{(value - transformed(centre_value_).first) / scale_, {}};
    const double factor = slope * step() / scale_;
    for (const double each : free_gradient(space, iterate))
      record.gradient.push_back(static_cast<float>(factor * each));
    return record;
  }

  void open_round(const DesignSpace& space) {
    centre_ = proposed_ = best_.variables;
    centre_value_ = best_.value;
    weights_ = sizes_;
    const double typical_size = root_mean_square(sizes_);
    for (double& weight : weights_)
      weight = std::pow(std::pow(weight / typical_size, 2) + weight_floor, weight_power);
    // L-BFGS first moves by the gradient. The other two move by that times the square of their reach.
    const double first_move = options_.algorithm == NloptAlgorithm::Lbfgs ? 1 : reach * reach;
    const double typical = root_mean_square(free_gradient(space, best_));
    scale_ = transformed(centre_value_).second * step() * first_move * (typical > 0 ? typical : 1);
    records_ = {record_of(space, best_)};
  }

  std::optional<std::vector<double>> proposal(const DesignSpace& space) {
    const double limit = options_.algorithm == NloptAlgorithm::Lbfgs ? HUGE_VAL : reach;
    const std::optional<std::vector<double>> point =
        replay_round(options_.algorithm, limit, records_, options_.round + overtime);
    if (!point) return std::nullopt;
    const double unit = step();
    for (std::size_t i = 0; i < proposed_.size(); ++i)
      proposed_[i] = centre_[i] + unit * weights_[i] * (*point)[i];
    return space.project(proposed_);
  }

  NloptOptions options_;
  std::vector<Record> records_;  ///< Of this round. The first is the centre's.
  std::vector<double> centre_, weights_;
  std::vector<double> proposed_;  ///< The last point, before its projection.
  std::vector<double> sizes_;     ///< The root of each variable's running sum of squared gradients.
  double centre_value_ = 0, scale_ = 1;
  std::int32_t failures_ = 0;
  Iterate best_;
};

}  // namespace

OptimizerFactory read_nlopt(const Options& options) {
  NloptOptions read;
  if (options.has("algorithm")) {
    const std::string name = options.choice("algorithm", {"LD_LBFGS", "LD_MMA", "LD_CCSAQ"});
    if (name != "LD_LBFGS") read.algorithm = name == "LD_MMA" ? NloptAlgorithm::Mma : NloptAlgorithm::Ccsaq;
  }
  const std::int64_t round = options.integer_or("round", default_round);
  options.require(round >= 2 && round <= most_round, "round",
                  "must lie between 2 and " + std::to_string(most_round));
  read.round = static_cast<unsigned>(round);
  read.step = options.positive_or("step", 0);
  read.root = options.flag_or("root", true);
  return [read](const OptimizerTask& task) {
    NloptOptions resolved = read;
    if (resolved.step == 0) resolved.step = nlopt_step * task.wavelength;
    return std::make_unique<Nlopt>(resolved);
  };
}

}  // namespace colonnade
