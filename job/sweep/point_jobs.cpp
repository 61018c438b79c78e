#include "job/sweep/point_jobs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "colonnade/errors.hpp"
#include "core/materials/dispersion.hpp"
#include "design/design_space.hpp"
#include "job/contents.hpp"
#include "job/draft.hpp"
#include "job/reading/text.hpp"
#include "job/regions/format.hpp"

namespace colonnade {
namespace {

/// Layouts are kept for the other axes' points, up to 80 MB.
constexpr std::size_t most_kept_values = 10'000'000;
/// What the points' solves have in common is kept up to this size, and this share of the memory.
constexpr double most_stored_bytes = 2e8, stored_share = 0.05;
/// A key that the job leaves out is tried with this many of its values, evenly chosen.
constexpr std::size_t most_tries = 16;

/// What follows "design.R." in a path, or nothing.
std::string_view key_in_region(std::string_view path, std::size_t region) {
  const std::string prefix = fmt::format("design.{}.", region);
  return path.starts_with(prefix) ? path.substr(prefix.size()) : "";
}

/// Heights keep a device even in x. No other number of a shape or of a frozen region is sure to.
bool may_break_mirror(const std::string& path) {
  return (path.starts_with("shapes.") || path.starts_with("design.")) && path.find(".y.") == path.npos;
}

/// The one wavelength of all cases.
std::optional<double> common_wavelength(const Json& job) {
  std::set<double> all;
  for (const Json& which : job.value("cases", Json::array({Json::object()})))
    all.insert(which.value("wavelength", job.value("wavelength", 0.0)));
  return all.size() == 1 && *all.begin() > 0 ? std::optional(*all.begin()) : std::nullopt;
}

}  // namespace

PointJobs::PointJobs(SweepSubject subject, const SweepPoints& points, const Registry& registry,
                     const StartProgress& progress)
    : points_(points),
      registry_(registry),
      base_(std::move(subject.base)),
      document_(std::move(subject.document)),
      values_(start_values(subject.job.problem(), progress)),
      micrometres_per_unit_(subject.job.contents().unit.micrometres),
      parameters_(points.axes().size()),
      warnings_(std::move(subject.warnings)),
      memory_bytes_(subject.job.problem().memory_bytes),
      store_(std::min(most_stored_bytes, stored_share * memory_bytes_)) {
  points.limit_rows(subject.job.problem().cases.size());
  find_layout_axes(subject.from_run);
  resolve_paths();
  refuse_overlaps();
  for (std::size_t i = 0; i < parameters_.size(); ++i) {
    if (parameters_[i].targets.left_out) try_left_out(i);
  }
  for (const auto& [name, material] : subject.job.contents().materials) {
    if (document_.contains(Json::json_pointer("/materials") / name / "file")) files_.emplace(name, material);
  }
}

void PointJobs::find_layout_axes(bool from_run) {
  laid_out_.assign(values_.size(), false);
  for (std::size_t region = 0; region < values_.size(); ++region) {
    Json& keys = document_["design"][region];
    const RegionFormat& format = format_of(keys);
    for (std::size_t i = 0; i < parameters_.size(); ++i) {
      const std::string& path = points_.axes()[i].path;
      const std::string_view key = key_in_region(path, region);
      if (key.empty() || !format.lays_out(key, keys)) continue;
      if (from_run) {
        refuse_axis(path,
                    fmt::format("a run's design is simulated as it is. Of its region, a sweep can vary {}.",
                                format.keys_of_frozen(fmt::format("design.{}", region))));
      }
      parameters_[i].lays_out = laid_out_[region] = true;
    }
    if (!laid_out_[region]) format.freeze(keys, values_[region]);
  }
}

void PointJobs::resolve_paths() {
  // One path may spell out a part of the job that another then has to reach, so all are resolved twice.
  for (int pass = 0; pass < 2; ++pass) {
    for (std::size_t i = 0; i < parameters_.size(); ++i) {
      const std::string& path = points_.axes()[i].path;
      if (parameters_[i].lays_out || !path.starts_with("design.")) {
        parameters_[i].targets = resolve_path(document_, path);
        continue;
      }
      Json frozen = document_;
      freeze(frozen, values_);
      parameters_[i].targets = resolve_path(frozen, path);
    }
  }
  for (std::size_t i = 0; i < parameters_.size(); ++i) {
    const std::string& path = points_.axes()[i].path;
    uneven_ = uneven_ || (!parameters_[i].lays_out && may_break_mirror(path));
    std::set<Json> own;
    for (const auto& place : parameters_[i].targets.places) {
      if (document_.contains(place)) own.insert(document_[place]);
    }
    if (own.size() > 1) {
      warnings_.push_back(
          fmt::format("The job's cases differ in {0}, and the sweep gives them all the same value. "
                      "To vary it in one case, name that case, as in cases.0.{0}.",
                      path));
    }
  }
}

void PointJobs::refuse_overlaps() const {
  std::map<std::string, std::size_t> owners;
  for (std::size_t i = 0; i < parameters_.size(); ++i) {
    const std::string& path = points_.axes()[i].path;
    for (const auto& place : parameters_[i].targets.places) {
      if (const auto [owner, fresh] = owners.try_emplace(place.to_string(), i); !fresh) {
        refuse_axis(path, fmt::format("it is repeated: {} names the same number.",
                                      in_quotes(points_.axes()[owner->second].path)));
      }
    }
  }
}

void PointJobs::try_left_out(std::size_t index) const {
  const SweepAxis& axis = points_.axes()[index];
  const std::size_t tries = std::min(axis.values.size(), most_tries);
  Assignment assignment(parameters_.size());
  std::string complaint;
  for (std::size_t i = 0; i < tries; ++i) {
    assignment[index] = axis.values[i * axis.values.size() / tries];
    try {
      job_with(assignment);
      return;
    } catch (const InputError& error) {
      if (i == 0) complaint = error.what();
    }
  }
  refuse_axis(axis.path, complaint);
}

Job PointJobs::unvaried() const {
  Json document = document_;
  admit_frozen_regions(document);
  return Job::parse(on_one_line(document), base_, registry_);
}

Job PointJobs::at(std::size_t point, std::size_t at_once, const std::function<void()>& poll) const {
  const std::vector<double> values = points_.at(point);
  return job_with({values.begin(), values.end()}, at_once, poll);
}

void PointJobs::set(Json& document, const Assignment& assignment, bool lays_out) const {
  for (std::size_t i = 0; i < parameters_.size(); ++i) {
    if (!assignment[i] || parameters_[i].lays_out != lays_out) continue;
    for (const auto& place : parameters_[i].targets.places) {
      if (!parameters_[i].targets.left_out && !document.contains(place))
        refuse_axis(points_.axes()[i].path, "the design of this point has fewer values.");
      document[place] = *assignment[i];
    }
  }
}

void PointJobs::freeze(Json& document, const DesignValues& values) const {
  for (std::size_t region = 0; region < values.size(); ++region) {
    Json& keys = document["design"][region];
    if (laid_out_[region]) format_of(keys).freeze(keys, values[region]);
  }
}

DesignValues PointJobs::layout(const Assignment& assignment, const std::function<void()>& poll) const {
  {
    const std::lock_guard lock(mutex_);
    if (const auto kept = layouts_.find(assignment); kept != layouts_.end()) return kept->second;
  }
  Json document = document_;
  admit_frozen_regions(document);
  set(document, assignment, true);
  DesignValues values = start_values(job_from(std::move(document)).problem(), StartProgress(poll));
  const std::lock_guard lock(mutex_);
  for (const std::vector<double>& row : values) kept_values_ += row.size();
  if (kept_values_ <= most_kept_values) layouts_.emplace(assignment, values);
  return values;
}

Job PointJobs::job_with(const Assignment& assignment, std::size_t at_once,
                        const std::function<void()>& poll) const {
  Assignment of_layout = assignment;
  for (std::size_t i = 0; i < parameters_.size(); ++i) {
    if (!parameters_[i].lays_out) of_layout[i].reset();
  }
  Json document = document_;
  if (of_layout == assignment) {
    // Nothing else is varied, so the job may lay itself out, and is read only once.
    admit_frozen_regions(document);
    set(document, assignment, true);
  } else {
    set(document, assignment, true);
    if (std::count(laid_out_.begin(), laid_out_.end(), true) > 0) freeze(document, layout(of_layout, poll));
    set(document, assignment, false);
    admit_frozen_regions(document);
    if (uneven_) document["symmetry"] = "none";
  }
  return job_from(std::move(document), at_once);
}

Job PointJobs::job_from(Json document, std::size_t at_once) const {
  evaluate_materials(document);
  return Job::from({std::move(document), base_, {memory_bytes_ / static_cast<double>(at_once), &store_}},
                   registry_);
}

/// At one wavelength a material is a number, which spares each point the reading of its file.
void PointJobs::evaluate_materials(Json& document) const {
  if (files_.empty()) return;
  const std::optional<double> wavelength = common_wavelength(document);
  if (!wavelength) return;
  for (const auto& [name, material] : files_) {
    const Permittivity value = material.at(*wavelength * micrometres_per_unit_);
    // A number would not warn of what it assumes.
    if (value == Permittivity::isotropic(value.zz) &&
        !material.dispersion()->assumption(*wavelength * micrometres_per_unit_))
      document["materials"][name] = {{"permittivity", {value.zz.real(), value.zz.imag()}}};
  }
}

}  // namespace colonnade
