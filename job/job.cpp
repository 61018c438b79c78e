#include "job/job.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "design/starts/starts.hpp"
#include "job/contents.hpp"
#include "job/folder/checkpoint.hpp"
#include "job/keys/free.hpp"
#include "job/keys/keys.hpp"
#include "job/machine.hpp"
#include "job/reading/text.hpp"
#include "job/regions/format.hpp"
#include "job/simulation.hpp"

namespace colonnade {
namespace {

constexpr int job_format_version = 1;

/// Holds every coordinate, wherever it stands, to the distance at which phases keep their digits.
void limit_coordinates(const Json& value, const Place& place, double wavelength, bool is_coordinate = false) {
  constexpr std::string_view coordinate_keys[] = {"x",     "y",     "z",        "at",    "center",
                                                  "focus", "waist", "vertices", "radii", "from",
                                                  "to",    "sigma", "top",      "edges"};
  if (is_coordinate && value.is_number() &&
      std::abs(value.get<double>()) > limits::coordinate_wavelengths * wavelength) {
    place.refuse(value, fmt::format("that is over the limit of {:.0e} wavelengths. {}",
                                    limits::coordinate_wavelengths, unit_hint));
  }
  if (value.is_array()) {
    for (std::size_t i = 0; i < value.size(); ++i)
      limit_coordinates(value[i], place.item(i), wavelength, is_coordinate);
  } else if (value.is_object()) {
    for (auto item = value.begin(); item != value.end(); ++item) {
      limit_coordinates(*item, place.key(item.key()), wavelength,
                        std::ranges::count(coordinate_keys, item.key()) > 0);
    }
  }
}

/// In the order of their names. The cases and the background must have been read.
std::vector<Monitor> read_monitors(const JsonOptions& job, const JobGeometry& geometry,
                                   const Problem& problem) {
  if (!job.has("monitors")) return {};
  const JsonOptions& named = job.object("monitors");
  std::vector<Monitor> monitors;
  std::size_t points = 0;
  for (const std::string& name : named.keys()) {
    monitors.push_back(geometry.monitor(name, named.object(name)));
    points += named.object(name).count("at") * problem.cases.size();
    if (points > limits::monitor_points) {
      named.object(name).refuse(
          "at", fmt::format("the limit is {} points over all monitors and cases. Use a line or a map",
                            limits::monitor_points));
    }
  }
  for (const Case* which : distinct_media(problem)) {
    for (const Monitor& monitor : monitors) {
      with_error_prefix(fmt::format("{}: monitors.{}.", job.place().file, monitor.name),
                        [&] { monitor.kind->check(which->wavelength); });
    }
  }
  return monitors;
}

void read_structure(const JsonOptions& job, InputFiles& files, Job::Contents& contents) {
  Problem& problem = contents.problem;
  Materials materials(job, files, problem);
  read_background(job, materials, problem);
  Extent extent(problem);
  if (contents.geometry->is_finite()) extent.add_layers(job, problem);
  read_shapes(job, materials, files, extent, problem);
  problem.regions = read_regions(job, problem, materials, files, extent);
  contents.geometry->check_structure(job, problem);
  contents.materials = materials.used();
  contents.warnings = materials.warnings(problem);
  if (problem.mirror) require_even(job, problem);
}

/// Throws what a source, an objective or a constraint would throw later.
void check_lights(Job::Contents& contents) {
  with_error_prefix(contents.name + ": ", [&] { check_cases(contents.problem); });
}

/// Reads all that a free number can change. The rest stays as it is.
void reread(Json document, const Registry& registry, InputFiles files, Job::Contents& contents) {
  const JsonOptions job(document, {contents.name, ""});
  Problem& problem = contents.problem;
  const std::vector<DesignRegion> before = std::move(problem.regions);
  problem.shapes.clear();
  problem.posts.clear();
  problem.layers.clear();
  problem.faces.clear();
  problem.cases = read_cases(job, geometry_kind(document), registry, files);
  problem.geometry = contents.geometry = geometry_kind(document).read(job, problem);
  read_structure(job, files, contents);
  for (std::size_t i = 0; i < before.size(); ++i) {
    problem.regions[i].kind = before[i].kind;
    problem.regions[i].start_size = before[i].start_size;
  }
  check_lights(contents);
}

/// Lets the contents take other values of their free numbers, and refuses ranges that would break a rule.
void read_free(const FreeKeys& read, const Registry& registry, const InputFiles& files,
               Job::Contents& contents) {
  const auto keys = std::make_shared<const FreeKeys>(read);
  contents.problem.free = keys->numbers();
  contents.set_free = [keys, &registry, files = std::make_shared<const InputFiles>(files)](
                          Job::Contents& changed, std::span<const double> values) {
    reread(keys->job_with(values), registry, *files, changed);
    for (std::size_t i = 0; i < values.size(); ++i) changed.problem.free[i].value = values[i];
  };
  contents.problem.set_free = [set = contents.set_free, name = contents.name, unit = contents.unit](
                                  Problem& problem, std::span<const double> values) {
    Job::Contents changed;
    changed.name = name;
    changed.unit = unit;
    changed.problem = problem;
    set(changed, values);
    std::swap(problem, changed.problem);
  };
  keys->for_each_corner([&](std::span<const double> values) {
    Json document = keys->job_with(values);
    conform_to_schema(document, contents.name);
    limit_coordinates(document, {contents.name, ""}, shortest_wavelength(contents.problem));
    with_free_numbers(contents.problem, values);
  });
}

/// A range may reach structures that only another solver can serve.
void settle_solver_for_ranges(const JsonOptions& job, const Solver* begun, const FreeKeys& free,
                              Job::Contents& contents) {
  Problem& problem = contents.problem;
  free.for_each_corner([&](std::span<const double> values) {
    Problem corner = with_free_numbers(problem, values);
    if (!objection(corner, base_fidelity(problem))) return;
    settle_solver(job, begun, contents.optimizer, corner);
    problem.solver.chosen = corner.solver.chosen;
  });
}

void read_problem(const JsonOptions& job, const Registry& registry, InputFiles& files, const FreeKeys& free,
                  Job::Contents& contents) {
  Problem& problem = contents.problem;
  read_structure(job, files, contents);
  contents.monitors = read_monitors(job, *contents.geometry, problem);
  if (!free.numbers().empty()) read_free(free, registry, files, contents);
  contents.region_types = read_region_kinds(job, registry, files, problem);
  for (const auto* more : {&files.warnings(), &problem.starts->warnings(), &free.warnings()})
    contents.warnings.insert(contents.warnings.end(), more->begin(), more->end());
  check_lights(contents);
  if (const auto numbers = start_numbers(problem)) contents.set_free(contents, *numbers);
}

OptimizerSettings read_optimizer_key(const JsonOptions& job, const Problem& problem) {
  const auto missing = [&](const char* key, const char* why) {
    job.place().refuse_missing(key, fmt::format(" An optimizer needs {}.", why));
  };
  if (problem.regions.empty() && problem.free.empty()) missing("design", "a region to change");
  if (!has_objective(problem)) missing("objective", "one for every case");
  OptimizerSettings settings = read_optimizer(job.object("optimizer"), task_of(problem));
  if (settings.type == "auto" && !job.object("optimizer").has("starts") && problem.free.empty()) {
    settings.starts = useful_starts(problem, settings.iterations);
    settings.bytes_per_variable *= settings.starts;
  }
  job.object("optimizer").refuse_unread();
  return settings;
}

std::shared_ptr<Job::Contents> read_document(Json& document, const std::string& name,
                                             const std::filesystem::path& base, const Registry& registry,
                                             const Solver* solver, Resources resources) {
  require_version(document, job_format_version, name);
  conform_to_schema(document, name);
  document.erase("$schema");
  const FreeKeys free(document, name, base);

  auto contents = std::make_shared<Job::Contents>();
  const JsonOptions job(document, {name, ""});
  contents->name = name;
  contents->unit = read_unit(job);
  InputFiles files(base, contents->unit.micrometres);
  Problem& problem = contents->problem;
  problem.micrometres_per_unit = contents->unit.micrometres;
  problem.cases = read_cases(job, geometry_kind(document), registry, files);
  contents->objective_types = read_objective_types(job, geometry_kind(document));
  limit_coordinates(document, job.place(), shortest_wavelength(problem));
  problem.combine = job.text("combine") == "mean" ? Combine::Mean : Combine::Worst;
  problem.mirror = job.text("symmetry") == "mirror";
  if (job.has("solver")) problem.solver = read_solver(job.object("solver"));
  problem.geometry = contents->geometry = geometry_kind(document).read(job, problem);
  read_problem(job, registry, files, free, *contents);
  if (job.has("optimizer")) contents->optimizer = read_optimizer_key(job, problem);
  problem.memory_bytes = resources.memory_bytes;
  problem.store = resources.store;
  settle_solver(job, solver, contents->optimizer, problem);
  settle_solver_for_ranges(job, solver, free, *contents);
  note_samplings(*contents);
  with_error_prefix(name + ": ", [&] {
    const std::vector<std::string> slips = find_slips(*contents);
    contents->warnings.insert(contents->warnings.begin(), slips.begin(), slips.end());
  });

  contents->inputs = files.take();
  return contents;
}

std::shared_ptr<Job::Contents> read_job(std::string_view bytes, const std::string& name,
                                        const std::filesystem::path& base, const Registry& registry,
                                        const Solver* solver) {
  Json document = parse_json(decode_text(bytes, name), name);
  auto contents = read_document(document, name, base, registry, solver, {memory_limit().usable()});
  contents->resolved = format_json(document);
  return contents;
}

}  // namespace

Job Job::load(const std::filesystem::path& file, const Registry& registry, const Solver* solver) {
  auto contents =
      read_job(read_bytes(file, limits::file_bytes), file.string(), file.parent_path(), registry, solver);
  contents->file = file;
  return Job(std::move(contents));
}

Job Job::parse(std::string_view text, const std::filesystem::path& base, const Registry& registry) {
  return Job(read_job(text, "job", base, registry, nullptr));
}

Job Job::from(Json document, const std::filesystem::path& base, const Registry& registry,
              Resources resources) {
  return Job(read_document(document, "job", base, registry, nullptr, resources));
}

Job Job::shared_by(const Team& team) const {
  Contents contents = *contents_;
  const auto own = static_cast<double>(checksum_of(contents.resolved, contents.inputs));
  if (team.agree(own) != own) {
    throw InputError(
        fmt::format("{} or one of its files is not the same for all processes, which share one solve. Give "
                    "them one file system.",
                    contents.name));
  }
  contents.problem.team = &team;
  contents.problem.memory_bytes = team.agree(memory_limit(team.size_on_this_machine()).usable());
  return Job(std::make_shared<const Contents>(std::move(contents)));
}

const Problem& Job::problem() const {
  return contents_->problem;
}

const std::vector<std::string>& Job::warnings() const {
  return contents_->warnings;
}

std::uint32_t checksum_of(std::string_view job, const std::vector<InputFile>& inputs) {
  std::uint32_t sum = checksum(job);
  for (const InputFile& input : inputs) sum = checksum(input.bytes, sum);
  return sum;
}

std::vector<const Case*> distinct_media(const Problem& problem) {
  std::vector<const Case*> cases;
  for (const auto& group : cases_by_medium(problem)) cases.push_back(&problem.cases[group.front()]);
  return cases;
}

}  // namespace colonnade
