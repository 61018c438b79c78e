// The program's arguments, and the one place where errors become exit codes.
#include <fmt/format.h>
#include <omp.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>

#include "app/cli/commands.hpp"
#include "app/cli/processes.hpp"
#include "app/cli/signals.hpp"
#include "colonnade/errors.hpp"
#include "job/machine.hpp"
#include "job/reading/names.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

constexpr int most_threads = 1024, most_iterations = 1'000'000;

using Command = int (*)(const Arguments&, Console&);

class CommandLine {
 public:
  CommandLine() {
    app_.set_version_flag("--version", "colonnade " COLONNADE_VERSION);
    app_.footer("Exit codes: 0 done, 1 a wrong gradient, 2 bad input, 3 could not finish, 128 + the signal.");
    app_.require_subcommand(0, 1);
    add_shared_flags(app_);
    add_solving_commands();
    add_file_commands();
  }

  /// A command that can be shared replaces `processes` by those that were given the same work.
  int run(int argc, char** argv, Console& console, std::unique_ptr<Processes>& processes) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      return app_.exit(request);
    } catch (const CLI::ParseError& error) {
      throw InputError(explain(error));
    }
    if (command_ == nullptr) {
      console.message(Severity::Note, app_.help());
      throw InputError("a command is needed.");
    }
    // A launcher lets each of its processes start MPI only once, so the other commands leave it alone.
    if (command_ == run_command || command_ == resume_command || command_ == sweep_command)
      processes = join_processes(work());
    if (processes->rank() > 0) console.silence();
    arguments_.team = processes.get();
    threads_ > 0 ? omp_set_num_threads(threads_) : follow_cpu_quota();
    return command_(arguments_, console);
  }

 private:
  /// All that decides what the command does.
  std::string work() const {
    const auto whole = [](const std::string& path) {
      std::error_code ignored;
      return (std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored) / "")
          .string();
    };
    std::string text =
        fmt::format("{}\n{}\n{}\n{}\n{}", app_.get_subcommands().front()->get_name(), whole(arguments_.input),
                    whole(arguments_.output), arguments_.iterations.value_or(0), arguments_.overwrite);
    for (const std::string& axis : arguments_.varied) text += "\n" + axis;
    for (const std::string& plugin : arguments_.plugins) text += "\n" + whole(plugin);
    return text;
  }

  CLI::App& add_command(const char* name, const char* help, Command command, const char* input,
                        const char* input_help) {
    CLI::App& added = *app_.add_subcommand(name, help);
    added.footer("");
    added.callback([this, command] { command_ = command; });
    if (input != nullptr) added.add_option(input, arguments_.input, input_help)->required()->type_name("");
    return added;
  }

  CLI::Option* add_output(CLI::App& command, const char* value, const char* help) {
    return command.add_option("-o,--output", arguments_.output, help)->type_name(value);
  }

  /// Each use of the flag takes one value, and adds it to `all`.
  static CLI::Option* add_repeated(CLI::App& command, const char* flag, const char* value,
                                   std::vector<std::string>& all, const char* help) {
    const auto add = [&all](const std::string& text) { all.push_back(text); };
    return command.add_option(flag)->description(help)->type_name(value)->take_all()->each(add);
  }

  /// These may stand before the command or after it.
  void add_shared_flags(CLI::App& command) {
    add_repeated(command, "--plugin", "FILE", arguments_.plugins,
                 "Load objectives or parametrizations from a shared library. May be repeated");
    command.add_option("--threads", threads_, "Threads to use. Default: OMP_NUM_THREADS, or all cores")
        ->type_name("N")
        ->check(CLI::Range(1, most_threads).description(""));
  }

  void add_solving_commands() {
    CLI::App& run = add_command("run", "Simulate or optimize a job", run_command, "JOB", "The job file");
    add_output(run, "DIR", "The folder for the results")->required();
    run.add_flag("--overwrite", arguments_.overwrite, "Replace a run that the folder holds");
    add_shared_flags(run);

    CLI::App& resume = add_command("resume", "Go on with a run or a sweep that was stopped", resume_command,
                                   "DIR", "Its folder");
    resume.add_option("--iterations", arguments_.iterations, "A new total")
        ->type_name("N")
        ->check(CLI::Range(1, most_iterations).description(""));
    add_shared_flags(resume);

    CLI::App& sweep = add_command("sweep", "Simulate a job at every combination of some of its numbers",
                                  sweep_command, "JOB", "The job file, or a run's folder for its design");
    add_output(sweep, "DIR", "The folder for the results")->required();
    add_repeated(sweep, "--vary", "PATH=VALUES", arguments_.varied,
                 "Such as wavelength=1.5:1.6:101 (FROM:TO:COUNT) or source.angle=0,5,10. May be repeated")
        ->required();
    sweep.add_flag("--overwrite", arguments_.overwrite, "Replace a sweep or a run that the folder holds");
    add_shared_flags(sweep);

    add_shared_flags(add_command("check",
                                 "Validate a job, list its guided modes, and estimate memory and time",
                                 check_command, "JOB", "The job file"));
    add_shared_flags(add_command("check-gradient", "Compare the adjoint gradient with finite differences",
                                 check_gradient_command, "JOB", "The job file"));
  }

  void add_file_commands() {
    CLI::App& report = add_command("report", "Draw a run, a sweep, or a job before it is run, in report.html",
                                   report_command, "DIR", "The folder of a run or a sweep, or a job file");
    add_output(report, "DIR", "For a job file: the folder to draw in. Default: JOB-preview");
    add_shared_flags(report);

    CLI::App& layout = add_command("export", "Write a run's design as GDSII or CSV", export_command, "DIR",
                                   "The run's folder");
    add_output(layout, "FILE", "A .gds or .csv file")->required();
    const auto pass_on = [&](const std::string& flag, const char* value, const char* help) {
      layout.add_option(flag)->description(help)->type_name(value)->each(
          [this, flag](const std::string& text) { arguments_.passed_on.push_back(flag + "=" + text); });
    };
    pass_on("--length", "L", "Along z, in the job's unit. Default: the design's width");
    pass_on("--database-unit", "NM", "In nanometres. Default: 1");
    pass_on("--chord-error", "NM", "Of a round design's polygons. Default: one database unit");
    pass_on("--cell", "NAME", "The top cell. Default: COLONNADE");
    pass_on("--layer", "N", "Of the first region. Default: 1");

    CLI::App& init = add_command("init", "Write a commented job to start from", init_command, "KIND",
                                 "post-lens, post-cell, round-lens, lens or coupler");
    add_output(init, "FILE", "Default: KIND.json. - is standard output");
    init.add_flag("--overwrite", arguments_.overwrite, "Replace a file that init wrote, if it is unchanged");

    add_command("schema", "Print the JSON schema of jobs, for an editor", schema_command, nullptr, nullptr);
  }

  std::string explain(const CLI::ParseError& error) const {
    const std::vector<CLI::App*> chosen = app_.get_subcommands();
    const CLI::App& command = chosen.empty() ? app_ : *chosen.front();
    const std::string see =
        " See `colonnade " + (chosen.empty() ? "" : command.get_name() + " ") + "--help`.";
    const std::vector<std::string> unknown = command.remaining();
    if (unknown.empty()) return error.what() + ("." + see);
    std::vector<std::string> known;
    for (const CLI::App* each : command.get_subcommands({})) known.push_back(each->get_name());
    for (const CLI::Option* option : command.get_options()) {
      if (!option->get_positional()) known.push_back(option->get_name());
    }
    return "unknown argument " + in_quotes(unknown.front()) + "." + suggestion(unknown.front(), known) + see;
  }

  CLI::App app_{"Colonnade simulates and designs wide two-dimensional metasurfaces.", "colonnade"};
  Arguments arguments_;
  int threads_ = 0;
  Command command_ = nullptr;
};

}  // namespace
}  // namespace colonnade

int main(int argc, char** argv) {
  using namespace colonnade;
  if (argc == 2 && argv[1] == snap_request) return serve_snap();
  Console console;
  auto processes = std::make_unique<Processes>();
  int code = could_not_finish;
  std::string message;
  try {
    const int outcome = CommandLine().run(argc, argv, console, processes);
    processes->finish();
    return outcome;
  } catch (const Interrupted& stop) {
    code = signal_exit_offset + caught_signal();
    message = stop.what();
  } catch (const InputError& error) {
    code = bad_input;
    message = error.what();
  } catch (const std::bad_alloc&) {
    const MemoryLimit limit = memory_limit();
    message = "out of memory: " + limit.origin + " is " + format_bytes(limit.bytes) +
              ". `colonnade check` estimates what a job needs.";
  } catch (const std::exception& error) {
    message = error.what();
  }
  processes->pass_to_first(code, message);
  code >= signal_exit_offset ? console.message(Severity::Note, message) : console.error(message);
  processes->abort(code);
  return code;
}
