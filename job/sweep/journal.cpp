#include "job/sweep/journal.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <fstream>

#include "colonnade/errors.hpp"
#include "colonnade/types.hpp"

namespace colonnade {
namespace {

constexpr int journal_format_version = 1;
/// A longer list is a curve, and not a few figures.
constexpr std::size_t longest_list = 16;

void add_numbers(const Json& value, const std::string& path, Json& figures) {
  if (value.is_number()) {
    if (std::isfinite(value.get<double>())) figures[path] = value.get<double>();
  } else if (value.is_object() || (value.is_array() && value.size() <= longest_list)) {
    for (const auto& part : value.items()) add_numbers(part.value(), path + "." + part.key(), figures);
  }
}

Complex complex_of(const Json& pair) {
  return {pair.at(0).get<double>(), pair.at(1).get<double>()};
}

/// Of an order of posts. Its phase is that of the light that has kept the source's polarization.
void add_polarizations(const Json& order, const std::string& path, Json& figures) {
  figures[path + "azimuth"] = order.at("azimuth");
  for (const int row : {0, 1}) {
    for (const int column : {0, 1}) {
      const Complex entry = complex_of(order.at("jones").at(row).at(column));
      const std::string name = fmt::format("{}jones.{}{}.", path, "xy"[row], "xy"[column]);
      figures[name + "magnitude"] = std::abs(entry);
      figures[name + "phase"] = std::arg(entry);
    }
  }
  if (!order.contains("same")) return;
  figures[path + "phase"] = std::arg(complex_of(order["same"].at("amplitude")));
  figures[path + "crossed.efficiency"] = order.at("crossed").at("efficiency");
  figures[path + "crossed.phase"] = std::arg(complex_of(order["crossed"].at("amplitude")));
}

/// Orders come and go with the wavelength, so their places in the list would not name them.
void add_orders(const Json& orders, Json& figures) {
  for (const Json& order : orders) {
    std::string path = fmt::format("orders.{}.", order.at("side").get<std::string>());
    // One number, or two.
    for (const Json& number : order.at("order")) path += fmt::format("{}.", number.get<int>());
    for (const char* key : {"angle", "efficiency"})
      add_numbers(order.value(key, Json()), path + key, figures);
    if (order.contains("jones")) {
      add_polarizations(order, path, figures);
    } else if (order.contains("amplitude")) {
      figures[path + "phase"] = std::arg(complex_of(order.at("amplitude")));
    }
  }
}

Json figures_of(const Json& which) {
  Json figures = Json::object();
  for (const auto& part : which.items()) {
    if (part.key() == "orders") {
      add_orders(part.value(), figures);
    } else if (part.value().is_string()) {
      figures[part.key()] = part.value();
    } else if (part.key() != "permittivities") {
      add_numbers(part.value(), part.key(), figures);
    }
  }
  return figures;
}

/// Null for a line that is not JSON.
Json json_in(std::string_view line) {
  try {
    return parse_json(line, "");
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace

PointOutcome outcome_of(std::size_t point, const Json& result) {
  PointOutcome outcome{point, {}, result.at("warnings").get<std::vector<std::string>>()};
  for (const Json& which : result.at("cases")) outcome.cases.push_back(figures_of(which));
  return outcome;
}

std::string format_outcome(const PointOutcome& outcome) {
  return on_one_line({{"point", outcome.point}, {"warnings", outcome.warnings}, {"cases", outcome.cases}}) +
         '\n';
}

std::optional<PointOutcome> parse_outcome(std::string_view line) {
  const auto is_figure = [](const Json& value) { return value.is_number() || value.is_string(); };
  const Json document = json_in(line);
  try {
    PointOutcome outcome{document.at("point").get<std::size_t>(),
                         document.at("cases").get_ref<const Json::array_t&>(),
                         document.at("warnings").get<std::vector<std::string>>()};
    for (const Json& figures : outcome.cases) {
      if (!std::all_of(figures.begin(), figures.end(), is_figure)) return {};
    }
    return outcome;
  } catch (const Json::exception&) {
    return {};
  }
}

Journal::Journal(std::filesystem::path file, const std::function<void(const PointOutcome&)>& visit)
    : file_(std::move(file)), out_(open_to_append(file_)) {
  std::ifstream in(file_, std::ios::binary);
  off_t whole = 0;
  // A line that runs into the end of the file has no line end, and is torn.
  for (std::string line; std::getline(in, line) && !in.eof(); whole += std::ssize(line) + 1) {
    if (whole == 0) {
      const Json head = json_in(line);
      if (head.contains("version")) require_version(head, journal_format_version, file_.string());
    } else if (const auto outcome = parse_outcome(line)) {
      visit(*outcome);
    }
  }
  if (!in.eof()) throw RunError(fmt::format("cannot read {}.", file_.string()));
  if (::ftruncate(out_.number(), whole) != 0) fail_to("write", file_, errno);
  if (whole == 0) append(on_one_line({{"version", journal_format_version}}) + '\n');
}

void Journal::flush() const {
  if (::fdatasync(out_.number()) != 0 && errno != EINVAL) fail_to("write", file_, errno);
}

}  // namespace colonnade
