#include "job/sweep/point_jobs.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "colonnade/errors.hpp"
#include "core/materials/dispersion.hpp"
#include "design/design_space.hpp"
#include "job/budget.hpp"
#include "job/contents.hpp"
#include "job/machine.hpp"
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
/// A simulation may go on to higher fidelities than the one that its budget is for.
constexpr double refinement_room = 2;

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

/// The largest jobs lie at the ends of the axes. These are the two corners where all values are least or all
/// greatest, and their neighbours: with up to three axes, every corner.
std::set<std::size_t> corners(const std::vector<SweepAxis>& axes) {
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

PointJobs::PointJobs(SweepSubject subject, const SweepPoints& points, const Registry& registry,
                     const StartProgress& progress)
    : points_(points),
      registry_(registry),
      base_(std::move(subject.base)),
      document_(std::move(subject.document)),
      values_(start_values(subject.job.problem(), progress)),
      micrometres_per_unit_(subject.job.contents().unit.micrometres),
      warnings_(std::move(subject.warnings)),
      memory_bytes_(subject.job.problem().memory_bytes),
      store_(std::min(most_stored_bytes, stored_share * memory_bytes_)) {
  points.limit_rows(subject.job.problem().cases.size());
  for (const SweepAxis& axis : points.axes()) parameters_.push_back({axis.path});
  find_layout_axes(subject.from_run);
  resolve_paths();
  review_targets();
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
    for (Parameter& parameter : parameters_) {
      const std::string_view key = key_in_region(parameter.path, region);
      if (key.empty() || !format.lays_out(key, keys)) continue;
      if (from_run) {
        refuse_axis(parameter.path,
                    fmt::format("a run's design is simulated as it is. Of its region, a sweep can vary {}.",
                                format.keys_of_frozen(fmt::format("design.{}", region))));
      }
      parameter.lays_out = laid_out_[region] = true;
    }
    if (!laid_out_[region]) format.freeze(keys, values_[region]);
  }
}

void PointJobs::resolve_paths() {
  // One path may spell out a part of the job that another then has to reach, so all are resolved twice.
  for (int pass = 0; pass < 2; ++pass) {
    for (auto& [path, targets, lays_out] : parameters_) {
      if (lays_out || !path.starts_with("design.")) {
        targets = resolve_path(document_, path);
        continue;
      }
      Json frozen = document_;
      freeze(frozen, values_);
      targets = resolve_path(frozen, path);
    }
  }
}

void PointJobs::review_targets() {
  std::map<std::string, std::string> owners;
  for (const auto& [path, targets, lays_out] : parameters_) {
    uneven_ = uneven_ || (!lays_out && may_break_mirror(path));
    std::set<Json> own;
    for (const auto& place : targets.places) {
      if (const auto [owner, fresh] = owners.try_emplace(place.to_string(), path); !fresh)
        refuse_axis(path, fmt::format("it is repeated: {} names the same number.", in_quotes(owner->second)));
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

Admission PointJobs::admit(const std::function<void()>& poll) const {
  Admission admission;
  double peak_bytes = 0;
  const auto probe = [&](std::size_t point) {
    if (poll) poll();
    const Job job = at(point, 1, poll);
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
  for (const std::size_t point : corners(points_.axes())) any = admits(point) || any;
  for (std::size_t point = 0; point < points_.size() && !any; ++point) any = admits(point);
  try {
    if (!any) probe(0);
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("no point of the sweep is valid. At {}: {}", points_.describe(0), error.what()));
  }
  const double room = memory_limit().usable() / (refinement_room * std::max(peak_bytes, 1.0));
  admission.most_at_once = static_cast<std::size_t>(std::max(room, 1.0));
  return admission;
}

void PointJobs::set(Json& document, const Assignment& assignment, bool lays_out) const {
  for (std::size_t i = 0; i < parameters_.size(); ++i) {
    if (!assignment[i] || parameters_[i].lays_out != lays_out) continue;
    for (const auto& place : parameters_[i].targets.places) {
      if (!parameters_[i].targets.left_out && !document.contains(place))
        refuse_axis(parameters_[i].path, "the design of this point has fewer values.");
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
  return Job::from(std::move(document), base_, registry_,
                   {memory_bytes_ / static_cast<double>(at_once), &store_});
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
