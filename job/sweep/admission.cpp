#include "job/sweep/admission.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "colonnade/errors.hpp"
#include "job/budget.hpp"
#include "job/contents.hpp"
#include "job/memory.hpp"

namespace colonnade {
namespace {

/// A simulation may go on to higher fidelities than the one that its budget is for.
constexpr double refinement_room = 2;

/// The largest jobs lie at the ends of the axes. These are the two corners where all values are least or all
/// greatest, and their neighbours: with up to three axes, every corner.
std::set<std::size_t> corners(const SweepPoints& points) {
  const std::vector<SweepAxis>& axes = points.axes();
  std::set<std::size_t> found;
  for (const bool greatest : {false, true}) {
    for (std::size_t flipped = 0; flipped <= axes.size(); ++flipped) {
      std::size_t point = 0;
      for (std::size_t i = 0; i < axes.size(); ++i) {
        const std::vector<double>& values = axes[i].values;
        const auto [least, most] = std::minmax_element(values.begin(), values.end());
        point = point * values.size() +
                static_cast<std::size_t>((greatest != (i == flipped) ? most : least) - values.begin());
      }
      found.insert(point);
    }
  }
  return found;
}

}  // namespace

Admission admit_sweep(const PointJobs& jobs, const std::function<void()>& poll) {
  const SweepPoints& points = jobs.points();
  Admission admission;
  double peak_bytes = 0;
  const auto probe = [&](std::size_t point) {
    if (poll) poll();
    const Job job = jobs.at(point, 1, poll);
    const Budget budget = predict_budget(job.contents());
    require_fit(job.contents(), budget);
    peak_bytes = std::max(peak_bytes, budget.peak_bytes);
  };
  const auto admits = [&](std::size_t point) {
    try {
      probe(point);
      return true;
    } catch (const InputError&) {
    } catch (const RunError&) {
    }
    admission.all_fit = false;
    return false;
  };
  bool any = false;
  for (const std::size_t point : corners(points)) any = admits(point) || any;
  for (std::size_t point = 0; point < points.size() && !any; ++point) any = admits(point);
  try {
    if (!any) probe(0);
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("no point of the sweep is valid. At {}: {}", points.describe(0), error.what()));
  }
  const double room = memory_limit().bytes / (refinement_room * std::max(peak_bytes, 1.0));
  admission.most_at_once = static_cast<std::size_t>(std::max(room, 1.0));
  return admission;
}

}  // namespace colonnade
