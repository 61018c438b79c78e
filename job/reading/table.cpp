// Finds a table's separator, its columns of numbers and their header, and then reads the rows in one pass.
#include "job/reading/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "job/reading/cells.hpp"

namespace colonnade {
namespace {

using Titles = std::vector<ColumnTitle>;

/// Of the lines above the numbers: how many there may be, and the bytes of each that can be a header.
constexpr std::size_t most_headings = 10'000, longest_header = 10'000;
/// Words name kinds of things, of which a table has few.
constexpr std::size_t most_words = 1000;

bool is_known(const ColumnTitle& title) {
  return !title.name.empty();
}

ColumnTitle named_title(std::string_view text, const ColumnNames& names) {
  ColumnTitle title(text);
  title.name = names(title);
  return title;
}

/// A header may be a comment, and have a separator of its own. Between blanks, words that are known together
/// are one title.
Titles titles_in(std::string_view line, const ColumnNames& names, CellSplitter& split) {
  line = line.substr(0, longest_header);
  if (trimmed(line).starts_with('#')) line = trimmed(line).substr(1);
  char separator = ' ';
  for (const char other : {',', '\t', ';'})
    separator = trimmed(line).find(other) != nowhere ? other : separator;
  Titles titles;
  for (const std::string_view cell : split(line, separator)) {
    if (separator == ' ' && !titles.empty()) {
      ColumnTitle joined = named_title(titles.back().text + " " + std::string(cell), names);
      if (is_known(joined) || cell.find_first_of("([") == 0) {
        titles.back() = std::move(joined);
        continue;
      }
    }
    titles.push_back(named_title(cell, names));
  }
  while (!titles.empty() && titles.back().text.empty()) titles.pop_back();
  return titles;
}

[[noreturn]] void refuse_line(std::string_view name, std::size_t line, const std::string& why) {
  throw InputError(fmt::format("{}, line {}: {}.", name, line, why));
}

class TableReader {
 public:
  /// The table begins after the line `start`.
  TableReader(TextLine start, std::string_view name, const ColumnNames& names, bool short_rows,
              std::size_t most_values = limits::values, std::vector<std::string_view> word_columns = {})
      : names_(names),
        short_rows_(short_rows),
        most_values_(most_values),
        word_columns_(std::move(word_columns)),
        line_(start) {
    table_.name = name;
  }

  Table read() && {
    find_separator();
    find_columns();
    while (line_.next() && !is_first_row()) table_.headings.emplace_back(line_.text);
    if (table_.columns == 0) refuse("this row holds no number");
    if (names_) find_header();
    table_.columns = std::ranges::count(kinds_, Kind::Number);
    reserve_rows();
    do {
      if (!is_comment(line_.text)) add_row();
    } while (line_.next());
    // Only a header can vouch for a column between two others that holds nothing.
    const auto last = kinds_.begin() + static_cast<std::ptrdiff_t>(end_);
    const auto gap = std::find(std::ranges::find(kinds_, Kind::Number), last, Kind::Empty);
    if (gap != last && table_.titles.empty())
      table_.refuse(0,
                    fmt::format("column {} is empty, but must be a finite number", gap - kinds_.begin() + 1));
    if (mark_is_certain_) table_.doubtful.clear();
    return std::move(table_);
  }

 private:
  enum class Kind : char { Empty, Note, Number };

  [[noreturn]] void refuse(const std::string& why) const { refuse_line(table_.name, line_.number, why); }
  bool has_numbers(std::size_t column) const { return column < end_ && kinds_[column] == Kind::Number; }
  /// Between blanks, nobody can tell where a note ends.
  bool allows_notes() const { return names_ && separator_ != ' '; }

  /// The first row of only numbers decides, or else the rows with notes do. A tab ends one cell, unless rows
  /// without notes are aligned with runs of blanks.
  void find_separator() {
    bool has_tabs = false, indented = false, padded = false;
    char beside_notes = 0;
    TextLine line = line_;
    while ((separator_ == 0 ? line.number <= line_.number + most_headings : has_tabs) && line.next()) {
      if (!holds_only_numbers(line.text)) {
        const char found =
            names_ && !(has_tabs && beside_notes == '\t') ? separator_beside_notes(line.text, split_) : '\0';
        if (found != 0) beside_notes = found;
        continue;
      }
      if (separator_ == 0) {
        separator_ = separator_of(line.text);
        has_tabs = names_ && separator_ == ' ' && line.text.find('\t') != nowhere;
        indented = line.text.starts_with('\t');
      }
      const std::string_view row = trimmed(line.text);
      padded = padded || row.find(' ') != nowhere || row.find("\t\t") != nowhere ||
               line.text.starts_with('\t') != indented;
    }
    if (separator_ == 0) separator_ = beside_notes;
    if (has_tabs && (!padded || beside_notes == '\t')) separator_ = '\t';
    if (separator_ != 0) return;
    throw InputError(fmt::format(
        "{}: found no row that holds only numbers; {}.", table_.name,
        trimmed(line.text).empty()
            ? "the table is empty"
            : fmt::format("line {} is {}. Remove any column of text", line.number, in_quotes(line.text))));
  }

  /// The row with the most numbers shows the columns. Unless rows may be short, the first without notes has
  /// all.
  void find_columns() {
    for (TextLine line = line_; line.next();) {
      const bool only_numbers = holds_only_numbers(line.text);
      if (!only_numbers && (!allows_notes() || is_comment(line.text))) continue;
      std::vector<Kind> kinds;
      for (const std::string_view cell : split_(line.text, separator_))
        kinds.push_back(cell.empty()                                 ? Kind::Empty
                        : !allows_notes() || stands_for_number(cell) ? Kind::Number
                                                                     : Kind::Note);
      if (const std::size_t count = std::ranges::count(kinds, Kind::Number); count >= table_.columns) {
        table_.columns = count;
        kinds_ = std::move(kinds);
      }
      if (!short_rows_ && (only_numbers || line.number > most_headings)) break;
    }
    end_ = kinds_.rend() - std::find(kinds_.rbegin(), kinds_.rend(), Kind::Number);
  }

  /// A line that is mostly numbers is a row with a slip in it, never a heading.
  bool is_first_row() {
    if (is_comment(line_.text)) return false;
    const Cells& cells = split_(line_.text, separator_);
    if (holds_only_numbers(line_.text) || (allows_notes() && has_numbers(0) && to_number(cells[0])))
      return true;
    std::size_t numbers = 0, in_columns = 0;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      numbers += stands_for_number(cells[i]);
      in_columns += stands_for_number(cells[i]) && has_numbers(i);
    }
    const bool fits = used_cells(cells) == end_ || (allows_notes() && in_columns >= 2);
    return (fits && 2 * in_columns >= table_.columns) ||
           (numbers > 1 && 2 * numbers > used_cells(cells) && 2 * numbers >= table_.columns);
  }

  /// The titles of a heading, each at the place of its column, or none if they do not fit the rows.
  Titles aligned(Titles titles, std::string_view heading) const {
    const bool parted_alike = separator_ != ' ' && heading.find(separator_) != nowhere;
    const auto fit = [&] {
      // Rows need not end in a separator for a last column that is empty.
      if (titles.size() == end_ + 1 && std::all_of(titles.begin(), titles.end() - 1, is_known)) return true;
      const bool sparse_notes = parted_alike && titles.size() == end_ + 1 && !is_known(titles.back()) &&
                                titles[0].text.empty() != has_numbers(0) &&
                                std::ranges::count_if(titles, is_known) >= 2;
      return sparse_notes ||
             (titles.size() >= end_ && titles.size() <= (parted_alike ? kinds_.size() : end_));
    };
    if (!fit()) std::erase_if(titles, [](const ColumnTitle& title) { return title.text.empty(); });
    // Between padded rows, an empty column of notes leaves no trace.
    if (!fit() && separator_ == ' ' && heading.find('\t') != nowhere &&
        std::ranges::count_if(titles, is_known) == std::ssize(kinds_))
      std::erase_if(titles, std::not_fn(is_known));
    // The rows may be indented, and the header not.
    if (titles.size() == table_.columns && kinds_[0] == Kind::Empty && is_known(titles[0]))
      titles.insert(titles.begin(), end_ - titles.size(), ColumnTitle());
    return fit() ? titles : Titles();
  }

  /// The header is the lowest heading that has a title for each column, and a known one if any heading does.
  void find_header() {
    std::vector<std::string>& headings = table_.headings;
    Titles header;
    std::size_t place = 0, misfit = 0;
    const auto has_words = [](const ColumnTitle& title) { return !title.words.empty(); };
    const auto is_telling = [&](const ColumnTitle& title) { return has_words(title) && is_known(title); };
    for (std::size_t i = headings.size(); i-- > 0 && std::ranges::none_of(header, is_telling);) {
      Titles titles = titles_in(headings[i], names_, split_);
      const std::size_t known = std::ranges::count_if(titles, is_known);
      if (titles.size() >= 2 && is_known(titles[0]) && known + 1 >= titles.size() &&
          (known >= 2 || (separator_ == ',' && !is_comment(headings[i]))))
        misfit = titles.size();
      titles = aligned(std::move(titles), headings[i]);
      // A title such as "T,300,K" is taken for an unknown header only if it has a cell for each column of
      // numbers.
      const bool plausible = titles.size() == table_.columns ||
                             (headings[i].find(separator_) != nowhere &&
                              std::ranges::none_of(titles, stands_for_number, &ColumnTitle::text));
      if (std::ranges::any_of(titles, is_telling) ||
          (header.empty() && plausible && std::ranges::any_of(titles, has_words))) {
        header = std::move(titles);
        place = i;
      }
    }
    if (header.empty() && misfit > 0) {
      refuse(fmt::format(
          "this row has {} values, but the header names {} columns{}", table_.columns, misfit,
          misfit < table_.columns ? ". Decimal commas need semicolons or tabs between the values" : ""));
    }
    if (header.empty()) return;
    headings.erase(headings.begin() + static_cast<std::ptrdiff_t>(place));
    if (place < headings.size()) add_units(titles_in(headings[place], names_, split_), header);
    kinds_.resize(std::max(kinds_.size(), header.size()));
    for (std::size_t i = 0; i < header.size(); ++i) {
      if (!is_known(header[i]) && kinds_[i] != Kind::Number) continue;
      kinds_[i] = Kind::Number;
      end_ = std::max(end_, i + 1);
      if (std::ranges::count(word_columns_, header[i].name) > 0) word_cells_.push_back(i);
      table_.titles.push_back(std::move(header[i]));
    }
  }

  /// A line of units may stand below the header.
  void add_units(const Titles& units, Titles& header) const {
    for (std::size_t i = 0; i < std::min(units.size(), header.size()); ++i) {
      const bool is_unit = units[i].has_unit() ? units[i].words.empty()
                                               : units[i].is(degree_words) || units[i].is(radian_words);
      if (header[i].has_unit() || !is_unit) continue;
      ColumnTitle whole = named_title(header[i].text + " " + units[i].text, names_);
      if (is_known(whole)) header[i] = std::move(whole);
    }
  }

  /// A list that grows by doubling would need up to three times the memory. No value is shorter than two
  /// bytes.
  void reserve_rows() {
    const auto rows = static_cast<std::size_t>(std::ranges::count(line_.rest, '\n')) + 2;
    const std::size_t values = std::min({rows * table_.columns, line_.rest.size() / 2, most_values_});
    table_.values.reserve(values + table_.columns);
    table_.lines.reserve(std::min(rows, values + 1));
  }

  void add_row() {
    const Cells& cells = split_(line_.text, separator_);
    if (table_.values.size() + std::max(cells.size(), table_.columns) > most_values_)
      refuse(fmt::format("the table is over the limit of {} values", most_values_));
    std::size_t used = used_cells(cells);
    const auto is_note = [&](std::size_t i) {
      return !has_numbers(i) && (cells[i].empty() || (allows_notes() && !stands_for_number(cells[i])));
    };
    while (used > 0 && (cells[used - 1].empty() || is_note(used - 1))) --used;
    if (used == 0) return;
    if (!short_rows_ && cells.size() >= end_) used = std::max(used, end_);
    for (std::size_t i = 0; i < used; ++i) {
      if (is_note(i) && i < end_ && !cells[i].empty()) kinds_[i] = Kind::Note;
      if (is_note(i)) continue;
      table_.values.push_back(std::ranges::count(word_cells_, i) > 0 ? read_word(cells[i])
                                                                     : read_cell(i, cells[i]));
      if (!has_numbers(i) && i < end_)
        refuse(
            fmt::format("column {} is {}, but other rows have no number there", i + 1, in_quotes(cells[i])));
    }
    // Between blanks, nobody can tell which cell is the empty one.
    if (used > end_ || (used < end_ && (!short_rows_ || separator_ == ' ')))
      refuse(
          fmt::format("this row has {} values, but the table has {} columns. Every row needs the same number",
                      used, end_));
    table_.lines.push_back(line_.number);
    table_.values.resize(table_.rows() * table_.columns, NAN);
  }

  double read_word(std::string_view cell) {
    std::vector<std::string>& words = table_.words;
    const auto place = std::ranges::find(words, cell) - words.begin();
    if (place == std::ssize(words)) words.emplace_back(cell);
    if (words.size() > most_words)
      refuse(fmt::format("the table is over the limit of {} different names", most_words));
    return static_cast<double>(place);
  }

  double read_cell(std::size_t column, std::string_view cell) {
    const auto value = to_number(cell);
    if (!value || !std::isfinite(*value))
      refuse(fmt::format("column {} is {}, but must be a finite number", column + 1,
                         cell.empty() ? "empty" : in_quotes(cell)));
    const std::size_t mark =
        std::ranges::find_if(cell, [](char c) { return c == '.' || c == ','; }) - cell.begin();
    if (mark == cell.size()) return *value;
    if (decimal_mark_ != 0 && decimal_mark_ != cell[mark]) {
      refuse(
          fmt::format("{} is ambiguous, since the table has both points and commas in its numbers. "
                      "Use one decimal mark, and no thousands separator",
                      in_quotes(cell)));
    }
    decimal_mark_ = cell[mark];
    // Only where semicolons part the cells is a point ever a thousands separator.
    mark_is_certain_ =
        mark_is_certain_ || !may_have_thousands(cell, mark) || (cell[mark] == '.' && separator_ != ';');
    if (!mark_is_certain_)
      table_.doubtful.try_emplace(table_.values.size() % table_.columns, table_.rows(), cell);
    return *value;
  }

  const ColumnNames& names_;
  bool short_rows_;
  std::size_t most_values_;
  std::vector<std::string_view> word_columns_;
  std::vector<std::size_t> word_cells_;  ///< Their places in a row.
  TextLine line_;
  CellSplitter split_;
  char separator_ = 0, decimal_mark_ = 0;
  bool mark_is_certain_ = false;
  std::vector<Kind> kinds_;  ///< For each cell of a row.
  std::size_t end_ = 0;      ///< One past the last column of numbers.
  Table table_;
};

}  // namespace

void Table::assume(const std::vector<std::string_view>& names) {
  titles.resize(std::min(columns, names.size()));
  for (std::size_t i = 0; i < titles.size(); ++i) titles[i].name = names[i];
}

std::optional<Table::Column> Table::column(std::string_view wanted) const {
  std::optional<Column> found;
  for (std::size_t i = 0; i < titles.size(); ++i) {
    if (titles[i].name != wanted) continue;
    if (found) {
      throw InputError(fmt::format("{}: the columns {} and {} say the same. Keep one.", name,
                                   in_quotes(titles[found->index].text), in_quotes(titles[i].text)));
    }
    found = Column{this, i};
  }
  return found;
}

std::optional<Table::Column> Table::lengths(std::string_view wanted, double unit,
                                            std::optional<double> assumed) const {
  const std::optional<Column> found = column(wanted);
  if (!found) return {};
  const ColumnTitle& title = titles[found->index];
  const std::optional<double> own = title.has_unit() ? title.micrometres : assumed;
  if (!own || title.inverse) {
    throw InputError(
        fmt::format("{}: a column is headed {}, but must name its unit of length, as in \"{}_um\".", name,
                    in_quotes(title.text), wanted));
  }
  require_certain(found->index, *own == 1e-3);
  return Column{this, found->index, *own / unit};
}

void Table::require_certain(std::size_t column, bool nanometres) const {
  const auto found = doubtful.find(column);
  if (found == doubtful.end()) return;
  const auto& [row, cell] = found->second;
  if (nanometres || cell.find(',') != nowhere)
    refuse(row, fmt::format("the mark in {} may part thousands, or be a decimal mark. Save the numbers "
                            "without thousands separators, or with one more decimal",
                            in_quotes(cell)));
}

void Table::refuse(std::size_t row, const std::string& why) const {
  refuse_line(name, lines[row], why);
}

Table parse_table(std::string_view text, std::string_view name, const ColumnNames& names,
                  std::size_t most_values, const std::vector<std::string_view>& word_columns) {
  // Most tables are plain ASCII, and a large one is then spared a copy.
  const bool is_plain = std::ranges::none_of(text, [](char byte) { return (byte & 0x80) != 0; });
  const std::string changed = is_plain ? "" : with_plain_signs(text);
  return TableReader({is_plain ? text : changed}, name, names, false, most_values, word_columns).read();
}

std::vector<Table> parse_joined_tables(std::string_view text, std::string_view name,
                                       const ColumnNames& names) {
  const std::string plain = with_plain_signs(text);
  const auto read = [&](TextLine start) { return TableReader(start, name, names, true).read(); };
  CellSplitter split;
  TextLine last_row;
  std::size_t last_header = 0;
  for (TextLine line{plain}; line.next();) {
    if (holds_only_numbers(line.text) || (last_header > 0 && separator_beside_notes(line.text, split) != 0)) {
      if (last_row.number > 0 && last_header > last_row.number)
        return {read({std::string_view(plain).substr(0, plain.size() - last_row.rest.size())}),
                read(last_row)};
      last_row = line;
    } else {
      // A comment may mention two columns without being their header.
      const Titles titles = titles_in(line.text, names, split);
      const auto known = std::ranges::count_if(titles, is_known);
      if (known >= 2 && (known == std::ssize(titles) || !is_comment(line.text))) last_header = line.number;
    }
  }
  return {read({plain})};
}

}  // namespace colonnade
