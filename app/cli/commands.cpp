#include "app/cli/commands.hpp"

#include <fmt/format.h>

#include "app/cli/signals.hpp"
#include "design/gradient_check.hpp"
#include "design/registry.hpp"
#include "job/budget.hpp"
#include "job/folder/ownership.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

namespace fs = std::filesystem;

/// As a shell must be given it.
std::string shell_word(const std::string& word) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./:=@,";
  if (word.find_first_not_of(plain) == word.npos) return word.starts_with('-') ? "./" + word : word;
  std::string quoted = "'";
  for (const char letter : word) quoted += letter == '\'' ? "'\\''" : std::string(1, letter);
  return quoted + "'";
}

Registry registry_for(const Arguments& arguments) {
  Registry registry;
  for (const std::string& plugin : arguments.plugins) registry.load_plugin(plugin);
  return registry;
}

Job load_and_warn(const Arguments& arguments, const Registry& registry, Console& console) {
  Job job = Job::load(arguments.input, registry);
  for (const std::string& text : job.warnings()) console.message(Severity::Warning, text);
  return job;
}

WorkSettings work_settings(const Arguments& arguments, Console& console) {
  WorkSettings settings;
  settings.overwrite = arguments.overwrite;
  for (const std::string& plugin : arguments.plugins)
    settings.plugins.push_back(fs::path(plugin).filename().string());
  settings.on_message = [&](Severity severity, const std::string& text) { console.message(severity, text); };
  settings.poll = poll_signals;
  return settings;
}

/// The command that goes on with the work in a folder.
std::string resume_line(const std::string& folder, const Arguments& arguments) {
  std::string line = "colonnade resume " + shell_word(folder);
  for (const std::string& plugin : arguments.plugins) line += " --plugin " + shell_word(plugin);
  return line;
}

/// Runs the job, or goes on with the run in the folder.
int run_or_resume(const Arguments& arguments, Console& console, bool resuming) {
  const std::string& folder = resuming ? arguments.input : arguments.output;
  const std::string resume = resume_line(folder, arguments);
  catch_signals("Stopped. Every finished iteration is saved. Go on with: " + resume);
  RunSettings settings{work_settings(arguments, console), arguments.iterations, arguments.team};
  bool has_progress = false;
  settings.on_progress = [&](const Progress& progress) {
    has_progress = true;
    console.progress(progress);
  };
  const Registry registry = registry_for(arguments);
  try {
    const RunSummary summary = resuming ? resume_run(folder, registry, settings)
                                        : run_job(Job::load(arguments.input, registry), folder, settings);
    console.output(
        fmt::format("{} Results: {}\n", summary.text, (fs::path(folder) / names::result).string()));
  } catch (const RunError& error) {
    if (!has_progress) throw;
    throw RunError(
        fmt::format("{}\nEvery finished iteration is saved. Once the cause is mended, go on with: {}",
                    error.what(), resume));
  }
  return done;
}

/// The same for a sweep, which one process of a team does alone.
int sweep_or_resume(const Arguments& arguments, Console& console, bool resuming) {
  if (arguments.team->rank() > 0) return done;
  const std::string& folder = resuming ? arguments.input : arguments.output;
  if (arguments.iterations)
    throw InputError(fmt::format("--iterations is for a run, and {} holds a sweep.", folder));
  std::vector<SweepAxis> axes;
  for (const std::string& text : arguments.varied) axes.push_back(parse_axis(text));
  catch_signals("Stopped. Every finished point is saved. Go on with: " + resume_line(folder, arguments));
  SweepSettings settings{work_settings(arguments, console)};
  settings.on_progress = [&](const SweepProgress& progress) { console.progress(progress); };
  const Registry registry = registry_for(arguments);
  const SweepSummary summary = resuming ? resume_sweep(folder, registry, settings)
                                        : run_sweep({arguments.input, {}}, axes, folder, registry, settings);
  console.output(fmt::format("{} Results: {}\n", summary.text, (fs::path(folder) / names::table).string()));
  return summary.failed == 0 ? done : could_not_finish;
}

}  // namespace

int run_command(const Arguments& arguments, Console& console) {
  return run_or_resume(arguments, console, /*resuming=*/false);
}

int resume_command(const Arguments& arguments, Console& console) {
  if (holds_sweep(arguments.input)) return sweep_or_resume(arguments, console, /*resuming=*/true);
  return run_or_resume(arguments, console, /*resuming=*/true);
}

int sweep_command(const Arguments& arguments, Console& console) {
  return sweep_or_resume(arguments, console, /*resuming=*/false);
}

int check_command(const Arguments& arguments, Console& console) {
  const Registry registry = registry_for(arguments);
  const Job job = load_and_warn(arguments, registry, console);
  const Budget budget = predict_budget(job.contents());
  console.output(overview(job.contents(), budget));
  require_fit(job.contents(), budget);
  return done;
}

int check_gradient_command(const Arguments& arguments, Console& console) {
  catch_signals("Stopped.");
  const Registry registry = registry_for(arguments);
  const Job job = load_and_warn(arguments, registry, console);
  require_fit(job.contents(), predict_gradient_check(job.contents()));
  const GradientCheck check = check_gradient(job.problem(), poll_signals);
  std::string text = fmt::format("Objective: {:.8g}\n{:<28}{:>16}{:>20}{:>10}\n", check.objective,
                                 "direction", "adjoint", "finite difference", "error");
  for (const DirectionCheck& row : check.directions) {
    text += fmt::format("{:<28}{:>16.7g}{:>20.7g}{:>10.1e}\n", row.name, row.adjoint, row.finite_difference,
                        row.error);
  }
  text +=
      fmt::format("The gradient {} finite differences: the largest error is {:.1e}, and {:.0e} is allowed.\n",
                  check.passed ? "agrees with" : "DISAGREES with", check.error, check.threshold);
  console.output(text);
  return check.passed ? done : check_failed;
}

int init_command(const Arguments& arguments, Console& console) {
  const std::string_view text = job_template(arguments.input);
  if (arguments.output == "-") {
    console.output(text);
    return done;
  }
  const std::string file = arguments.output.empty() ? arguments.input + ".json" : arguments.output;
  if (is_there(file) &&
      !(fs::is_regular_file(file) && is_job_template(read_bytes(file, limits::file_bytes)))) {
    throw InputError(
        fmt::format("{} already exists, and is not as `colonnade init` writes it, so it is never replaced. "
                    "Name another file with -o.",
                    file));
  }
  if (is_there(file) && !arguments.overwrite) {
    throw InputError(
        fmt::format("{} already exists. Replace it with --overwrite, or name another file with -o.", file));
  }
  write_atomically(file, text);
  console.message(Severity::Note, fmt::format("Wrote {}. Run it with: colonnade run {} -o runs/{}", file,
                                              shell_word(file), arguments.input));
  return done;
}

int schema_command(const Arguments&, Console& console) {
  console.output(job_schema());
  return done;
}

int report_command(const Arguments& arguments, Console& console) {
  if (!fs::is_regular_file(arguments.input)) {
    if (!arguments.output.empty())
      throw InputError("-o is for drawing a job file. A run's report goes into the run's own folder.");
    return run_python_tool("report", {"--", arguments.input});
  }
  const std::string folder =
      arguments.output.empty() ? fs::path(arguments.input).stem().string() + "-preview" : arguments.output;
  const Registry registry = registry_for(arguments);
  write_preview(load_and_warn(arguments, registry, console), folder, {work_settings(arguments, console)});
  return run_python_tool("report", {"--", folder});
}

int export_command(const Arguments& arguments, Console&) {
  std::vector<std::string> words = arguments.passed_on;
  words.insert(words.end(), {"--output=" + arguments.output, "--", arguments.input});
  return run_python_tool("export", words);
}

}  // namespace colonnade
