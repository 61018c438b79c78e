// NLopt's gradient methods, in rounds. Stating the least feature as constraints would need a dense Jacobian,
// and L-BFGS forgets its curvature whenever a variable meets a bound. So NLopt moves freely, and each of its
// points is projected onto the allowed designs. A round is centred on the best design of the one before:
//     v = project(centre + step w u),        NLopt maximizes (F(f(v)) - F(f(centre))) / scale over u.
// F is the square root, which makes an efficiency linear in the field. The weight w slows the variables
// whose gradient has been large, such as resonant pillars. The scale makes the first move about one step.
//
// NLopt wants to call the objective itself and cannot save its state, so each question is answered by running
// it afresh on the evaluations recorded so far. It is deterministic, so it retraces its path, and the first
// point that has no record is the next to evaluate.
#include <fmt/format.h>
#include <nlopt.h>

#include <algorithm>
#include <limits>

#include "design/optimizers/curvature.hpp"

namespace colonnade {
namespace {

/// In evaluations. Longer rounds learn more curvature, but a feature that has shrunk to the least waits
/// longer.
constexpr std::int64_t default_round = 20;
/// Each evaluation of a round is kept in memory and in the checkpoint.
constexpr std::int64_t most_round = 200;

/// One evaluation. Single precision is far finer than the solves, and halves the checkpoint.
struct Record {
  double value = 0;
  std::vector<float> gradient;
  void exchange(Archive& archive) { archive(value, gradient); }
};

struct Replay {
  nlopt_opt optimizer;
  std::span<const Record> records;
  Values wanted;  ///< Allocated beforehand, since no exception may pass through NLopt.
  std::size_t calls = 0;
};

/// NLopt minimizes the negative. After a forced stop it may still finish a line search, on stale values.
double answer(unsigned count, const double* point, double* gradient, void* data) noexcept {
  Replay& replay = *static_cast<Replay*>(data);
  if (replay.calls == replay.records.size()) {
    std::copy_n(point, count, replay.wanted.begin());
    nlopt_force_stop(replay.optimizer);
  }
  const Record& record = replay.records[std::min(replay.calls++, replay.records.size() - 1)];
  for (unsigned i = 0; gradient != nullptr && i < count; ++i) gradient[i] = -record.gradient[i];
  return -record.value;
}

/// Any other result is the end of a round: NLopt reports a failed line search as NLOPT_FAILURE.
void check(nlopt_result result, nlopt_opt optimizer) {
  if (result == NLOPT_OUT_OF_MEMORY) throw std::bad_alloc();
  if (result == NLOPT_INVALID_ARGS) {
    const char* reason = nlopt_get_errmsg(optimizer);
    throw RunError(
        fmt::format("NLopt refused the problem: {}", reason != nullptr ? reason : "invalid arguments"));
  }
}

/// Maximizes from the origin, which records[0] describes, within +-reach. Nothing if NLopt has ended.
std::optional<Values> replay_round(nlopt_algorithm algorithm, double reach, std::span<const Record> records,
                                   unsigned longest_round) {
  const std::size_t count = records.front().gradient.size();
  // NLopt indexes its work space, two vectors for each stored step and a few more, with an int.
  if (count > std::numeric_limits<int>::max() / (2 * longest_round + 8)) {
    throw RunError(
        fmt::format("{} variables are more than NLopt can index; use adam, or a shorter round", count));
  }
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> owner(
      nlopt_create(algorithm, static_cast<unsigned>(count)), nlopt_destroy);
  if (!owner) throw std::bad_alloc();
  nlopt_opt optimizer = owner.get();
  Values point(count);
  Replay replay{optimizer, records, point};
  check(nlopt_set_lower_bounds1(optimizer, -reach), optimizer);
  check(nlopt_set_upper_bounds1(optimizer, reach), optimizer);
  check(nlopt_set_min_objective(optimizer, answer, &replay), optimizer);
  // Left alone, L-BFGS would choose its memory from the limit on evaluations and the number of variables.
  check(nlopt_set_vector_storage(optimizer, longest_round), optimizer);
  check(nlopt_set_maxeval(optimizer, static_cast<int>(longest_round) + 1), optimizer);
  double least = 0;
  const nlopt_result result = nlopt_optimize(optimizer, point.data(), &least);
  // That is how a build without the LGPL solvers answers, and it gives no reason.
  if (result == NLOPT_INVALID_ARGS && algorithm == NLOPT_LD_LBFGS && nlopt_get_errmsg(optimizer) == nullptr) {
    throw RunError(
        "this NLopt was built without its Luksan solvers, of which LD_LBFGS is one. Choose LD_MMA, LD_CCSAQ "
        "or another optimizer, or install an NLopt that was built with NLOPT_LUKSAN=ON.");
  }
  check(result, optimizer);
  const auto finite = [](double value) { return std::isfinite(value); };
  if (replay.calls <= records.size() || !std::ranges::all_of(replay.wanted, finite)) return std::nullopt;
  return std::move(replay.wanted);
}

struct NloptOptions {
  nlopt_algorithm algorithm = NLOPT_LD_LBFGS;
  unsigned round = 0;
  double step = 0;
  bool root = true;
};

class Nlopt : public CurvatureOptimizer {
 public:
  explicit Nlopt(const NloptOptions& options) : options_(options) {}

  std::optional<Values> next(const DesignSpace& space, const Iterate& iterate) override {
    const bool improved = records_.empty() || iterate.value > best_.value;
    if (improved) best_ = iterate;
    note_sizes(iterate.gradient);
    if (!records_.empty()) {
      records_.push_back(record_of(space, iterate));
      if (records_.size() <= options_.round + (improved ? 0 : overtime)) {
        if (auto variables = proposal(space)) return variables;
      }
      failures_ = best_.value > centre_value_ ? 0 : failures_ + 1;
    }
    // A start that is being polished begins as after a round without gain.
    if (records_.empty() && iterate.step_share < retreat) failures_ = 1;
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
  std::optional<double> reshape_bar(double /*value*/, double best, int /*remaining*/) const override {
    if (records_.empty()) return best;
    // A change wipes what has been learnt, so it must gain as much as an iteration of this round did.
    return best + (best_.value - centre_value_) / static_cast<double>(records_.size());
  }
  Values next_reshaped(const DesignSpace& /*space*/, const Iterate& /*iterate*/,
                       const Reshaped& reshaped) override {
    restart();
    return reshaped.variables;
  }
  void objective_changes(Values& variables) override {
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
  /// A round goes on for so many evaluations more, to end on its best one.
  static constexpr unsigned overtime = 5;
  /// In steps: how far MMA and CCSAQ may move a variable in one round.
  static constexpr double reach = 25;
  /// In steps: the difference that gives the derivative of the projection, which is piecewise linear.
  static constexpr double nudge = 1e-3;
  /// After a round without gain the step shrinks by this, and after `most_failures` in a row the run ends.
  static constexpr double retreat = 0.25;
  static constexpr int most_failures = 4;

  void restart() { *this = Nlopt(options_); }
  double step() const { return options_.step * std::pow(retreat, failures_); }

  /// F and its slope. Below a hundredth of the centre's value it is straight, so any value has a root.
  std::pair<double, double> transformed(double value) const {
    if (!options_.root || centre_value_ <= 0) return {value, 1};
    const double knee = std::max(value, centre_value_ / 100), slope = 0.5 / std::sqrt(knee);
    return {std::sqrt(knee) + slope * (value - knee), slope};
  }

  /// The gradient by u, but for constant factors. The Jacobian of a projection is symmetric.
  Values free_gradient(const DesignSpace& space, const Iterate& iterate) const {
    const double typical = root_mean_square(iterate.gradient);
    if (typical == 0) return iterate.gradient;
    const double length = nudge * step() / typical;
    Values gradient = space.project(plus_scaled(proposed_, length, iterate.gradient));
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
    weights_ = relative_squares();
    for (double& weight : weights_) weight = std::pow(weight, -0.5);
    // L-BFGS first moves by the gradient. The other two move by that times the square of their reach.
    const double first_move = options_.algorithm == NLOPT_LD_LBFGS ? 1 : reach * reach;
    const double typical = root_mean_square(free_gradient(space, best_));
    scale_ = transformed(centre_value_).second * step() * first_move * (typical > 0 ? typical : 1);
    records_ = {record_of(space, best_)};
  }

  std::optional<Values> proposal(const DesignSpace& space) {
    const double limit = options_.algorithm == NLOPT_LD_LBFGS ? HUGE_VAL : reach;
    const std::optional<Values> point =
        replay_round(options_.algorithm, limit, records_, options_.round + overtime);
    if (!point) return std::nullopt;
    const double unit = step();
    for (std::size_t i = 0; i < proposed_.size(); ++i)
      proposed_[i] = centre_[i] + unit * weights_[i] * (*point)[i];
    return space.project(proposed_);
  }

  NloptOptions options_;
  std::vector<Record> records_;  ///< Of this round. The first is the centre's.
  Values centre_, weights_;
  Values proposed_;  ///< The last point, before its projection.
  double centre_value_ = 0, scale_ = 1;
  std::int32_t failures_ = 0;
  Iterate best_;
};

}  // namespace

OptimizerFactory read_nlopt(const Options& options) {
  NloptOptions read;
  if (options.has("algorithm")) {
    const std::string name = options.choice("algorithm", {"LD_LBFGS", "LD_MMA", "LD_CCSAQ"});
    if (name != "LD_LBFGS") read.algorithm = name == "LD_MMA" ? NLOPT_LD_MMA : NLOPT_LD_CCSAQ;
  }
  const std::int64_t round = options.integer_or("round", default_round);
  options.require(round >= 2 && round <= most_round, "round",
                  "must lie between 2 and " + std::to_string(most_round));
  read.round = static_cast<unsigned>(round);
  read.step = options.positive_or("step", 0);
  read.root = options.flag_or("root", true);
  return [read](const OptimizerTask& task) {
    NloptOptions resolved = read;
    if (resolved.step == 0) resolved.step = Nlopt::default_step * task.wavelength;
    return std::make_unique<Nlopt>(resolved);
  };
}

}  // namespace colonnade
