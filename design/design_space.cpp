#include "design/design_space.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "colonnade/errors.hpp"
#include "design/starts/starts.hpp"

namespace colonnade {
namespace {

/// In wavelengths: the change of all variables that spoils a design. A free number's width is scaled to this.
constexpr double spoiling_change = 0.15;

template <class Value>
void append(std::vector<Value>& whole, const std::vector<Value>& part) {
  whole.insert(whole.end(), part.begin(), part.end());
}

}  // namespace

DesignSpace::DesignSpace(const Problem& problem, const std::vector<std::vector<double>>& start,
                         std::span<const double> widths)
    : problem_(&problem) {
  for (const std::vector<double>& part : start) {
    append(start_, part);
    sizes_.push_back(std::ssize(part));
  }
  for (const double width : widths)
    units_.push_back(width / (spoiling_change * shortest_wavelength(problem)));
  start_.resize(start_.size() + units_.size());
}

DesignSpace::DesignSpace(const Problem& problem, const StartProgress& progress)
    : DesignSpace(problem, start_variables(problem, 0, progress)) {}

std::vector<std::vector<double>> DesignSpace::split(const std::vector<double>& variables) const {
  const std::int64_t count = std::accumulate(sizes_.begin(), sizes_.end(), std::int64_t{std::ssize(units_)});
  if (std::ssize(variables) != count) {
    throw InputError(fmt::format("the design has {} variables, but {} were given", count, variables.size()));
  }
  if (!std::all_of(variables.begin(), variables.end(), [](double value) { return std::isfinite(value); })) {
    throw InputError("the design's variables must be finite");
  }
  std::vector<std::vector<double>> parts;
  auto first = variables.begin();
  for (const std::int64_t size : sizes_) {
    parts.emplace_back(first, first + size);
    first += size;
  }
  return parts;
}

DesignValues DesignSpace::values(const std::vector<double>& variables) const {
  DesignValues values = split(variables);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = problem_->regions[i].kind->values(values[i]);
  return values;
}

Design DesignSpace::design(const std::vector<double>& variables) const {
  Design design{values(variables), free_values(*problem_)};
  const std::span<const double> free = std::span(variables).last(units_.size());
  for (std::size_t i = 0; i < free.size(); ++i) {
    const Interval range = problem_->free[i].range;
    design.numbers[i] = std::clamp(design.numbers[i] + units_[i] * free[i], range.low, range.high);
  }
  return design;
}

std::vector<double> DesignSpace::pull_back(const std::vector<double>& variables,
                                           const DesignValues& value_gradient,
                                           std::span<const double> free_gradient) const {
  const auto parts = split(variables);
  std::vector<double> gradient;
  for (std::size_t i = 0; i < parts.size(); ++i)
    append(gradient, problem_->regions[i].kind->pull_back(parts[i], value_gradient.at(i)));
  for (std::size_t i = 0; i < units_.size(); ++i) gradient.push_back(units_[i] * free_gradient[i]);
  return gradient;
}

std::vector<double> DesignSpace::project(const std::vector<double>& variables) const {
  const auto parts = split(variables);
  std::vector<double> projected;
  for (std::size_t i = 0; i < parts.size(); ++i)
    append(projected, problem_->regions[i].kind->project(parts[i]));
  for (std::size_t i = 0; i < units_.size(); ++i)
    projected.push_back(std::clamp(variables[projected.size()], free_bounds(i).low, free_bounds(i).high));
  return projected;
}

std::vector<Interval> DesignSpace::bounds(const std::vector<double>& variables) const {
  const auto parts = split(variables);
  std::vector<Interval> box;
  for (std::size_t i = 0; i < parts.size(); ++i) append(box, problem_->regions[i].kind->bounds(parts[i]));
  for (std::size_t i = 0; i < units_.size(); ++i) box.push_back(free_bounds(i));
  return box;
}

std::optional<Reshaped> DesignSpace::reshape(const std::vector<double>& variables,
                                             const std::vector<Sensitivity>& sensitivities) {
  const auto parts = split(variables);
  Reshaped whole;
  bool changed = false;
  std::int64_t offset = 0;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    std::optional<Reshaped> part = problem_->regions[i].kind->reshape(parts[i], sensitivities.at(i));
    changed = changed || part;
    if (!part) {
      part = {parts[i], std::vector<std::int64_t>(parts[i].size())};
      std::iota(part->origins.begin(), part->origins.end(), 0);
    }
    append(whole.variables, part->variables);
    for (const std::int64_t origin : part->origins)
      whole.origins.push_back(origin < 0 ? origin : origin + offset);
    offset += std::ssize(parts[i]);
    sizes_[i] = std::ssize(part->variables);
  }
  if (!changed) return std::nullopt;
  for (; offset < std::ssize(variables); ++offset) {
    whole.variables.push_back(variables[offset]);
    whole.origins.push_back(offset);
  }
  return whole;
}

void DesignSpace::set_sizes(std::vector<std::int64_t> sizes) {
  const auto plausible = [](std::int64_t size) { return size >= 0 && size <= INT32_MAX; };
  if (sizes.size() != sizes_.size() || !std::all_of(sizes.begin(), sizes.end(), plausible)) {
    throw InputError("the saved design does not fit the job's design regions");
  }
  sizes_ = std::move(sizes);
}

DesignValues as_written(const Problem& problem, DesignValues values) {
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = problem.regions.at(i).kind->rounded(values[i]);
  return values;
}

DesignValues start_values(const Problem& problem, const StartProgress& progress) {
  const DesignSpace space(problem, progress);
  return as_written(problem, space.values(space.start()));
}

}  // namespace colonnade
