#include "job/sweep/outcome.hpp"

#include <fmt/format.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "job/reading/json_text.hpp"

namespace colonnade {
namespace {

/// A longer list is a curve, and not a few figures.
constexpr std::size_t longest_list = 16;

void add_numbers(const Json& value, const std::string& path, CaseFigures& figures) {
  if (value.is_number()) {
    figures.emplace_back(path, value.get<double>());
  } else if (value.is_object() || (value.is_array() && value.size() <= longest_list)) {
    for (const auto& part : value.items()) add_numbers(part.value(), path + "." + part.key(), figures);
  }
}

/// Orders come and go with the wavelength, so their places in the list would not name them.
void add_orders(const Json& orders, CaseFigures& figures) {
  for (const Json& order : orders) {
    const std::string path =
        fmt::format("orders.{}.{}.", order.at("side").get<std::string>(), order.at("order").get<int>());
    for (const auto& part : order.items()) {
      const Json& value = part.value();
      if (part.key() == "amplitude") {
        figures.emplace_back(path + "phase",
                             std::atan2(value.at(1).get<double>(), value.at(0).get<double>()));
      } else if (part.key() != "order") {
        add_numbers(value, path + part.key(), figures);
      }
    }
  }
}

CaseFigures figures_of(const Json& which) {
  CaseFigures figures;
  for (const auto& part : which.items()) {
    if (part.key() == "orders") {
      add_orders(part.value(), figures);
    } else if (part.value().is_string()) {
      figures.emplace_back(part.key(), part.value().get<std::string>());
    } else if (part.key() != "permittivities") {
      add_numbers(part.value(), part.key(), figures);
    }
  }
  return figures;
}

}  // namespace

PointOutcome outcome_of(std::size_t point, std::string_view result) {
  const Json document = Json::parse(result);
  PointOutcome outcome{point, {}, document.at("warnings").get<std::vector<std::string>>(), {}};
  for (const Json& which : document.at("cases")) outcome.cases.push_back(figures_of(which));
  return outcome;
}

std::string format_outcome(const PointOutcome& outcome) {
  Json line{{"point", outcome.point}, {"warnings", outcome.warnings}};
  for (const CaseFigures& figures : outcome.cases) {
    Json& object = line["cases"].emplace_back(Json::object());
    for (const auto& entry : figures)
      std::visit([&](const auto& value) { object[entry.first] = value; }, entry.second);
  }
  return line.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::optional<PointOutcome> parse_outcome(std::string_view line) {
  try {
    const Json document = Json::parse(line);
    PointOutcome outcome{document.at("point").get<std::size_t>(),
                         {},
                         document.at("warnings").get<std::vector<std::string>>(),
                         {}};
    for (const Json& which : document.at("cases")) {
      CaseFigures& figures = outcome.cases.emplace_back();
      for (const auto& part : which.items()) {
        const Json& value = part.value();
        figures.emplace_back(
            part.key(), value.is_string() ? Figure(value.get<std::string>()) : Figure(value.get<double>()));
      }
    }
    return outcome;
  } catch (const Json::exception&) {
    return {};
  }
}

}  // namespace colonnade
