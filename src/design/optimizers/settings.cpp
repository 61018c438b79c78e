// Reads a job's `optimizer`: the keys that all types share, and then the type's own.
#include "design/optimizers/settings.hpp"

#include <map>

#include "design/optimizers/optimizer.hpp"

namespace colonnade {
namespace {

constexpr std::int64_t default_iterations = 100;
constexpr std::int64_t most_iterations = 1'000'000;
/// Of the objective, over `patience` iterations.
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

OptimizerSettings read_optimizer(const Options& options) {
  const std::map<std::string, OptimizerFactory (*)(const Options&)> readers{
      {"adam", read_adam}, {"gradient_ascent", read_gradient_ascent}, {"nlopt", read_nlopt}};
  std::vector<std::string> types;
  types.reserve(readers.size());
  for (const auto& entry : readers) types.push_back(entry.first);

  OptimizerSettings settings;
  settings.type = options.choice("type", types);
  settings.iterations = read_count(options, "iterations", default_iterations);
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
  settings.bytes_per_variable = usual_bytes_per_variable + settings.make(1)->extra_bytes_per_variable();
  return settings;
}

}  // namespace colonnade
