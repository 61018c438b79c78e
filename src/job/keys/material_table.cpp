#include "job/keys/material_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "core/dispersion.hpp"
#include "job/keys/column_titles.hpp"
#include "job/reading/table.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

constexpr auto nowhere = std::string_view::npos;
/// hc / e, in micrometres times electronvolts.
constexpr double photon_um_ev = 1.23984198;
/// Without a unit, optical wavelengths are told apart by their size: metres under the first, then
/// micrometres, and nanometres over the second.
constexpr double most_metres = 1e-3, least_nanometres = 100;
/// Joined measurements repeat a wavelength with values this far apart. Two materials in one table differ
/// more.
constexpr double most_disagreement = 0.1;
/// The heading lines that are searched, from the numbers upwards.
constexpr std::size_t most_headings = 100;

enum class Role { Other, Wavelength, N, K, Unreadable };

Role role_of(const ColumnTitle& title) {
  if (title.says({"eps",      "eps1",         "eps2",   "e1",      "e2",         "epsilon",   "epsilon1",
                  "epsilon2", "permittivity", "\u03B5", "\u03B51", "\u03B52",    "frequency", "hz",
                  "thz",      "wavenumber",   "cm",     "alpha",   "absorption", "psi"}) ||
      (title.says({"energy"}) && !title.is_energy())) {
    return Role::Unreadable;
  }
  if (title.says({"wavelength", "wavelengths", "wl", "wvl", "lambda", "lam", "\u03BB"}) || title.names_unit())
    return Role::Wavelength;
  if (title.says({"k", "kappa", "\u03BA", "extinction", "im", "imag", "imaginary"})) return Role::K;
  if (title.says({"n", "index", "refractive", "re", "real"})) return Role::N;
  return Role::Other;
}

std::vector<Role> roles_of(const std::vector<std::string>& titles) {
  std::vector<Role> roles;
  for (const std::string& title : titles) roles.push_back(role_of(ColumnTitle(title)));
  return roles;
}

bool has(const std::vector<Role>& roles, Role role) {
  return std::count(roles.begin(), roles.end(), role) > 0;
}

bool is_row_or_blank(std::string_view line) {
  return line.find_first_not_of("0123456789+-.eE \t,;\"") == nowhere;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

bool is_header(std::string_view line) {
  const std::vector<Role> roles = roles_of(titles_in(line));
  return has(roles, Role::Wavelength) && (has(roles, Role::N) || has(roles, Role::K));
}

/// A table with the lines above it. Blank lines stand for the rest of the file, so that lines keep their
/// numbers.
struct Block {
  std::string text;
  std::vector<std::string> headings;
  bool has_rows = false;
};

/// A header below rows of numbers starts a second table.
std::vector<Block> blocks_of(std::string_view text) {
  std::vector<Block> blocks(1);
  for (std::size_t number = 0; !text.empty(); ++number) {
    const std::string_view line = take_line(text);
    if (is_row_or_blank(line)) {
      blocks.back().has_rows |= line.find_first_of("0123456789") != nowhere;
    } else {
      if (blocks.size() == 1 && blocks.back().has_rows && is_header(line))
        blocks.push_back({std::string(number, '\n'), {}, false});
      std::vector<std::string>& headings = blocks.back().headings;
      if (!blocks.back().has_rows) headings.emplace_back(line);
      if (headings.size() > most_headings) headings.erase(headings.begin());
    }
    blocks.back().text.append(line).push_back('\n');
  }
  return blocks;
}

/// Under the header "wavelength, n, k", rows may leave k empty. They become a table of n and a shorter one of
/// k.
std::vector<Block> parted_at_short_k(Block block) {
  const std::string header = block.headings.empty() ? "" : block.headings.back();
  const std::vector<std::string> titles = titles_in(header);
  // Between blanks, nobody can tell which cell is the empty one.
  if (roles_of(titles) != std::vector{Role::Wavelength, Role::N, Role::K} ||
      header.find_first_of(",;\t") == nowhere)
    return {std::move(block)};
  Block n{"", block.headings, true}, k{"", block.headings, false};
  n.headings.back() = titles[0] + ';' + titles[1];
  k.headings.back() = titles[0] + ';' + titles[2];
  bool is_short = false;
  for (std::string_view text = block.text; !text.empty(); n.text += '\n', k.text += '\n') {
    const std::string_view line = take_line(text);
    if (line == header) continue;
    const auto cells = is_row_or_blank(line) ? titles_in(line) : std::vector<std::string>();
    if (cells.size() == 2 || cells.size() == 3) {
      n.text += cells[0] + ';' + cells[1];
      if (cells.size() == 3) k.text += cells[0] + ';' + cells[2];
      is_short |= cells.size() == 2;
      k.has_rows |= cells.size() == 3;
    } else if (line.find_first_of("0123456789") != nowhere && !line.starts_with('#') &&
               (is_row_or_blank(line) || titles_in(line).size() == 3)) {
      return {std::move(block)};  // A slip, which the table's reader names.
    } else {
      n.text += line;
    }
  }
  if (!is_short) return {std::move(block)};
  return {std::move(n), std::move(k)};
}

class BlockReader {
 public:
  BlockReader(const Block& block, const std::string& name)
      : name_(name),
        table_(parse_table(block.text, name)),
        headings_(block.headings.rbegin(), block.headings.rend()) {
    find_header();
    find_roles();
  }

  void read(std::optional<Curve>& n, std::optional<Curve>& k) const {
    // A value belongs to the nearest wavelength at its left, so that two tables may stand side by side.
    std::size_t axis = std::find(roles_.begin(), roles_.end(), Role::Wavelength) - roles_.begin();
    for (std::size_t column = 0; column < roles_.size(); ++column) {
      if (roles_[column] == Role::Wavelength) axis = column;
      if (roles_[column] != Role::N && roles_[column] != Role::K) continue;
      std::optional<Curve>& curve = roles_[column] == Role::N ? n : k;
      if (curve) {
        refuse(0, fmt::format("column {} gives {} a second time. Keep the one that you mean", column + 1,
                              roles_[column] == Role::N ? "n" : "k"));
      }
      curve = read_curve(axis, column);
    }
  }

 private:
  [[noreturn]] void refuse(std::size_t row, const std::string& why) const {
    throw InputError(fmt::format("{}, line {}: {}.", name_, table_.lines[row], why));
  }

  /// The lowest line that names the columns. A line of units may stand below it.
  void find_header() {
    titles_.resize(std::min(table_.columns, most_titles));
    for (const std::string_view line : headings_) {
      std::vector<std::string> titles = titles_in(line);
      while (titles.size() > table_.columns && ColumnTitle(titles.front()).words() == 0)
        titles.erase(titles.begin());
      const std::vector<Role> roles = roles_of(titles);
      if (titles.size() == table_.columns &&
          (has(roles, Role::N) || has(roles, Role::K) || has(roles, Role::Unreadable))) {
        titles_ = std::move(titles);
        return;
      }
      if (is_header(line) && !has(roles, Role::Other)) {
        refuse(0, fmt::format("this row has {} values, but the header names {} columns. Decimal commas need "
                              "semicolons or tabs between the values",
                              table_.columns, titles.size()));
      }
    }
  }

  /// Without names, the columns are wavelength, n and k.
  void find_roles() {
    roles_ = roles_of(titles_);
    constexpr Role usual[] = {Role::Wavelength, Role::N, Role::K};
    for (std::size_t i = 0; i < roles_.size() && roles_.size() <= std::size(usual); ++i) {
      const bool unnamed = i == 0 || ColumnTitle(titles_[i]).words() == 0;
      if (roles_[i] == Role::Other && unnamed && !has(roles_, usual[i])) roles_[i] = usual[i];
      if (roles_[i] == Role::Other && usual[i] == Role::K && !has(roles_, Role::K) && roles_[1] == Role::N) {
        refuse(0, fmt::format("column 3 is headed {}. Head it \"k\" if it is that, or else remove it",
                              in_quotes(titles_[i])));
      }
    }
    if (has(roles_, Role::Wavelength) && (has(roles_, Role::N) || has(roles_, Role::K))) return;
    const std::size_t odd = std::find(roles_.begin(), roles_.end(), Role::Unreadable) - roles_.begin();
    refuse(0, fmt::format(
                  "{}, but the columns must be wavelength, n and perhaps k. Among more columns, a header "
                  "must name those, as in \"wavelength (nm),n,k\"",
                  odd < roles_.size() ? "a column is headed " + in_quotes(titles_[odd])
                                      : fmt::format("the table has {} columns", table_.columns)));
  }

  /// The column's own title, or else a line that is about nothing but the wavelength or its unit.
  ColumnTitle unit_title(std::size_t axis) const {
    const ColumnTitle own(titles_[axis]);
    if (own.names_unit()) return own;
    for (const std::string_view line : headings_) {
      const ColumnTitle title(line);
      if (title.names_unit() &&
          (title.words() == 1 || title.says({"wavelength", "wavelengths", "unit", "units"})))
        return title;
      // A header in another language still names its unit.
      const std::vector<std::string> titles = titles_in(line);
      if (titles.size() == table_.columns && ColumnTitle(titles[axis]).names_unit())
        return ColumnTitle(titles[axis]);
    }
    return own;
  }

  double unnamed_unit(std::size_t axis) const {
    Interval span{table_.at(0, axis), table_.at(0, axis)};
    for (std::size_t row = 0; row < table_.rows(); ++row)
      span = {std::min(span.low, table_.at(row, axis)), std::max(span.high, table_.at(row, axis))};
    if (span.high < most_metres) return 1e6;
    if (span.low >= least_nanometres) return 1e-3;
    // refractiveindex.info heads its micrometres "wl", and some of its tables go far into the infrared.
    if (span.high <= least_nanometres || ColumnTitle(titles_[axis]).says({"wl"})) return 1;
    refuse(0, fmt::format(
                  "the wavelengths from {:g} to {:g} could be in nm or in um. Name the unit in a header, "
                  "as in \"wavelength (nm),n,k\"",
                  span.low, span.high));
  }

  Curve read_curve(std::size_t axis, std::size_t column) const {
    const ColumnTitle title = unit_title(axis);
    const bool energy = title.is_energy();
    const double unit = energy ? 0 : title.micrometres() ? *title.micrometres() : unnamed_unit(axis);
    Curve::Rows rows;
    for (std::size_t row = 0; row < table_.rows(); ++row) {
      const double place = table_.at(row, axis), wavelength = energy ? photon_um_ev / place : unit * place;
      if (!(wavelength > 0 && std::isfinite(wavelength)))
        refuse(row, fmt::format("the wavelength is {:g}, but must be positive", place));
      if (roles_[column] == Role::N && table_.at(row, column) < 0)
        refuse(row,
               fmt::format("n is {:g}, but only a permittivity can be negative", table_.at(row, column)));
      rows.emplace_back(wavelength, table_.at(row, column));
    }
    Curve curve = Curve::through(std::move(rows));
    const auto clash =
        std::adjacent_find(curve.rows.begin(), curve.rows.end(), [](const auto& a, const auto& b) {
          return a.first == b.first && std::abs(a.second - b.second) > most_disagreement;
        });
    if (clash != curve.rows.end()) {
      throw InputError(
          fmt::format("{}: column {} gives both {:g} and {:g} at {:g} um. A second table needs a "
                      "header of its own, such as \"wl,k\".",
                      name_, column + 1, clash[0].second, clash[1].second, clash->first));
    }
    return curve;
  }

  const std::string& name_;
  Table table_;
  std::vector<std::string_view> headings_;  ///< From the numbers upwards.
  std::vector<std::string> titles_;
  std::vector<Role> roles_;
};

}  // namespace

Material parse_material_table(std::string_view text, const std::string& name) {
  const std::string plain = without_notes(text);
  std::optional<Curve> n, k;
  for (Block& whole : blocks_of(plain)) {
    for (const Block& block : parted_at_short_k(std::move(whole))) {
      // A closing remark may read like a header.
      if (block.has_rows || !n) BlockReader(block, name).read(n, k);
    }
  }
  if (!n) throw InputError(fmt::format("{}: the table gives k, but no n.", name));
  return Material(Dispersion{name, std::move(*n), std::move(k)});
}

}  // namespace colonnade
