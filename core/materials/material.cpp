// A refractiveindex.info file gives n by a table or by one of nine formulas, and k by a table.
// Wavelengths are in micrometres.
#include "core/materials/material.hpp"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <string_view>

#include "colonnade/errors.hpp"
#include "core/materials/dispersion.hpp"

namespace colonnade {
namespace {

/// Text from a file, made fit for a message.
std::string excerpt(std::string_view text) {
  constexpr std::size_t longest = 60;
  std::string shown(text.substr(0, longest));
  std::ranges::replace_if(
      shown, [](char c) { return c < ' ' || c > '~'; }, '?');
  return text.size() > longest ? shown + "..." : shown;
}

std::vector<std::string_view> words(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> found;
  for (std::size_t begin = 0;
       (begin = text.find_first_not_of(separators, begin)) != std::string_view::npos;) {
    found.push_back(text.substr(begin, text.find_first_of(separators, begin) - begin));
    begin += found.back().size();
  }
  return found;
}

std::vector<double> numbers(std::string_view text, std::string_view key) {
  std::vector<double> values;
  for (std::string_view word : words(text, " \t\r\n")) {
    const char* end = word.data() + word.size();
    double value = 0;
    const auto parsed = std::from_chars(word.data() + (word.front() == '+' ? 1 : 0), end, value);
    if (parsed.ec != std::errc{} || parsed.ptr != end || !std::isfinite(value)) {
      throw InputError(
          fmt::format("\"{}\" in `{}` is not a finite number with a decimal point", excerpt(word), key));
    }
    values.push_back(value);
  }
  return values;
}

/// The value of a key, which is undefined if the key is missing. YAML readers disagree on a repeated key.
YAML::Node member(const YAML::Node& map, const std::string& key) {
  const auto named = [&](const auto& pair) { return pair.first.IsScalar() && pair.first.Scalar() == key; };
  if (std::count_if(map.begin(), map.end(), named) > 1)
    throw InputError(fmt::format("`{}` is given twice", key));
  return map[key];
}

std::string text_of(const YAML::Node& entry, const std::string& key) {
  const YAML::Node value = member(entry, key);
  if (!value || !value.IsScalar()) {
    throw InputError(
        fmt::format("the entry of DATA on line {} needs `{}`, as plain text", entry.Mark().line + 1, key));
  }
  return value.Scalar();
}

std::size_t most_coefficients(int formula) {
  constexpr std::size_t longest_sum = 1001;  // Published fits have 17 at most.
  return formula == 8 ? 4 : formula == 7 || formula == 9 ? 6 : longest_sum;
}

Curve read_formula(const YAML::Node& entry, int formula) {
  // Older files call it `range`.
  const std::string key =
      !member(entry, "wavelength_range") && member(entry, "range") ? "range" : "wavelength_range";
  const std::vector<double> ends = numbers(text_of(entry, key), key);
  if (ends.size() != 2 || ends[0] <= 0 || ends[1] < ends[0]) {
    throw InputError(fmt::format("`{}` is \"{}\", and must be two positive wavelengths, the shorter first",
                                 key, excerpt(text_of(entry, key))));
  }
  Curve curve{{ends[0], ends[1]}, formula, numbers(text_of(entry, "coefficients"), "coefficients"), {}};
  if (curve.coefficients.empty() || curve.coefficients.size() > most_coefficients(formula)) {
    throw InputError(fmt::format("formula {} has {} coefficients, and takes from 1 to {}", formula,
                                 curve.coefficients.size(), most_coefficients(formula)));
  }
  return curve;
}

/// One column of a table that has `width` numbers in each row.
Curve read_table(const YAML::Node& entry, std::size_t width, std::size_t column) {
  Curve::Rows rows;
  const std::string text = text_of(entry, "data");
  for (std::string_view line : words(text, "\r\n")) {
    const std::vector<double> row = numbers(line, "data");
    if (row.empty()) continue;
    if (row.size() != width || row[0] <= 0) {
      throw InputError(
          fmt::format("the row \"{}\" of `data` must hold {} numbers, with a positive wavelength first",
                      excerpt(line), width));
    }
    rows.emplace_back(row[0], row[column]);
  }
  if (rows.empty()) throw InputError("`data` has no rows");
  return Curve::through(std::move(rows));
}

void read_entry(const YAML::Node& entry, std::optional<Curve>& n, std::optional<Curve>& k) {
  if (!entry.IsMap()) throw InputError("each entry of DATA must have a `type`");
  std::string type = text_of(entry, "type");
  for (char& c : type) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  const auto set = [](std::optional<Curve>& curve, const char* name, Curve value) {
    if (curve) throw InputError(fmt::format("DATA gives {} twice", name));
    curve = std::move(value);
  };
  if (type == "tabulated nk") {
    set(n, "n", read_table(entry, 3, 1));
    set(k, "k", read_table(entry, 3, 2));
  } else if (type == "tabulated n") {
    set(n, "n", read_table(entry, 2, 1));
  } else if (type == "tabulated k") {
    set(k, "k", read_table(entry, 2, 1));
  } else if (type.starts_with("formula ") && type.size() == 9 && type.back() >= '1' && type.back() <= '9') {
    set(n, "n", read_formula(entry, type.back() - '0'));
  } else {
    throw InputError(fmt::format(
        "`type` is \"{}\", and must be tabulated nk, tabulated n, tabulated k, or formula 1 to formula 9",
        excerpt(type)));
  }
}

Dispersion read_data(const YAML::Node& root, const std::string& file) {
  if (!root.IsMap() || !member(root, "DATA") || !root["DATA"].IsSequence()) {
    throw InputError("there is no list named DATA: is this a YAML file from refractiveindex.info?");
  }
  std::optional<Curve> n, k;
  for (const YAML::Node& entry : root["DATA"]) read_entry(entry, n, k);
  if (!n) throw InputError("DATA gives no n: it needs a formula, `tabulated n` or `tabulated nk`");
  return {file, std::move(*n), std::move(k)};
}

}  // namespace

Material::Material(Dispersion dispersion)
    : dispersion_(std::make_shared<const Dispersion>(std::move(dispersion))) {}

Material Material::from_yaml(const std::string& text, const std::string& file) {
  try {
    return Material(read_data(YAML::Load(text), file));
  } catch (const YAML::Exception& error) {
    throw InputError(fmt::format("{}: line {}, column {}: not valid YAML: {}", file, error.mark.line + 1,
                                 error.mark.column + 1, excerpt(error.msg)));
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file, error.what()));
  }
}

Permittivity Material::at(double wavelength_um) const {
  if (!dispersion_) return constant_;
  const Complex index = dispersion_->index(wavelength_um);
  return Permittivity::isotropic(index * index);
}

}  // namespace colonnade
