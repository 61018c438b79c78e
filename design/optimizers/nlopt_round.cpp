#include "design/optimizers/nlopt_round.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>

namespace colonnade {
namespace {

struct Replay {
  nlopt_opt optimizer;
  std::span<const Record> records;
  std::vector<double> wanted;  ///< Allocated beforehand, since no exception may pass through NLopt.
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

}  // namespace

std::optional<std::vector<double>> replay_round(nlopt_algorithm algorithm, double reach,
                                                std::span<const Record> records, unsigned longest_round) {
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
  std::vector<double> point(count);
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

}  // namespace colonnade
