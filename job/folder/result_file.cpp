#include "job/folder/result_file.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "core/polarization.hpp"
#include "job/reading/json_text.hpp"
#include "solver/interface/table.hpp"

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
  for (std::size_t i = 0; i < monitor.space_fields.size(); ++i)
    for (const Complex value : monitor.space_fields[i])
      object[name_of(static_cast<Component>(i))].push_back(pair_of(value));
  for (const auto& [name, figure] : monitor.figures) object[name] = figure;
  if (!monitor.group.empty()) object["group"] = monitor.group;
  return object;
}

Json plane_json(const PlaneFigures& plane) {
  Json object{{"focusing_efficiency", plane.focusing_efficiency},
              {"peak_x", plane.peak_x},
              {"peak_intensity", plane.peak_intensity}};
  set_if(object, "spot_width", plane.spot_width);
  set_if(object, "side_lobe", plane.side_lobe);
  return object;
}

Json lens_json(const LensFigures& lens) {
  Json object = plane_json(lens);
  object["ideal_spot_width"] = lens.ideal_spot_width;
  if (lens.best) {
    object["peak_y"] = lens.best->y;
    set_if(object, "depth_of_focus", lens.best->depth_of_focus);
    object["best_plane"] = plane_json(*lens.best);
  }
  object["mtf"] = {
      {"frequency", lens.mtf.frequency}, {"contrast", lens.mtf.contrast}, {"ideal", lens.mtf.ideal}};
  if (const EncircledEnergy& within = lens.encircled; !within.radius.empty())
    object["encircled"] = {{"radius", within.radius}, {"share", within.share}, {"ideal", within.ideal}};
  return object;
}

Json cross_sections_json(const CrossSections& sizes) {
  Json object{
      {"scattering", sizes.scattering()}, {"up", sizes.up}, {"down", sizes.down}, {"guided", sizes.guided}};
  if (sizes.absorption)
    object.update(
        {{"absorption", *sizes.absorption}, {"extinction", sizes.scattering() + *sizes.absorption}});
  return object;
}

/// Takes the figures that have no meaning out of a case, and gives the reasons in their place.
void omit(const std::map<std::string, std::string>& reasons, Json& which) {
  for (const auto& [path, reason] : reasons) {
    std::string slashed = "/" + path;
    std::ranges::replace(slashed, '.', '/');
    const Json::json_pointer figure(slashed);
    const bool whole = figure.parent_pointer().empty();
    if (whole || (which.contains(figure) && which[figure.parent_pointer()].erase(figure.back()) > 0))
      which["omitted"][path] = reason;
  }
}

std::optional<double> decibels(std::optional<double> share) {
  return share && *share > 0 ? std::optional(10 * std::log10(*share)) : std::nullopt;
}

void add_decibels(const Job::Contents& job, const Evaluation& evaluation, Json& cases) {
  const std::vector<std::string>& types = job.objective_types;
  for (std::size_t i = 0; i < types.size(); ++i) {
    if (types[i] == "gaussian_overlap" || types[i] == "mode_overlap")
      set_if(cases[i], "objective_db", decibels(evaluation.cases[i].objective));
  }
}

std::optional<double> number_at(const Json& object, const char* key) {
  return object.contains(key) && object[key].is_number() ? std::optional(object[key].get<double>())
                                                         : std::nullopt;
}

CaseSummary case_summary(const Json& which, std::optional<double> verified) {
  CaseSummary summary;
  summary.wavelength = which.value("wavelength", 0.0);
  summary.polarization = which.value("polarization", "");
  summary.objective = verified ? verified : number_at(which, "objective");
  if (which.contains("objective_db")) summary.decibels = decibels(summary.objective);
  if (which.contains("power")) {
    summary.transmission = number_at(which["power"], "transmission");
    summary.reflection = number_at(which["power"], "reflection");
  }
  if (which.contains("lens")) {
    const Json& lens = which["lens"];
    const Json& plane = lens.contains("best_plane") ? lens["best_plane"] : lens;
    const auto x = number_at(plane, "peak_x"), efficiency = number_at(plane, "focusing_efficiency");
    if (x) summary.spot = {*x, efficiency, number_at(lens, "peak_y"), number_at(plane, "spot_width")};
  }
  const Json sizes = which.value("cross_sections", Json::object());
  summary.scattering = number_at(sizes, "scattering");
  summary.absorption = number_at(sizes, "absorption");
  for (const Json& order : which.value("orders", Json::array()))
    summary.orders.push_back(
        {order.at("side"), order.at("order"), order.at("angle"), order.at("efficiency")});
  return summary;
}

void add_measurements(const CaseMeasurements& measured, Polarization polarization, Json& object) {
  object["monitors"] = Json::object();
  for (const MonitorResult& monitor : measured.monitors)
    object["monitors"][monitor.name] = monitor_json(monitor, polarization);
  for (const Order& order : measured.orders) {
    object["orders"].push_back({{"side", order.side == Side::Above ? "above" : "below"},
                                {"order", order.number},
                                {"angle", order.angle / radians(1)},
                                {"efficiency", order.efficiency},
                                {"amplitude", pair_of(order.amplitude)}});
  }
  if (const auto& power = measured.power) {
    object["power"] = {{"incident", power->incident},
                       {"up", power->up},
                       {"down", power->down},
                       {"guided_left", power->guided_left},
                       {"guided_right", power->guided_right},
                       {"absorption", power->absorption},
                       {"total", power->total}};
    set_if(object["power"], "transmission", power->transmission);
    set_if(object["power"], "purcell", power->purcell);
    set_if(object["power"], "reflection", power->reflection);
    if (power->cross_sections) object["cross_sections"] = cross_sections_json(*power->cross_sections);
  }
  if (measured.lens) object["lens"] = lens_json(*measured.lens);
}

Json case_json(const Job::Contents& job, const std::optional<Findings>& findings, std::size_t index) {
  const Case& which = job.problem.cases[index];
  Json object{
      {"wavelength", which.wavelength},
      {"polarization", name_of(which.section_polarization())},
      {"scheme", (findings ? findings->evaluation.fidelity.solver : job.problem.solver.chosen)->name()}};
  if (!which.polarization) object.erase("polarization");
  object["permittivities"]["air"] = pair_of(1);
  for (const auto& [name, material] : job.materials) {
    object["permittivities"][name] = pair_of(material.at(which.wavelength * job.unit.micrometres).zz);
  }
  if (!findings) return object;
  set_if(object, "objective", findings->evaluation.cases[index].objective);
  if (!which.constraints.empty()) object["constraints"] = findings->evaluation.cases[index].constraints;
  object["solver_error"] = findings->evaluation.cases[index].error;
  if (!findings->errors.empty()) object["grid_error"] = findings->errors[index];
  add_measurements(findings->measurements[index], which.section_polarization(), object);
  if (!which.polarization && object.contains("power")) {
    // Guided light leaves outwards, and by no end.
    Json& power = object["power"];
    power["guided"] = findings->measurements[index].power->guided_right;
    for (const char* end : {"guided_left", "guided_right"}) power.erase(end);
  }
  omit(findings->measurements[index].omitted, object);
  return object;
}

Json verified_json(const Verification& verification) {
  const Evaluation& verified = verification.evaluation;
  Json object{{"scheme", verified.fidelity.solver->name()},
              {"resolution", verified.resolution},
              {"converged", verification.converged}};
  if (std::ranges::any_of(verified.cases, [](const CaseResult& each) { return !each.constraints.empty(); })) {
    for (const CaseResult& result : verified.cases) object["constraints"].push_back(result.constraints);
  }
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
  set_if(result, "start_objective", record.start_objective);
  for (const FreeNumber& number : job.problem.free) result["free"][number.path] = number.value;
  if (record.findings && record.findings->verified)
    result["verified"] = verified_json(*record.findings->verified);
  for (std::size_t i = 0; i < job.problem.cases.size(); ++i)
    result["cases"].push_back(case_json(job, record.findings, i));
  if (record.findings) add_decibels(job, record.findings->evaluation, result["cases"]);
  return format_json(result);
}

std::optional<RunSummary> finished_summary(std::string_view text) {
  try {
    const Json result = parse_json(text, "result.json");
    if (result.at("status") != "finished") return {};
    RunSummary summary;
    if (result.contains("objective")) summary.objective = result["objective"].get<double>();
    summary.start_objective = number_at(result, "start_objective");
    const Json free = result.value("free", Json::object());
    for (const auto& number : free.items()) summary.free.emplace_back(number.key(), number.value());
    const auto described = [](const Json& owner, const Json& resolution) {
      return solver_named(owner.value("scheme", first_release_solver().name()))
          .describe(resolution.get<double>());
    };
    summary.solver = result.at("cases").at(0).value("scheme", first_release_solver().name());
    summary.resolution = described(result.at("cases").at(0), result.at("resolution"));
    if (result.contains("verified")) {
      const Json& verified = result["verified"];
      if (verified.contains("objective")) summary.verified_objective = verified["objective"].get<double>();
      summary.verified_resolution = described(verified, verified.at("resolution"));
      summary.converged = verified.value("converged", true);
    }
    summary.unit = result.value("unit", "");
    const Json checked = result.value("verified", Json::object()).value("cases", Json::array());
    for (const Json& which : result.at("cases")) {
      const std::size_t index = summary.cases.size();
      const bool verified = index < checked.size() && which.contains("objective");
      summary.cases.push_back(
          case_summary(which, verified ? std::optional(checked[index].get<double>()) : std::nullopt));
      summary.cases.back().constraints = result.value(Json::json_pointer("/verified/constraints") / index,
                                                      which.value("constraints", std::vector<double>{}));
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
