// A material from a table of wavelength, n and k, as ellipsometers, catalogues and spreadsheets save it.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/materials/dispersion.hpp"
#include "job/keys/keys.hpp"
#include "job/reading/table.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

/// hc / e, in micrometres times electronvolts.
constexpr double photon_um_ev = 1.23984198;
/// Without a unit, optical wavelengths are told apart by their size: metres under the first, then
/// micrometres, and nanometres over the second.
constexpr double most_metres = 1e-3, least_nanometres = 100;
/// Joined measurements repeat a wavelength with values this far apart. Two materials in one table differ
/// more.
constexpr double most_disagreement = 0.1;
constexpr const char* title_advice =
    "Head the columns \"wavelength (nm)\", \"n\" and \"k\", or with the other titles of the manual's page on "
    "materials";
constexpr std::string_view wavelength_words = "wavelength wavelengths wl wvl lambda lam λ wellenlänge";

/// n = 1 - delta, k = beta, and k = alpha wavelength / 4 pi.
std::string_view material_column(const ColumnTitle& title) {
  if (title.micrometres && title.is("alpha α absorption", "coefficient coeff")) return "alpha";
  if (title.inverse) return "";
  if (title.electronvolts && title.is("energy e", "photon")) return "wavelength";
  if (title.words.empty() ? title.has_unit()
                          : title.says(wavelength_words) && title.words.size() == 1u + title.says("vacuum"))
    return "wavelength";
  if (title.has_unit()) return "";
  if (title.is("n index no ne brechzahl brechungsindex", "refractive refraction re real part o e"))
    return "n";
  if (title.is("k kappa κ extinction extinktion", "coefficient coeff o e")) return "k";
  if (title.says("n index") && title.is("im imag imaginary", "n index refractive refraction part"))
    return "k";
  return title.is("delta δ") ? "delta" : title.is("beta β") ? "beta" : "";
}

/// Where the columns or the unit have to be assumed, no heading may speak of other quantities.
void refuse_other_quantities(const Table& table) {
  const auto is_other = [](const std::string& word) {
    constexpr std::string_view starts[] = {"eps",   "ε",       "e1",    "permittiv", "dielectric",
                                           "freq",  "wavenum", "energ", "group",     "delta",
                                           "alpha", "absorpt", "psi",   "square"};
    return word.ends_with("hz") ||
           std::ranges::any_of(starts, [&](auto start) { return word.starts_with(start); });
  };
  for (const std::string& line : table.headings) {
    const ColumnTitle title(line);
    if (title.inverse || line.find("^2") != line.npos || line.find("²") != line.npos ||
        std::ranges::any_of(title.words, is_other))
      table.refuse(0, fmt::format("the heading {} leaves in doubt what the columns are. {}", in_quotes(line),
                                  title_advice));
  }
}

/// The first column of this name, or the number of columns.
std::size_t first_column(const Table& table, std::string_view name) {
  return std::ranges::find(table.titles, name, &ColumnTitle::name) - table.titles.begin();
}

/// Settles what each column holds, or refuses the table.
void settle_columns(Table& table) {
  if (table.titles.empty()) {
    refuse_other_quantities(table);
    if (table.columns < 2 || table.columns > 3 ||
        std::ranges::any_of(table.values, [](double value) { return std::isnan(value); }))
      table.refuse(0, fmt::format("the table has {} columns, or rows that end early, and no header. {}",
                                  table.columns, title_advice));
    table.assume({"wavelength", "n", "k"});
  }
  const auto has = [&](std::string_view name) { return first_column(table, name) < table.columns; };
  // Either of these alone is more likely something else, such as an ellipsometer's Delta.
  const bool x_rays = has("delta") && has("beta");
  const bool whole = has("wavelength") && (x_rays || (has("n") && (has("k") || has("alpha"))));
  for (ColumnTitle& title : table.titles) {
    if (!x_rays && (title.name == "delta" || title.name == "beta")) title.name = "";
    // An unknown column may hold what the known ones lack, unless it is a spreadsheet's row numbers.
    const bool numbers_rows = &title == table.titles.data() && title.text.empty();
    if (title.name.empty() && !whole && !numbers_rows)
      table.refuse(0, fmt::format("a column is headed {}, which is no title that Colonnade reads. {}",
                                  in_quotes(title.text), title_advice));
  }
  if (!has("wavelength")) table.refuse(0, fmt::format("no column is the wavelength. {}", title_advice));
}

/// Of a column of wavelengths, in micrometres, or 0 for electronvolts.
double wavelength_unit(const Table& table, std::size_t axis, double wanted) {
  if (table.titles[axis].has_unit()) return table.titles[axis].micrometres.value_or(0);
  refuse_other_quantities(table);
  for (const std::string& line : table.headings) {
    const ColumnTitle title(line);
    if (title.has_unit() && (title.words.empty() || title.says(wavelength_words)))
      return title.micrometres.value_or(0);
  }
  Interval span{HUGE_VAL, -HUGE_VAL};
  for (std::size_t row = 0; row < table.rows(); ++row)
    span = {std::fmin(span.low, table.at(row, axis)), std::fmax(span.high, table.at(row, axis))};
  if (span.high < most_metres) return 1e6;
  // A table for terahertz waves has such numbers in micrometres, and only a job for those could use it.
  if (span.low >= least_nanometres) return wanted >= span.low ? 1 : 1e-3;
  // refractiveindex.info heads its micrometres "wl", and some of its tables go far into the infrared.
  if (span.high <= least_nanometres || table.titles[axis].says("wl")) return 1;
  table.refuse(0, fmt::format("the wavelengths from {:g} to {:g} could be in nm or in um. {}", span.low,
                              span.high, title_advice));
}

Curve read_curve(const Table& table, std::size_t axis, std::size_t column, double wanted) {
  const ColumnTitle& title = table.titles[column];
  // A number such as 2,285 under n shows that mark to be the decimal one.
  if (!table.doubtful.contains(first_column(table, "n"))) {
    table.require_certain(axis, table.titles[axis].micrometres == 1e-3);
    if (title.name == "alpha") table.require_certain(column, true);
  }
  const double unit = wavelength_unit(table, axis, wanted);
  Curve::Rows rows;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const double place = table.at(row, axis), wavelength = unit == 0 ? photon_um_ev / place : unit * place;
    double value = table.at(row, column);
    if (std::isnan(value)) continue;
    if (!(wavelength > 0 && std::isfinite(wavelength)))
      table.refuse(row, fmt::format("the wavelength is {:g}, but must be positive", place));
    if (title.name == "n" && value < 0)
      table.refuse(row, fmt::format("n is {:g}, but only a permittivity can be negative", value));
    if (title.name == "delta") value = 1 - value;
    if (title.name == "alpha") value *= wavelength / (4 * pi * title.micrometres.value());
    rows.emplace_back(wavelength, value);
  }
  if (rows.empty())
    table.refuse(0, fmt::format("the column {} has no values. Fill it in, or remove its title",
                                in_quotes(title.text)));
  Curve curve = Curve::through(std::move(rows));
  const auto clash = std::ranges::adjacent_find(curve.rows, [](const auto& a, const auto& b) {
    return a.first == b.first && std::abs(a.second - b.second) > most_disagreement;
  });
  if (clash != curve.rows.end()) {
    throw InputError(
        fmt::format("{}: the column of {} gives both {:g} and {:g} at {:g} um. A second table "
                    "needs a header of its own, such as \"wl,k\".",
                    table.name, title.name, clash[0].second, clash[1].second, clash->first));
  }
  return curve;
}

}  // namespace

Material parse_material_table(std::string_view text, const std::string& name, double wanted) {
  std::optional<Curve> n, k;
  for (Table& table : parse_joined_tables(text, name, material_column)) {
    settle_columns(table);
    // A value belongs to the nearest wavelength at its left, so that two tables may stand side by side.
    std::size_t axis = first_column(table, "wavelength");
    const bool has_k = first_column(table, "k") < table.columns;
    for (std::size_t column = 0; column < table.columns; ++column) {
      const ColumnTitle& title = table.titles[column];
      if (title.name == "wavelength") axis = column;
      if (title.name.empty() || title.name == "wavelength" || (title.name == "alpha" && has_k)) continue;
      const bool real = title.name == "n" || title.name == "delta";
      std::optional<Curve>& curve = real ? n : k;
      if (curve)
        table.refuse(0, fmt::format("the column {} gives {} a second time. Keep the one that you mean",
                                    in_quotes(title.text), real ? "n" : "k"));
      curve = read_curve(table, axis, column, wanted);
    }
  }
  if (!n) throw InputError(fmt::format("{}: the table gives k, but no n.", name));
  return Material(Dispersion{name, std::move(*n), std::move(k)});
}

}  // namespace colonnade
