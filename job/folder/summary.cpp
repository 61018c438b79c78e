// Puts the leading figures of a result.json into words.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "job/budget.hpp"
#include "job/folder/result_file.hpp"
#include "job/reading/json_text.hpp"
#include "solver/interface/table.hpp"

namespace colonnade {
namespace {

/// The summary stays on one screen.
constexpr std::size_t most_cases = 8, most_orders = 4;

/// `place` is a JSON pointer, such as /power/reflection.
std::optional<double> number_at(const Json& object, const std::string& place) {
  const Json value = object.value(Json::json_pointer(place), Json());
  return value.is_number() ? std::optional(value.get<double>()) : std::nullopt;
}

/// A lens's real spot, or that of its focal plane where it has no other.
std::string spot_text(const Json& lens, const std::string& unit, bool z_is_up) {
  const Json plane = lens.value("best_plane", lens);
  const auto x = number_at(plane, "/peak_x"), height = number_at(lens, z_is_up ? "/peak_z" : "/peak_y");
  if (!x) return "";
  const auto width = number_at(plane, "/spot_width"), efficiency = number_at(plane, "/focusing_efficiency");
  // The digits far below a spot's width are noise.
  const double grain = std::pow(10, std::floor(std::log10(width.value_or(1))) - 2);
  const auto rounded = [&](double place) { return grain * std::round(place / grain) + 0.0; };
  std::string place = fmt::format("{:.9g}", rounded(*x));
  for (const auto& more : {z_is_up ? number_at(plane, "/peak_y") : std::nullopt, height})
    if (more) place += fmt::format(", {:.9g}", rounded(*more));
  place = height || z_is_up ? "(" + place + ")" : "x = " + place;
  std::string text = fmt::format("{} at {} {}", height ? "spot" : "focal plane's peak", place, unit);
  if (width) text += fmt::format(", {:.3g} {} wide", *width, unit);
  if (efficiency) text += fmt::format(", with {:.1f}% of the aperture's power", 100 * *efficiency);
  return text;
}

std::string orders_text(Json::array_t orders) {
  const auto efficiency = [](const Json& order) { return order.at("efficiency").get<double>(); };
  std::ranges::stable_sort(orders, std::ranges::greater{}, efficiency);
  std::string text;
  for (std::size_t i = 0; i < std::min(orders.size(), most_orders); ++i) {
    const Json &order = orders[i], &number = order.at("order");
    text += fmt::format(
        "{} {} {} {:.1f}% at {:.1f} degrees", i > 0 ? "," : "orders",
        number.is_array() ? fmt::format("[{}, {}]", number.at(0).get<int>(), number.at(1).get<int>())
                          : number.dump(),
        order.at("side").get<std::string>(), 100 * efficiency(order), order.at("angle").get<double>());
  }
  return orders.size() > most_orders ? text + fmt::format(", and {} weaker", orders.size() - most_orders)
                                     : text;
}

/// The verified one, if there is one.
std::optional<double> case_objective(const Json& result, std::size_t index) {
  const auto own = number_at(result, fmt::format("/cases/{}/objective", index));
  return own ? number_at(result, fmt::format("/verified/cases/{}", index)).value_or(*own) : own;
}

std::string case_line(const Json& result, std::size_t index) {
  const Json& which = result.at("cases").at(index);
  const bool alone = result.at("cases").size() == 1,
             in_space = result.value("geometry", "") == name_of(Geometry::Space);
  const std::string unit = result.value("unit", ""), polarization = which.value("polarization", "");
  std::string text;
  const auto add = [&](const std::string& part) {
    text += (text.empty() || part.empty() ? "" : "; ") + part;
  };
  const auto objective = case_objective(result, index);
  if (which.contains("objective_db") && objective > 0) {
    add(fmt::format("objective {:.5g} ({:.2f} dB)", *objective, 10 * std::log10(*objective)));
  } else if (objective && !alone) {
    add(fmt::format("objective {:.5g}", *objective));
  }
  add(spot_text(which.value("lens", Json::object()), unit, in_space));
  add(orders_text(which.value("orders", Json::array_t())));
  const auto transmission = number_at(which, "/power/transmission"),
             reflection = number_at(which, "/power/reflection");
  if (!objective && transmission && reflection)
    add(fmt::format("transmission {:.4f}, reflection {:.4f}", *transmission, *reflection));
  if (const auto purcell = number_at(which, "/power/purcell"); !objective && purcell)
    add(fmt::format("Purcell factor {:.4g}", *purcell));
  if (const auto scattering = number_at(which, "/cross_sections/scattering"); !objective && scattering) {
    constexpr double least_shown = 1e-4;
    // Where the fields do not vary along z, a case has a polarization, and cross-sections are widths.
    const std::string size = in_space || polarization.empty() ? unit + "^2" : unit;
    add(fmt::format("scattering cross-section {:.4g} {}", *scattering, size));
    if (const auto absorption = number_at(which, "/cross_sections/absorption");
        absorption > least_shown * *scattering)
      add(fmt::format("absorption cross-section {:.4g} {}", *absorption, size));
  }
  const auto constraints = result.value(Json::json_pointer("/verified/constraints") / index,
                                        which.value("constraints", std::vector<double>{}));
  if (!constraints.empty()) add(constraints.size() > 1 ? "constraints" : "constraint");
  for (std::size_t i = 0; i < constraints.size(); ++i)
    text += fmt::format("{} {:.4g}", i > 0 ? "," : "", constraints[i]);
  if (text.empty()) return text;
  return fmt::format("  {}{:g} {}{}{}: {}\n", alone ? "" : fmt::format("cases[{}], ", index),
                     which.value("wavelength", 0.0), unit, polarization.empty() ? "" : ", ", polarization,
                     text);
}

/// Of many cases: the first ones, and those with the lowest and the highest objective.
std::string case_lines(const Json& result) {
  std::vector<std::optional<double>> objectives(result.at("cases").size());
  for (std::size_t i = 0; i < objectives.size(); ++i) objectives[i] = case_objective(result, i);
  const auto [lowest, highest] = std::ranges::minmax_element(objectives);
  std::string text;
  std::size_t hidden = 0;
  for (std::size_t i = 0; i < objectives.size(); ++i) {
    const bool shown = objectives.size() <= most_cases || i + 2 < most_cases || &objectives[i] == &*lowest ||
                       &objectives[i] == &*highest;
    if (shown) text += case_line(result, i);
    hidden += !shown;
  }
  return hidden > 0 && !text.empty() ? text + fmt::format("  and {} more cases in result.json\n", hidden)
                                     : text;
}

std::string summary_text(const Json& result, const RunSummary& summary) {
  const auto solver_of = [](const Json& owner) {
    return owner.value("scheme", first_release_solver().name());
  };
  std::string text;
  if (summary.verified_objective) {
    const Json& verified = result.at("verified");
    text += fmt::format("Verified objective: {:.5g} (solved again at {}{})\n", *summary.verified_objective,
                        solver_named(solver_of(verified)).describe(verified.at("resolution")),
                        verified.value("converged", true) ? "" : "; NOT converged");
  }
  const std::string name = solver_of(result.at("cases").at(0));
  const std::string solver =
      fmt::format("{} solver, at {}", name, solver_named(name).describe(result.at("resolution")));
  if (!summary.objective) {
    text += fmt::format("Solved by the {}\n", solver);
  } else if (summary.iterations == 0) {
    text += fmt::format("Objective: {:.5g} ({})\n", *summary.objective, solver);
  } else {
    text +=
        fmt::format("Optimized objective: {:.5g} ({}, after {} iterations{})\n", *summary.objective, solver,
                    summary.iterations,
                    summary.verified_objective ? "" : "; not verified, and a solver flatters its own design");
  }
  if (const auto start = number_at(result, "/start_objective"))
    text += fmt::format("Objective of the start: {:.5g}\n", *start);
  const Json free = result.value("free", Json::object());
  for (const auto& number : free.items())
    text += fmt::format("  {} = {:.6g}\n", number.key(), number.value().get<double>());
  text += case_lines(result);
  std::optional<double> error;
  for (const Json& which : result.at("cases")) error = std::max(error, number_at(which, "/grid_error"));
  if (error) text += fmt::format("Estimated error: {:.2g}%\n", 100 * *error);
  if (!summary.warnings.empty())
    text += fmt::format("Warnings: {} (also in result.json)\n", summary.warnings.size());
  return text + fmt::format("Finished in {}.", format_seconds(result.at("seconds").at("total")));
}

}  // namespace

std::optional<RunSummary> finished_summary(std::string_view text) {
  try {
    const Json result = parse_json(text, "result.json");
    if (result.at("status") != "finished") return {};
    RunSummary summary{number_at(result, "/objective"), number_at(result, "/verified/objective"),
                       static_cast<int>(result.at("history").size()), result.at("warnings")};
    summary.text = summary_text(result, summary);
    return summary;
  } catch (const Json::exception&) {
    return {};
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace colonnade
