// NLopt's gradient methods, in rounds. Stating the least feature as constraints would need a dense Jacobian.
// So each round has a box of allowed designs instead, centred on the best design of the round before.
//
// NLopt sees u = (v - centre) / step, and (F(f) - F(f_centre)) / scale. F is the square root for an
// efficiency, which makes an overlap linear in the field. The scale makes the first move about one step.
#include <algorithm>

#include "design/optimizers/nlopt_round.hpp"
#include "design/optimizers/optimizer.hpp"

namespace colonnade {
namespace {

/// In wavelengths.
constexpr double default_step = 0.004;
/// Evaluations. Longer rounds learn more curvature, but more edges wait at the walls of their box.
constexpr std::int64_t default_round = 10;
/// Each evaluation of a round is kept in memory and in the checkpoint.
constexpr std::int64_t most_round = 200;
/// A round goes on for so many evaluations more, to end on its best one.
constexpr unsigned overtime = 5;
/// In steps: how far a variable may go in one round.
constexpr double reach = 25;
/// After a round without gain the step shrinks by this, and after `most_failures` in a row the run ends.
constexpr double retreat = 0.25;
constexpr int most_failures = 4;
/// Line searches compare values, and L-BFGS subtracts gradients.
constexpr double loosest = 2e-3;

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
    if (!records_.empty()) {
      records_.push_back(record_of(iterate));
      if (records_.size() <= options_.round + (improved ? 0 : overtime)) {
        if (auto variables = proposal(space)) return variables;
      }
      failures_ = best_.value > centre_value_ ? 0 : failures_ + 1;
    }
    for (; failures_ < most_failures && root_mean_square(best_.gradient) > 0; ++failures_) {
      open_round(space);
      if (auto variables = proposal(space)) return variables;
    }
    restart();
    return std::nullopt;
  }

  double loosest_tolerance() const override { return loosest; }
  bool welcomes_reshape(int /*iteration*/) const override { return records_.size() >= options_.round; }
  bool accepts_reshape(double value) const override { return value > best_.value; }
  std::vector<double> next_reshaped(const DesignSpace& /*space*/, const Iterate& /*iterate*/,
                                    const Reshaped& reshaped) override {
    restart();
    return reshaped.variables;
  }
  void change_grid(std::vector<double>& variables) override {
    if (!records_.empty()) variables = best_.variables;
    restart();
  }

  void exchange(Archive& archive, std::size_t count) override {
    archive(records_, centre_, centre_value_, scale_, failures_, best_.variables, best_.value,
            best_.gradient);
    const std::size_t size = records_.empty() ? 0 : count;
    Archive::expect(centre_.size() == size && best_.variables.size() == size &&
                    best_.gradient.size() == size);
    Archive::expect(failures_ >= 0 && failures_ < most_failures);
    for (const Record& record : records_) Archive::expect(record.gradient.size() == count);
  }

 private:
  void restart() { *this = Nlopt(options_); }
  double step() const { return options_.step * std::pow(retreat, failures_); }

  /// F and its slope. Below a hundredth of the centre's value it is straight, so any value has a root.
  std::pair<double, double> transformed(double value) const {
    if (!options_.root || centre_value_ <= 0) return {value, 1};
    const double knee = std::max(value, centre_value_ / 100), slope = 0.5 / std::sqrt(knee);
    return {std::sqrt(knee) + slope * (value - knee), slope};
  }

  Record record_of(const Iterate& iterate) const {
    const auto [value, slope] = transformed(iterate.value);
    Record record{(value - transformed(centre_value_).first) / scale_, {}};
    const double factor = slope * step() / scale_;
    for (const double each : iterate.gradient) record.gradient.push_back(static_cast<float>(factor * each));
    return record;
  }

  std::vector<Interval> box(const DesignSpace& space) const {
    std::vector<Interval> box = space.bounds(centre_);
    const double unit = step();
    for (std::size_t i = 0; i < box.size(); ++i) {
      box[i] = {std::clamp((box[i].low - centre_[i]) / unit, -reach, 0.0),
                std::clamp((box[i].high - centre_[i]) / unit, 0.0, reach)};
    }
    return box;
  }

  void open_round(const DesignSpace& space) {
    centre_ = best_.variables;
    centre_value_ = best_.value;
    // L-BFGS first moves by the gradient. The other two move by that times the square of half the box.
    std::vector<double> moves = best_.gradient;
    const std::vector<Interval> ranges = box(space);
    for (std::size_t i = 0; i < moves.size(); ++i) {
      if ((moves[i] > 0 ? ranges[i].high : ranges[i].low) == 0) moves[i] = 0;
      if (options_.algorithm != NloptAlgorithm::Lbfgs) moves[i] *= std::pow(ranges[i].length() / 2, 2);
    }
    const double typical = root_mean_square(moves);
    scale_ = transformed(centre_value_).second * step() *
             (typical > 0 ? typical : root_mean_square(best_.gradient));
    records_ = {record_of(best_)};
  }

  std::optional<std::vector<double>> proposal(const DesignSpace& space) const {
    std::optional<std::vector<double>> point =
        replay_round(options_.algorithm, box(space), records_, options_.round + overtime);
    if (!point) return point;
    const double unit = step();
    for (std::size_t i = 0; i < point->size(); ++i) (*point)[i] = centre_[i] + unit * (*point)[i];
    return space.project(*point);
  }

  NloptOptions options_;
  std::vector<Record> records_;  ///< Of this round. The first is the centre's.
  std::vector<double> centre_;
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
  return [read](double wavelength) {
    NloptOptions resolved = read;
    if (resolved.step == 0) resolved.step = default_step * wavelength;
    return std::make_unique<Nlopt>(resolved);
  };
}

}  // namespace colonnade
