#include "job/folder/result_file.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "core/polarization.hpp"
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

Json figures_json(const Figures& figures) {
  Json object = Json::object();
  for (const NamedFigure& figure : figures) set_if(object, figure.name.c_str(), figure.value);
  return object;
}

Json monitor_json(const MonitorResult& monitor) {
  Json object = figures_json(monitor.figures);
  object["type"] = monitor.type;
  for (std::size_t c = 0; c < monitor.fields.size(); ++c)
    for (const Complex value : monitor.fields[c]) object[monitor.components[c]].push_back(pair_of(value));
  if (!monitor.intensity.empty()) object["intensity"] = monitor.intensity;
  if (!monitor.group.empty()) object["group"] = monitor.group;
  return object;
}

const char* side_name(Side side) {
  return side == Side::Above ? "above" : "below";
}

Json order_json(const CellOrder& order) {
  Json object{{"side", side_name(order.side)},
              {"order", order.number},
              {"angle", order.angle / radians(1)},
              {"azimuth", order.azimuth / radians(1)},
              {"efficiency", order.efficiency}};
  // A row for each part that leaves, so that the matrix multiplies the source's column.
  for (const int row : {0, 1})
    object["jones"].push_back(Json::array({pair_of(order.jones[0][row]), pair_of(order.jones[1][row])}));
  if (!order.field) return object;
  for (const Complex part : order.field->amplitude) object["amplitude"].push_back(pair_of(part));
  for (const auto& [name, part] : {std::pair{"same", order.field->same}, {"crossed", order.field->crossed}})
    object[name] = {{"efficiency", part.efficiency}, {"amplitude", pair_of(part.amplitude)}};
  return object;
}

Json lens_json(const LensFigures& lens) {
  Json object = figures_json(lens.figures(lens.ideal_spot_width));
  object["ideal_spot_width"] = lens.ideal_spot_width;
  if (lens.best) {
    object[lens.best->height_name()] = lens.best->y;
    set_if(object, "depth_of_focus", lens.best->depth_of_focus);
    object["best_plane"] = figures_json(lens.best->figures(lens.ideal_spot_width));
  }
  object["mtf"] = {
      {"frequency", lens.mtf.frequency}, {"contrast", lens.mtf.contrast}, {"ideal", lens.mtf.ideal}};
  if (const EncircledEnergy& within = lens.encircled; !within.radius.empty())
    object["encircled"] = {{"radius", within.radius}, {"share", within.share}, {"ideal", within.ideal}};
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

void add_measurements(const CaseMeasurements& measured, Json& object) {
  object["monitors"] = Json::object();
  for (const MonitorResult& monitor : measured.monitors)
    object["monitors"][monitor.name] = monitor_json(monitor);
  for (const Order& order : measured.orders) {
    object["orders"].push_back({{"side", side_name(order.side)},
                                {"order", order.number},
                                {"angle", order.angle / radians(1)},
                                {"efficiency", order.efficiency},
                                {"amplitude", pair_of(order.amplitude)}});
  }
  for (const CellOrder& order : measured.cell_orders) object["orders"].push_back(order_json(order));
  if (const auto& power = measured.power) {
    object["power"] = figures_json(power->figures());
    if (power->cross_sections) object["cross_sections"] = figures_json(power->cross_sections->figures());
  }
  if (measured.lens) object["lens"] = lens_json(*measured.lens);
  omit(measured.omitted, object);
}

Json case_json(const Job::Contents& job, const std::optional<Findings>& findings, std::size_t index) {
  const Case& which = job.problem.cases[index];
  Json object{
      {"wavelength", which.wavelength},
      {"scheme", (findings ? findings->evaluation.fidelity.solver : job.problem.solver.chosen)->name()}};
  if (which.polarization) object["polarization"] = name_of(*which.polarization);
  if (!which.polarization_name.empty()) object["polarization"] = which.polarization_name;
  object["permittivities"]["air"] = pair_of(1);
  for (const auto& [name, material] : job.materials) {
    object["permittivities"][name] = pair_of(material.at(which.wavelength * job.unit.micrometres).zz);
  }
  if (!findings) return object;
  const CaseResult& result = findings->evaluation.cases[index];
  set_if(object, "objective", result.objective);
  const std::string& type = job.objective_types[index];
  if ((type == "gaussian_overlap" || type == "mode_overlap") && result.objective > 0)
    object["objective_db"] = 10 * std::log10(*result.objective);
  if (!which.constraints.empty()) object["constraints"] = result.constraints;
  object["solver_error"] = result.error;
  if (!findings->errors.empty()) object["grid_error"] = findings->errors[index];
  add_measurements(findings->measurements[index], object);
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

Json result_json(const Job::Contents& job, const RunRecord& record) {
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
  // There z is up, which gives some keys another meaning.
  if (std::holds_alternative<SpaceSource>(job.problem.cases.front().source))
    result["geometry"] = name_of(Geometry::Space);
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
  return result;
}

}  // namespace colonnade
