#include "job/keys/material_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "core/materials/dispersion.hpp"
#include "job/reading/column_titles.hpp"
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
constexpr const char* advice =
    "Head the columns \"wavelength (nm)\", \"n\" and \"k\", or with the other titles of the manual's page on "
    "materials";

/// n = 1 - Delta, k = Beta, and k = Alpha wavelength / 4 pi.
enum class Role { Unknown, Wavelength, N, K, Delta, Beta, Alpha };

bool names_wavelength(const ColumnTitle& title) {
  return title.says(
      {"wavelength", "wavelengths", "wl", "wvl", "lambda", "lam", "\u03BB", "wellenl\u00E4nge"});
}

Role role_of(const ColumnTitle& title) {
  if (title.micrometres && title.is({"alpha", "\u03B1", "absorption"}, {"coefficient", "coeff"}))
    return Role::Alpha;
  if (title.inverse) return Role::Unknown;
  if (title.electronvolts && title.is({"energy", "e"}, {"photon"})) return Role::Wavelength;
  if (title.words.empty() ? title.has_unit()
                          : names_wavelength(title) && title.words.size() == 1u + title.says({"vacuum"}))
    return Role::Wavelength;
  if (title.has_unit()) return Role::Unknown;
  if (title.is({"n", "index", "no", "ne", "brechzahl", "brechungsindex"},
               {"refractive", "refraction", "re", "real", "part", "o", "e"}))
    return Role::N;
  if (title.is({"k", "kappa", "\u03BA", "extinction", "extinktion"}, {"coefficient", "coeff", "o", "e"}))
    return Role::K;
  if (title.says({"n", "index"}) &&
      title.is({"im", "imag", "imaginary"}, {"n", "index", "refractive", "refraction", "part"}))
    return Role::K;
  return title.is({"delta", "\u03B4"})  ? Role::Delta
         : title.is({"beta", "\u03B2"}) ? Role::Beta
                                        : Role::Unknown;
}

bool is_known(std::string_view title) {
  return role_of(ColumnTitle(title)) != Role::Unknown;
}

bool is_header(std::string_view line) {
  const std::vector<ColumnTitle> titles = titles_in(line, is_known);
  return titles.size() > 1 && std::ranges::all_of(titles, is_known, &ColumnTitle::text);
}

/// Whether a title or a comment speaks of other quantities than wavelength, n and k.
bool speaks_of_others(std::string_view line) {
  const ColumnTitle title(line);
  const auto is_other = [](const std::string& word) {
    return word.ends_with("hz") || word.ends_with("\u00B2") ||
           std::ranges::any_of(
               ColumnTitle::Words{"eps", "\u03B5", "e1", "permittiv", "dielectric", "freq", "wavenum",
                                  "energ", "group", "delta", "alpha", "absorpt", "psi", "square"},
               [&](std::string_view start) { return word.starts_with(start); });
  };
  return title.inverse || line.find("^2") != line.npos || std::ranges::any_of(title.words, is_other);
}

/// A header below rows of numbers starts a second table. Blank lines stand for the first, so that lines keep
/// their numbers.
std::vector<std::string> tables_in(std::string_view text) {
  std::size_t last_row = 0, header = 0;
  for (std::size_t begin = 0, end = 0; begin < text.size(); begin = end + 1) {
    end = std::min(text.find('\n', begin), text.size());
    const std::string_view line = text.substr(begin, end - begin);
    if (!holds_only_numbers(line)) {
      if (last_row > 0 && is_header(line)) header = begin;
    } else if (header == 0) {
      last_row = end;
    } else {
      const std::string_view first = text.substr(0, last_row);
      return {std::string(first),
              std::string(std::ranges::count(first, '\n'), '\n').append(text.substr(last_row))};
    }
  }
  return {std::string(text)};
}

class TableReader {
 public:
  TableReader(std::string_view text, const std::string& name, double wanted)
      : table_(parse_table(text, name, true)), titles_(header_of(table_, is_known)), wanted_(wanted) {
    titles_.empty() ? assume_roles() : find_roles();
  }

  void read(std::optional<Curve>& n, std::optional<Curve>& k) const {
    // A value belongs to the nearest wavelength at its left, so that two tables may stand side by side.
    std::size_t axis = column_of(Role::Wavelength);
    for (std::size_t column = 0; column < roles_.size(); ++column) {
      const Role role = roles_[column];
      if (role == Role::Wavelength) axis = column;
      if (role == Role::Unknown || role == Role::Wavelength || (role == Role::Alpha && has(Role::K)))
        continue;
      const bool real = role == Role::N || role == Role::Delta;
      std::optional<Curve>& curve = real ? n : k;
      if (curve)
        table_.refuse(0, fmt::format("column {} gives {} a second time. Keep the one that you mean",
                                     column + 1, real ? "n" : "k"));
      curve = read_curve(axis, column);
    }
  }

 private:
  std::size_t column_of(Role role) const { return std::ranges::find(roles_, role) - roles_.begin(); }
  bool has(Role role) const { return column_of(role) < roles_.size(); }

  /// Where the columns or the unit have to be assumed, nothing above the numbers may speak against that.
  void refuse_other_headings() const {
    for (const std::string& line : table_.headings) {
      if (speaks_of_others(line) && !is_header(line))
        table_.refuse(0, fmt::format("the heading {} leaves in doubt what the columns are. {}",
                                     in_quotes(line), advice));
    }
  }

  void assume_roles() {
    for (const std::string& line : table_.headings) {
      const std::vector<ColumnTitle> titles = titles_in(line, is_known);
      if (titles.size() < 2 ||
          std::ranges::count_if(titles, is_known, &ColumnTitle::text) < std::ssize(titles) - 1 ||
          !is_known(titles[0].text))
        continue;
      table_.refuse(0, titles.size() > table_.columns
                           ? fmt::format("the column {} has no values. Fill it in, or remove its title",
                                         in_quotes(titles[table_.columns].text))
                           : fmt::format("this row has {} values, but the header names {} columns. Decimal "
                                         "commas need semicolons or tabs between the values",
                                         table_.columns, titles.size()));
    }
    refuse_other_headings();
    if (table_.columns < 2 || table_.columns > 3 ||
        std::ranges::any_of(table_.values, [](double value) { return std::isnan(value); }))
      table_.refuse(0, fmt::format("the table has {} columns, or rows that end early, and no header. {}",
                                   table_.columns, advice));
    titles_.assign(table_.columns, ColumnTitle(""));
    roles_ = {Role::Wavelength, Role::N, Role::K};
    roles_.resize(table_.columns);
  }

  /// An unknown column may hold what the known ones lack, so it is passed over only where they lack nothing.
  void find_roles() {
    for (const ColumnTitle& title : titles_) roles_.push_back(role_of(title));
    // Either of these alone is more likely something else, such as an ellipsometer's Delta.
    if (has(Role::Delta) != has(Role::Beta))
      std::ranges::replace(roles_, has(Role::Delta) ? Role::Delta : Role::Beta, Role::Unknown);
    const bool whole =
        has(Role::Wavelength) && (has(Role::Delta) || (has(Role::N) && (has(Role::K) || has(Role::Alpha))));
    for (std::size_t i = 0; i < roles_.size() && !whole; ++i) {
      // The first column may be a spreadsheet's row numbers.
      if (roles_[i] != Role::Unknown || (i == 0 && titles_[i].text.empty())) continue;
      table_.refuse(0, fmt::format("column {} is headed {}, which is no title that Colonnade reads. {}",
                                   i + 1, in_quotes(titles_[i].text), advice));
    }
    if (!has(Role::Wavelength)) table_.refuse(0, fmt::format("no column is the wavelength. {}", advice));
  }

  /// In micrometres, or 0 for electronvolts.
  double unit_of(std::size_t axis) const {
    // A number such as 2,285 under n shows that mark to be the decimal one.
    if (!table_.doubtful.contains(column_of(Role::N)))
      table_.require_certain(axis, titles_[axis].micrometres == 1e-3);
    if (titles_[axis].has_unit()) return titles_[axis].micrometres.value_or(0);
    refuse_other_headings();
    for (const std::string& line : table_.headings) {
      const ColumnTitle title(line);
      if (title.has_unit() && !is_header(line) && (title.words.empty() || names_wavelength(title)))
        return title.micrometres.value_or(0);
    }
    Interval span{HUGE_VAL, -HUGE_VAL};
    for (std::size_t row = 0; row < table_.rows(); ++row)
      span = {std::fmin(span.low, table_.at(row, axis)), std::fmax(span.high, table_.at(row, axis))};
    if (span.high < most_metres) return 1e6;
    // A table for terahertz waves has such numbers in micrometres, and only a job for those could use it.
    if (span.low >= least_nanometres) return wanted_ >= span.low ? 1 : 1e-3;
    // refractiveindex.info heads its micrometres "wl", and some of its tables go far into the infrared.
    if (span.high <= least_nanometres || titles_[axis].says({"wl"})) return 1;
    table_.refuse(0, fmt::format("the wavelengths from {:g} to {:g} could be in nm or in um. {}", span.low,
                                 span.high, advice));
  }

  Curve read_curve(std::size_t axis, std::size_t column) const {
    const double unit = unit_of(axis);
    if (roles_[column] == Role::Alpha && !table_.doubtful.contains(column_of(Role::N)))
      table_.require_certain(column, true);
    Curve::Rows rows;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      const double place = table_.at(row, axis), wavelength = unit == 0 ? photon_um_ev / place : unit * place;
      double value = table_.at(row, column);
      if (std::isnan(value)) continue;
      if (!(wavelength > 0 && std::isfinite(wavelength)))
        table_.refuse(row, fmt::format("the wavelength is {:g}, but must be positive", place));
      if (roles_[column] == Role::N && value < 0)
        table_.refuse(row, fmt::format("n is {:g}, but only a permittivity can be negative", value));
      if (roles_[column] == Role::Delta) value = 1 - value;
      if (roles_[column] == Role::Alpha) value *= wavelength / (4 * pi * titles_[column].micrometres.value());
      rows.emplace_back(wavelength, value);
    }
    Curve curve = Curve::through(std::move(rows));
    const auto clash = std::ranges::adjacent_find(curve.rows, [](const auto& a, const auto& b) {
      return a.first == b.first && std::abs(a.second - b.second) > most_disagreement;
    });
    if (clash != curve.rows.end()) {
      throw InputError(
          fmt::format("{}: column {} gives both {:g} and {:g} at {:g} um. A second table needs a "
                      "header of its own, such as \"wl,k\".",
                      table_.name, column + 1, clash[0].second, clash[1].second, clash->first));
    }
    return curve;
  }

  Table table_;
  std::vector<ColumnTitle> titles_;
  double wanted_;
  std::vector<Role> roles_;
};

}  // namespace

Material parse_material_table(std::string_view text, const std::string& name, double wanted) {
  std::optional<Curve> n, k;
  for (const std::string& table : tables_in(without_notes(text, is_known)))
    TableReader(table, name, wanted).read(n, k);
  if (!n) throw InputError(fmt::format("{}: the table gives k, but no n.", name));
  return Material(Dispersion{name, std::move(*n), std::move(k)});
}

}  // namespace colonnade
