#include "job/measurer.hpp"

namespace colonnade {
namespace {

/// Views cost as much as a solve, and nobody looks through hundreds of them.
constexpr std::size_t most_viewed_cases = 8;

/// Of many cases, the first, the last and others evenly between them.
bool has_views(std::size_t index, std::size_t cases) {
  for (std::size_t i = 0; i < most_viewed_cases; ++i) {
    if (index == i * (cases - 1) / (most_viewed_cases - 1)) return true;
  }
  return false;
}

}  // namespace

SolvedCase solved_case(const Problem& problem, const CaseSolution& solved) {
  return {solved.medium, solved.scene,   solved.edges,
          solved.grid,   *solved.kernel, problem.cases[solved.index].source,
          solved.source, solved.field,   solved.polarization};
}

Measurer::Measurer(const Job::Contents& job, const RunFolder& folder, std::function<void()> poll)
    : job_(job),
      poll_(std::move(poll)),
      objective_measurements_(measurements_of(job.problem)),
      file_(folder.start_fields(job.unit.name)),
      cases_(job.problem.cases.size()) {}

void Measurer::measure(const CaseSolution& solved) {
  const Case& which = job_.problem.cases[solved.index];
  MonitorRequest request{job_.monitors, {}, {}, poll_, has_views(solved.index, cases_.size())};
  const auto focus = which.objective ? which.objective->focus() : std::nullopt;
  if (focus) request.lens = LensTarget{*focus, aperture_of(job_.problem).x};
  for (const Measurement& measurement : objective_measurements_[solved.index]) {
    const auto* beam = std::get_if<BeamOverlap>(&measurement);
    if (beam && !request.beam) request.beam = BeamTarget{beam->center, beam->waist, radians(beam->angle)};
  }
  cases_[solved.index] =
      measure_case(solved_case(job_.problem, solved), request, file_.get(), static_cast<int>(solved.index));
}

std::vector<CaseMeasurements> Measurer::finish() {
  if (file_) file_->commit();
  return std::move(cases_);
}

}  // namespace colonnade
