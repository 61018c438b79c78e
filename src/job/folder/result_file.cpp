#include "job/folder/result_file.hpp"

#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "job/reading/json_text.hpp"

namespace colonnade {
namespace {

Json pair_of(Complex value) {
  return Json::array({value.real(), value.imag()});
}

template <class Value>
void set_if(Json& object, const char* key, const std::optional<Value>& value) {
  if (value) object[key] = *value;
}

Json monitor_json(const MonitorResult& monitor, Polarization polarization) {
  Json object{{"type", monitor.type}};
  for (std::size_t i = 0; i < monitor.fields.size(); ++i) {
    if (monitor.fields[i].empty()) continue;
    Json& values = object[component_names(polarization)[i]];
    for (const Complex value : monitor.fields[i]) values.push_back(pair_of(value));
  }
  for (const auto& [name, figure] : monitor.figures) object[name] = figure;
  if (!monitor.group.empty()) object["group"] = monitor.group;
  return object;
}

void add_measurements(const CaseMeasurements& measured, Polarization polarization, Json& object) {
  object["monitors"] = Json::object();
  for (const MonitorResult& monitor : measured.monitors)
    object["monitors"][monitor.name] = monitor_json(monitor, polarization);
  if (const auto& power = measured.power) {
    object["power"] = {{"incident", power->incident},
                       {"up", power->up},
                       {"down", power->down},
                       {"guided_left", power->guided_left},
                       {"guided_right", power->guided_right},
                       {"absorption", power->absorption},
                       {"total", power->total}};
    set_if(object["power"], "transmission", power->transmission);
    set_if(object["power"], "reflection", power->reflection);
  }
  if (const auto& lens = measured.lens) {
    object["lens"] = {{"ideal_spot_width", lens->ideal_spot_width},
                      {"focusing_efficiency", lens->focusing_efficiency},
                      {"peak_x", lens->peak_x},
                      {"peak_intensity", lens->peak_intensity}};
    set_if(object["lens"], "spot_width", lens->spot_width);
  }
}

Json case_json(const Job::Contents& job, const std::optional<Findings>& findings, std::size_t index) {
  const Case& which = job.problem.cases[index];
  Json object{{"wavelength", which.wavelength},
              {"polarization", which.polarization == Polarization::TE ? "TE" : "TM"},
              {"scheme", job.problem.solver.scheme->name()}};
  object["permittivities"]["air"] = pair_of(1);
  for (const auto& [name, material] : job.materials) {
    object["permittivities"][name] = pair_of(material.at(which.wavelength * job.unit.micrometres).zz);
  }
  if (!findings) return object;
  set_if(object, "objective", findings->evaluation.cases[index].objective);
  object["solver_error"] = findings->evaluation.cases[index].error;
  if (!findings->errors.empty()) object["grid_error"] = findings->errors[index];
  add_measurements(findings->measurements[index], which.polarization, object);
  return object;
}

Json verified_json(const Verification& verification) {
  const Evaluation& verified = verification.evaluation;
  Json object{{"scheme", verified.fidelity.scheme->name()},
              {"resolution", verified.resolution},
              {"converged", verification.converged}};
  if (!verified.objective) return object;
  object["objective"] = *verified.objective;
  for (const CaseResult& result : verified.cases) object["cases"].push_back(result.objective.value_or(0));
  return object;
}

}  // namespace

std::string format_result(const Job::Contents& job, const RunRecord& record) {
  const Tally& tally = record.tally;
  const double done = static_cast<double>(std::max<std::size_t>(record.history.size(), 1));
  Json result{{"version", result_format_version},
              {"status", record.status},
              {"unit", job.unit.name},
              {"resolution", record.resolution},
              {"iterations", record.iterations},
              {"history", record.history},
              {"history_resolution", record.history_resolution},
              {"warnings", tally.warnings},
              {"seconds",
               {{"total", tally.seconds},
                {"setup", tally.setup_seconds},
                {"per_iteration", tally.iteration_seconds / done}}},
              {"peak_memory_bytes", static_cast<std::int64_t>(tally.peak_memory_bytes)},
              {"ranks", record.ranks}};
  if (record.ranks > 1) result["bytes_exchanged"] = static_cast<std::int64_t>(record.bytes_exchanged);
  set_if(result, "error", record.error);
  set_if(result, "stopped_by", record.stopped_by);
  set_if(result, "objective", record.objective);
  if (record.findings && record.findings->verified)
    result["verified"] = verified_json(*record.findings->verified);
  for (std::size_t i = 0; i < job.problem.cases.size(); ++i)
    result["cases"].push_back(case_json(job, record.findings, i));
  return format_json(result);
}

std::optional<RunSummary> finished_summary(std::string_view text) {
  try {
    const Json result = parse_json(text, "result.json");
    if (result.at("status") != "finished") return {};
    RunSummary summary;
    if (result.contains("objective")) summary.objective = result["objective"].get<double>();
    // A result that names no scheme is the grid's.
    const auto described = [](const Json& owner, const Json& resolution) {
      return scheme_named(owner.value("scheme", "grid")).describe(resolution.get<double>());
    };
    summary.scheme = result.at("cases").at(0).value("scheme", "grid");
    summary.resolution = described(result.at("cases").at(0), result.at("resolution"));
    if (result.contains("verified")) {
      const Json& verified = result["verified"];
      if (verified.contains("objective")) summary.verified_objective = verified["objective"].get<double>();
      summary.verified_resolution = described(verified, verified.at("resolution"));
      summary.converged = verified.value("converged", true);
    }
    for (const Json& which : result.at("cases")) {
      if (which.contains("grid_error"))
        summary.error = std::max(summary.error.value_or(0), which["grid_error"].get<double>());
    }
    summary.iterations = static_cast<int>(result.at("history").size());
    summary.seconds = result.at("seconds").at("total");
    summary.warnings = result.at("warnings").get<std::vector<std::string>>();
    return summary;
  } catch (const Json::exception&) {
    return {};
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace colonnade
