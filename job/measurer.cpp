#include "job/measurer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "job/error_estimate.hpp"

namespace colonnade {
namespace {

/// Views cost as much as a solve, and nobody looks through hundreds of them.
constexpr std::size_t most_viewed_cases = 8;
/// In wavelengths. From this width on, a solve and its measurements take a second or more.
constexpr double large_width = 1000;
/// A design's stray light is known to the accuracy times this share of the incident power.
constexpr double stray_share = 0.1;

/// Of many cases, the first, the last and others evenly between them.
bool has_views(std::size_t index, std::size_t cases) {
  for (std::size_t i = 0; i < most_viewed_cases; ++i) {
    if (index == i * (cases - 1) / (most_viewed_cases - 1)) return true;
  }
  return false;
}

}  // namespace

bool is_large(const Problem& problem) {
  const double width = aperture_of(problem).x.length();
  return std::ranges::any_of(problem.cases,
                             [&](const Case& which) { return width >= large_width * which.wavelength; });
}

Measurer::Measurer(const Job::Contents& job, const RunFolder* folder, std::function<void()> poll,
                   std::function<void(const std::string&)> note)
    : job_(job),
      poll_(std::move(poll)),
      note_(note && is_large(job.problem) ? std::move(note) : nullptr),
      file_(folder != nullptr ? folder->start_fields(job.unit.name) : nullptr),
      cases_(job.problem.cases.size()) {}

void Measurer::measure(std::size_t index, const SolvedCase& solved) {
  const Case& which = job_.problem.cases[index];
  MonitorRequest request{job_.monitors, {}, {}, poll_, has_views(index, cases_.size())};
  const auto focus = which.objective ? which.objective->focus() : std::nullopt;
  const Interval aperture = focus ? aperture_of(job_.problem).x : Interval{};
  if (focus && aperture.length() > 0)
    request.lens = {*focus, aperture, job_.objective_types[index] != "intensity"};
  if (note_) {
    request.note = [&](const std::string& stage) {
      note_(cases_.size() > 1 ? fmt::format("{} (case {} of {}).", stage, index + 1, cases_.size())
                              : stage + ".");
    };
  }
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

CaseVisitor DesignMeasurer::visitor(const Job::Contents& job) {
  const bool stored = last_ || !job.problem.solver.verify;
  if (last_) before_ = last_->cases();
  last_.emplace(job, stored ? &folder_ : nullptr, hooks_.poll, stored ? hooks_.note : nullptr);
  return [this](std::size_t index, const SolvedCase& solved) { last_.value().measure(index, solved); };
}

std::vector<Change> DesignMeasurer::changes() const {
  std::vector<Change> found;
  for (std::size_t i = 0; i < before_.size(); ++i) {
    const CaseMeasurements& last = last_.value().cases()[i];
    const Change change = largest_change(before_[i], last, stray_share);
    found.push_back(last.imbalance > change.size ? Change{last.imbalance, "power.total"} : change);
  }
  return found;
}

}  // namespace colonnade
