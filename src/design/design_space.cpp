#include "design/design_space.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "colonnade/errors.hpp"
#include "parametrizations/spacing.hpp"

namespace colonnade {
namespace {

template <class Value>
void append(std::vector<Value>& whole, const std::vector<Value>& part) {
  whole.insert(whole.end(), part.begin(), part.end());
}

}  // namespace

DesignSpace::DesignSpace(const Problem& problem) : problem_(&problem) {
  for (const DesignRegion& region : problem.regions) {
    const std::vector<double> part = region.parametrization->start();
    append(start_, part);
    sizes_.push_back(std::ssize(part));
  }
}

std::vector<std::vector<double>> DesignSpace::split(const std::vector<double>& variables) const {
  const std::int64_t count = std::accumulate(sizes_.begin(), sizes_.end(), std::int64_t{0});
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

Edges DesignSpace::edges(const std::vector<double>& variables) const {
  Edges edges = split(variables);
  for (std::size_t i = 0; i < edges.size(); ++i) {
    edges[i] = problem_->regions[i].parametrization->edges(edges[i]);
    if (problem_->mirror) edges[i] = even_part(edges[i]);
  }
  return edges;
}

std::vector<double> DesignSpace::pull_back(const std::vector<double>& variables,
                                           const Edges& edge_gradient) const {
  const auto parts = split(variables);
  std::vector<double> gradient;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const std::vector<double>& part = edge_gradient.at(i);
    append(gradient, problem_->regions[i].parametrization->pull_back(
                         parts[i], problem_->mirror ? even_part(part) : part));
  }
  return gradient;
}

std::vector<double> DesignSpace::project(const std::vector<double>& variables) const {
  const auto parts = split(variables);
  std::vector<double> projected;
  for (std::size_t i = 0; i < parts.size(); ++i)
    append(projected, problem_->regions[i].parametrization->project(parts[i]));
  return projected;
}

std::vector<Interval> DesignSpace::bounds(const std::vector<double>& variables) const {
  const auto parts = split(variables);
  std::vector<Interval> box;
  for (std::size_t i = 0; i < parts.size(); ++i)
    append(box, problem_->regions[i].parametrization->bounds(parts[i]));
  return box;
}

std::optional<Reshaped> DesignSpace::reshape(const std::vector<double>& variables,
                                             const std::vector<Sensitivity>& sensitivities) {
  const auto parts = split(variables);
  Reshaped whole;
  bool changed = false;
  std::int64_t offset = 0;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    std::optional<Reshaped> part =
        problem_->regions[i].parametrization->reshape(parts[i], sensitivities.at(i));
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
  return whole;
}

void DesignSpace::set_sizes(std::vector<std::int64_t> sizes) {
  const auto plausible = [](std::int64_t size) { return size >= 0 && size <= INT32_MAX; };
  if (sizes.size() != sizes_.size() || !std::all_of(sizes.begin(), sizes.end(), plausible)) {
    throw InputError("the saved design does not fit the job's design regions");
  }
  sizes_ = std::move(sizes);
}

Edges as_written(const Problem& problem, Edges edges) {
  for (std::size_t i = 0; i < edges.size(); ++i) {
    const DesignRegion& region = problem.regions.at(i);
    if (region.grid_snap > 0) {
      edges[i] = Spacing(region.x, region.parametrization->min_feature(), problem.period)
                     .snap(edges[i], region.grid_snap, problem.mirror);
    }
  }
  return edges;
}

Edges start_edges(const Problem& problem) {
  const DesignSpace space(problem);
  return as_written(problem, space.edges(space.start()));
}

}  // namespace colonnade
