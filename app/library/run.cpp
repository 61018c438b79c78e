#include "colonnade/run.hpp"

#include "design/registry.hpp"
#include "job/machine.hpp"
#include "job/run.hpp"

namespace colonnade {
namespace {

RunSettings settings_for(const RunOptions& options, Registry& registry) {
  follow_cpu_quota();
  RunSettings settings;
  settings.overwrite = options.overwrite;
  settings.iterations = options.iterations;
  for (const std::filesystem::path& plugin : options.plugins) {
    registry.load_plugin(plugin);
    settings.plugins.push_back(plugin.filename().string());
  }
  if (options.on_iteration) {
    settings.on_progress = [&](const Progress& progress) {
      options.on_iteration(progress.iteration, progress.objective);
    };
  }
  return settings;
}

Outcome outcome_of(const RunSummary& summary) {
  return {summary.objective, summary.verified_objective, summary.warnings};
}

}  // namespace

Outcome run(const std::filesystem::path& job, const std::filesystem::path& folder,
            const RunOptions& options) {
  Registry registry;
  const RunSettings settings = settings_for(options, registry);
  return outcome_of(run_job(Job::load(job, registry), folder, settings));
}

Outcome resume(const std::filesystem::path& folder, const RunOptions& options) {
  Registry registry;
  const RunSettings settings = settings_for(options, registry);
  return outcome_of(resume_run(folder, registry, settings));
}

}  // namespace colonnade
