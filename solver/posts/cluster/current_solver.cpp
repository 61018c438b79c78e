#include "solver/posts/cluster/current_solver.hpp"

#include "core/machine/pages.hpp"
#include "solver/posts/cluster/cost.hpp"

namespace colonnade::posts {

CurrentSolver::CurrentSolver(const ClusterSetting& setting, std::vector<SizeClass> classes)
    : currents(setting, std::move(classes)),
      plan_(setting.plan),
      poll_(setting.poll),
      sums_(currents, setting.model.modes().kappa, setting.plan.tolerance),
      neighbourhoods_(currents, setting.model.modes().kappa, poll_) {}

CurrentSolver::Solution CurrentSolver::solve(const Strengths& loads, double residual) const {
  Solution found{Strengths(loads.size()), {}};
  LinearSystem<float> system;
  system.apply = [&](auto in, auto out) {
    currents.respond(in, found.strengths);
    sums_.apply(found.strengths, out);
    for (std::size_t i = 0; i < in.size(); ++i) out[i] = in[i] - out[i];
  };
  system.precondition = [&](auto in, auto out) { neighbourhoods_.apply(in, out); };
  const pages::Recycling recycling;
  Strengths falling(loads.size());
  const double bytes = basis_bytes(plan_, static_cast<double>(loads.size() * sizeof(FewCurrents::Value)));
  found.summary = solve_iteratively<float>(system, loads, falling,
                                           {.tolerance = residual, .bytes = bytes, .poll = poll_});
  currents.respond(falling, found.strengths);
  return found;
}

}  // namespace colonnade::posts
