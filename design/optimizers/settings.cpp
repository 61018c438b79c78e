// Reads a job's `optimizer`: the keys that all types share, and then the type's own.
#include "design/optimizers/settings.hpp"

#include <algorithm>
#include <map>

#include "design/optimizers/kinds.hpp"
#include "design/registry.hpp"

namespace colonnade {
namespace {

constexpr std::int64_t default_iterations = 100;
constexpr std::int64_t most_iterations = 1'000'000;
/// The share of the objective that `patience` iterations must gain together.
constexpr double default_min_gain = 1e-3;
constexpr int default_patience = 20;
/// Leaves the main grid enough iterations to undo what the coarse one flattered.
constexpr double default_coarse_share = 0.7;
/// The variables, the gradient, two moments and the best design, in the loop and in a checkpoint being
/// written.
constexpr double usual_bytes_per_variable = 200;

int read_count(const Options& options, const std::string& key, std::int64_t fallback) {
  if (!options.has(key)) return static_cast<int>(fallback);
  const std::int64_t count = options.integer(key);
  options.require(count >= 1 && count <= most_iterations, key,
                  "must lie between 1 and " + std::to_string(most_iterations));
  return static_cast<int>(count);
}

}  // namespace

OptimizerTask task_of(const Problem& problem) {
  const auto is_mode = [](const Measurement& each) { return std::holds_alternative<ModeAmplitude>(each); };
  const bool guided = std::ranges::any_of(problem.cases, [&](const Case& which) {
    const auto* dipole = std::get_if<Dipole>(&which.source);
    return std::holds_alternative<GuidedMode>(which.source) || (dipole != nullptr && dipole->guided_order) ||
           (which.measurements && std::ranges::any_of(*which.measurements, is_mode));
  });
  return {shortest_wavelength(problem), guided, !problem.regions.empty()};
}

OptimizerSettings read_optimizer(const Options& options, const OptimizerTask& task) {
#define COLONNADE_ENTRY(type) {#type, read_##type},
  const std::map<std::string, OptimizerFactory (*)(const Options&)> readers{
      COLONNADE_OPTIMIZERS(COLONNADE_ENTRY)};
#undef COLONNADE_ENTRY

  OptimizerSettings settings;
  settings.type = options.has("type") ? options.choice("type", names_in(readers)) : "auto";
  settings.iterations = read_count(options, "iterations", default_iterations);
  settings.starts = read_count(options, "starts", 1);
  options.require(
      settings.starts <= settings.iterations, "starts",
      "must not exceed the " + std::to_string(settings.iterations) + " iterations that they share");
  if (options.has("max_seconds")) settings.max_seconds = options.positive("max_seconds");
  settings.patience = read_count(options, "patience", options.has("min_gain") ? default_patience : 0);
  settings.min_gain = options.number_or("min_gain", default_min_gain);
  options.require(settings.min_gain >= 0, "min_gain", "must not be negative");
  if (options.has("coarse")) {
    const Options& coarse = options.object("coarse");
    settings.coarse = {coarse.positive("resolution"), coarse.number_or("share", default_coarse_share)};
    coarse.require(settings.coarse->share > 0 && settings.coarse->share < 1, "share",
                   "must lie between 0 and 1");
  }
  if (options.has("damping")) settings.damping = options.number("damping");
  settings.fills_time = settings.max_seconds && !options.has("iterations");
  settings.refine = options.flag_or("refine", true);
  settings.make = readers.at(settings.type)(options);
  settings.bytes_per_variable =
      settings.starts * (usual_bytes_per_variable + settings.make(task)->extra_bytes_per_variable());
  return settings;
}

}  // namespace colonnade
