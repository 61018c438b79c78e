#include "design/schedule.hpp"

#include <algorithm>
#include <cmath>

#include "design/starts/starts.hpp"

namespace colonnade {
namespace {

/// One step below the job's level, the error is still within the accuracy. A design that was found there
/// needs only to settle, which takes about as many iterations as an optimizer remembers.
constexpr int most_settling = 20;
constexpr double settling_share = 0.1;
/// Two steps below, the error is a few percent, and the design comes to exploit it. Undoing that takes some
/// dozens of iterations, so only a long run starts there.
constexpr int long_run = 200, most_undoing = 100;
constexpr double rough_share = 0.8;
/// In wavelengths. Light that a slab guides further than this has a phase that the phase's level cannot
/// follow, so a wider device is damped enough to absorb it there. The reach grows as the damping fades.
constexpr double rough_reach = 500, later_reach = 1500;
/// Of the time limit: the least that the iterations get, however long the conclusion takes.
constexpr double least_iterating_share = 0.6;
/// Of the time limit: the most that the starts get. A search for one gains little in its later half.
constexpr double making_share = 0.5;
/// No optimizer here gains from more, and the history is rewritten after each.
constexpr int most_planned = 5000;
/// What an iteration costs beside its solves, mostly for saving.
constexpr double overhead_seconds = 3e-3;

/// Each free number takes two more engines, and the design's own is new too.
double free_numbers_seconds(const Problem& problem, Fidelity fidelity) {
  if (problem.free.empty()) return 0;
  const Cost cost = predict_cost(problem, fidelity, false);
  return cost.setup_seconds +
         2 * static_cast<double>(problem.free.size()) * (cost.setup_seconds + cost.evaluation_seconds);
}

}  // namespace

Schedule::Schedule(const Problem& problem, const OptimizerSettings& settings)
    : problem_(problem),
      main_(base_fidelity(problem)),
      coarse_(settings.coarse),
      damping_(settings.damping),
      starts_(settings.starts),
      making_limit_(making_share * settings.max_seconds.value_or(HUGE_VAL)),
      automatic_(!main_.solver->traits.has_named_levels),
      guided_(relies_on_guided_light(problem)),
      polishes_(has_only_file_starts(problem)) {}

std::array<Phase, 3> Schedule::phases(int total) const {
  const double width = aperture_of(problem_).x.length() / shortest_wavelength(problem_);
  // A coupler's phase adds up along its whole length, so it needs the job's fidelity and no damping.
  const bool staged = automatic_ && !guided_;
  // A loss tangent t absorbs the power of a wave in 1 / (2 pi n t) wavelengths, and n is 1 or more.
  const auto damping = [&](double reach) {
    return damping_.value_or(staged && width > reach ? 1 / (2 * pi * reach) : 0);
  };
  const Fidelity lean = main_.at(main_.level / refinement_step);
  std::array<Phase, 3> all{{{lean.at(lean.level / refinement_step), damping(rough_reach)},
                            {lean, damping(later_reach)},
                            {main_, damping(later_reach), total}}};
  if (coarse_ && coarse_->resolution < main_.level) {
    all[1].fidelity.level = coarse_->resolution;
    all[1].end = std::min(static_cast<int>(std::ceil(coarse_->share * total)), total - 1);
  } else if (staged && !polishes_) {
    all[0].end =
        total >= long_run ? std::max(static_cast<int>(rough_share * total), total - most_undoing) : 0;
    all[1].end = total - std::clamp(static_cast<int>(settling_share * total), 1, most_settling);
  }
  return all;
}

double Schedule::making_seconds() const {
  return std::min(making_limit_, starts_ * start_seconds(problem_));
}

Schedule::Prices Schedule::prices() const {
  Prices prices{};
  const std::array<Phase, 3> all = phases(most_planned);
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all[i].end > 0)
      prices.iteration[i] = overhead_seconds +
                            predict_cost(problem_, all[i].fidelity, true).evaluation_seconds +
                            free_numbers_seconds(problem_, all[i].fidelity);
  }
  const Cost last = predict_cost(problem_, main_, false);
  prices.conclusion = last.setup_seconds + 2 * last.evaluation_seconds + last.measuring_seconds;
  if (problem_.solver.verify) {
    const Cost check = predict_cost(problem_, verifying_fidelity(problem_, main_), false);
    prices.conclusion += check.setup_seconds + check.evaluation_seconds;
  }
  return prices;
}

double Schedule::seconds(const Prices& prices, int total) const {
  const std::array<Phase, 3> all = phases(total);
  double sum = prices.conclusion;
  for (std::size_t i = 0; i < all.size(); ++i)
    sum += prices.iteration[i] * (all[i].end - (i > 0 ? all[i - 1].end : 0));
  return sum;
}

int Schedule::total_within(const Prices& prices, double limit) const {
  const double allowed = std::max(limit, least_iterating_share * limit + prices.conclusion);
  int total = most_planned;
  while (total > 1 && seconds(prices, total) > allowed) total -= std::max(1, total / 100);
  return total;
}

}  // namespace colonnade
