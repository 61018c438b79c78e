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

Measurer::Measurer(const Job::Contents& job, const RunFolder* folder, std::function<void()> poll)
    : job_(job),
      poll_(std::move(poll)),
      file_(folder != nullptr ? folder->start_fields(job.unit.name) : nullptr),
      cases_(job.problem.cases.size()) {}

void Measurer::measure(std::size_t index, const SolvedCase& solved) {
  const Case& which = job_.problem.cases[index];
  MonitorRequest request{job_.monitors, {}, {}, poll_, has_views(index, cases_.size())};
  const auto focus = which.objective ? which.objective->focus() : std::nullopt;
  if (focus) request.lens = LensTarget{*focus, aperture_of(job_.problem).x};
  for (const Measurement& measurement : which.measurements.value()) {
    const auto* beam = std::get_if<BeamOverlap>(&measurement);
    if (beam && !request.beam) request.beam = BeamTarget{beam->center, beam->waist, radians(beam->angle)};
  }
  cases_[index] = measure_case(solved, request, file_.get(), static_cast<int>(index));
}

std::vector<CaseMeasurements> Measurer::finish() {
  if (file_) file_->commit();
  return std::move(cases_);
}

}  // namespace colonnade
