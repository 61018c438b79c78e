#include "job/measurer.hpp"

namespace colonnade {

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
  MonitorRequest request{job_.monitors, {}, {}, poll_};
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
