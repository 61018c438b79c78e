#include "job/reading/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "colonnade/errors.hpp"
#include "job/limits.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

constexpr auto nowhere = std::string_view::npos;
/// Title and header lines that may stand before the numbers.
constexpr std::size_t most_leading_lines = 10'000;

struct TextLine {
  std::string_view text;
  std::size_t number = 0;
};

/// Moves `line` on to the next one in `rest` that holds anything.
bool next_line(std::string_view& rest, TextLine& line) {
  while (!rest.empty()) {
    line = {rest.substr(0, rest.find('\n')), line.number + 1};
    rest.remove_prefix(std::min(line.text.size() + 1, rest.size()));
    if (line.text.find_first_not_of(" \t,;\"") != nowhere) return true;
  }
  return false;
}

/// A spreadsheet's errors, such as #N/A, #DIV/0! and ####, look like comments but stand for values.
bool is_spreadsheet_error(std::string_view text) {
  const std::string_view cell = text.substr(0, text.find_first_of(" \t,;"));
  if (cell.starts_with("###"))
    return text.find_first_of("0123456789") != nowhere &&
           text.find_first_not_of("#0123456789+-.eE \t,;") == nowhere;
  return cell.size() > 2 && cell[0] == '#' && cell[1] >= 'A' && cell[1] <= 'Z' &&
         (cell.find_first_of("!/?") != nowhere || cell == "#NV");
}

bool is_comment(std::string_view line) {
  line = trimmed(line);
  return line.starts_with('#') && !is_spreadsheet_error(line);
}

char separator_of(std::string_view row) {
  if (row.find(';') != nowhere) return ';';
  row = trimmed(row);
  // A blank between two cells, with no comma beside it, leaves commas to be decimal marks.
  for (auto blank = row.find_first_of(" \t"); blank != nowhere;) {
    const auto after = row.find_first_not_of(" \t", blank);
    if (row[blank - 1] != ',' && row[after] != ',') return ' ';
    blank = row.find_first_of(" \t", after);
  }
  return row.find(',') != nowhere ? ',' : ' ';
}

std::optional<double> to_number(std::string_view cell) {
  if (cell.starts_with('+') && !cell.starts_with("+-")) cell.remove_prefix(1);
  std::string digits(cell);
  std::replace(digits.begin(), digits.end(), ',', '.');
  double value = 0;
  const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value);
  if (error != std::errc{} || end != digits.data() + digits.size()) return {};
  return value;
}

bool stands_for_number(std::string_view cell) {
  // Spreadsheets put negative numbers in brackets. "(1)" is rather the unit of a pure number.
  if (cell.starts_with('(') && cell.ends_with(')') && cell != "(1)")
    return to_number(cell.substr(1, cell.size() - 2)).has_value();
  const auto digit = cell.find_first_of("0123456789");
  return to_number(cell) || (digit <= 2 && digit == cell.find_first_not_of("+-.")) ||
         is_spreadsheet_error(cell);
}

/// As 1,200 or -12.500 do.
bool may_have_thousands(std::string_view cell, std::size_t mark) {
  const std::size_t first = cell.find_first_not_of("+-");
  return mark - first >= 1 && mark - first <= 3 && cell[first] != '0' && cell.size() == mark + 4 &&
         cell.find_first_of("eE") == nowhere;
}

class TableReader {
 public:
  /// `rest` is the text after the first row, if rows may be short.
  TableReader(std::string_view name, const TextLine& first, std::optional<std::string_view> rest)
      : separator_(separator_of(first.text)), short_rows_(rest) {
    table_.name = name;
    const auto cells = split_cells(first.text, separator_);
    indent_ =
        std::find_if(cells.begin(), cells.end(), [](auto cell) { return !cell.empty(); }) - cells.begin();
    table_.columns = cells.size() - indent_;
    first_line_ = first.number;
    for (TextLine line; rest && next_line(*rest, line);) {
      if (holds_only_numbers(line.text))
        table_.columns =
            std::max(indent_ + table_.columns, split_cells(line.text, separator_).size()) - indent_;
    }
  }

  /// A line before the numbers. One that is mostly numbers is a row with a slip in it, never a header.
  void add_heading(const TextLine& line) {
    const bool comment = is_comment(line.text);
    const auto cells = split_cells(comment ? trimmed(line.text).substr(1) : line.text, separator_);
    const auto numbers =
        comment ? 0 : static_cast<std::size_t>(std::count_if(cells.begin(), cells.end(), stands_for_number));
    const bool fits = cells.size() == indent_ + table_.columns;
    if (2 * numbers >= table_.columns && (fits || 2 * numbers > cells.size())) add_row(line);
    table_.headings.emplace_back(line.text);
  }

  void add_row(const TextLine& line) {
    const auto cells = split_cells(line.text, separator_);
    if (table_.values.size() + std::max(cells.size(), table_.columns) > limits::values) {
      refuse(line, fmt::format("the table is over the limit of {} values", limits::values));
    }
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (i >= indent_) {
        table_.values.push_back(read_cell(line, i, cells[i]));
      } else if (!cells[i].empty()) {
        refuse({{}, first_line_},
               fmt::format("column {} is empty, but line {} has a value there", i + 1, line.number));
      }
    }
    // Between blanks, nobody can tell which cell is the empty one.
    const bool ends_early =
        short_rows_ && cells.size() < indent_ + table_.columns &&
        (separator_ != ' ' ||
         std::ranges::count(line.text.substr(0, line.text.find_last_not_of(" \t")), '\t') + 1 ==
             std::ssize(cells));
    if (cells.size() != indent_ + table_.columns && !ends_early) {
      refuse(line, fmt::format("this row has {} values, but others have {}. Every row needs the same number",
                               cells.size(), indent_ + table_.columns));
    }
    table_.lines.push_back(line.number);
    table_.values.resize(table_.rows() * table_.columns, NAN);
  }

  Table take() {
    if (mark_is_certain_) table_.doubtful.clear();
    return std::move(table_);
  }

 private:
  [[noreturn]] void refuse(const TextLine& line, const std::string& why) const {
    throw InputError(fmt::format("{}, line {}: {}.", table_.name, line.number, why));
  }

  double read_cell(const TextLine& line, std::size_t column, std::string_view cell) {
    const auto value = to_number(cell);
    if (!value || !std::isfinite(*value)) {
      refuse(line, fmt::format("column {} is {}, but must be a finite number", column + 1,
                               cell.empty() ? "empty" : in_quotes(cell)));
    }
    if (const auto mark = cell.find_first_of(".,"); mark != nowhere) {
      if (decimal_mark_ != 0 && decimal_mark_ != cell[mark]) {
        refuse(line,
               fmt::format("{} is ambiguous, since the table has both points and commas in its numbers. "
                           "Use one decimal mark, and no thousands separator",
                           in_quotes(cell)));
      }
      decimal_mark_ = cell[mark];
      // Only where semicolons part the cells is a point ever a thousands separator.
      mark_is_certain_ =
          mark_is_certain_ || !may_have_thousands(cell, mark) || (cell[mark] == '.' && separator_ != ';');
      if (!mark_is_certain_) table_.doubtful.try_emplace(column - indent_, table_.rows(), cell);
    }
    return *value;
  }

  char separator_;
  bool short_rows_;
  char decimal_mark_ = 0;
  bool mark_is_certain_ = false;
  std::size_t indent_ = 0;  ///< Empty columns at the left.
  std::size_t first_line_ = 0;
  Table table_;
};

/// Whether each column holds text, and no number, in the rows that hold two numbers or more.
std::vector<bool> note_columns(std::string_view rest, char separator, const KnownTitle& known) {
  std::vector<bool> text, number;
  for (TextLine line; next_line(rest, line);) {
    const auto cells = split_cells(line.text, separator);
    const bool is_row = !is_comment(line.text) && std::ranges::count_if(cells, stands_for_number) >= 2;
    if (is_row) text.resize(std::max(text.size(), cells.size()));
    number.resize(std::max(number.size(), cells.size()));
    for (std::size_t i = 0; i < cells.size(); ++i) {
      if (is_row && !cells[i].empty()) (stands_for_number(cells[i]) ? number : text)[i] = true;
      if (text.empty() && cells.size() > 1 && known(cells[i])) number[i] = true;
    }
  }
  for (std::size_t i = 0; i < text.size(); ++i) text[i] = text[i] && !number[i];
  return text;
}

}  // namespace

void Table::refuse(std::size_t row, const std::string& why) const {
  throw InputError(fmt::format("{}, line {}: {}.", name, lines[row], why));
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

bool holds_only_numbers(std::string_view line) {
  return line.find_first_not_of("0123456789+-.eE \t,;\"") == nowhere &&
         line.find_first_of("0123456789") != nowhere;
}

std::vector<std::string_view> split_cells(std::string_view line, char separator) {
  std::vector<std::string_view> cells;
  std::size_t begin = 0, empty = 0;
  bool quoted = false;
  for (std::size_t i = 0; i <= line.size() && cells.size() <= limits::values; ++i) {
    if (i < line.size()) {
      quoted ^= line[i] == '"';
      if (quoted || !(line[i] == separator || (separator == ' ' && line[i] == '\t'))) continue;
    }
    auto cell = trimmed(line.substr(begin, i - begin));
    if (cell.size() >= 2 && cell.front() == '"' && cell.back() == '"')
      cell = trimmed(cell.substr(1, cell.size() - 2));
    begin = i + 1;
    if (cell.empty()) {
      empty += separator != ' ';
    } else {
      cells.resize(std::min(cells.size() + empty, limits::values));
      cells.push_back(cell);
      empty = 0;
    }
  }
  return cells;
}

std::string without_notes(std::string_view text, const KnownTitle& known) {
  const std::string plain = with_plain_signs(text);
  for (const char separator : {'\t', ';', ','}) {
    const std::vector<bool> notes = note_columns(plain, separator, known);
    if (notes.empty()) continue;
    if (std::count(notes.begin(), notes.end(), true) == 0) break;
    std::string kept;
    std::string_view rest = plain;
    std::size_t lines = 1;
    for (TextLine line; next_line(rest, line); lines = line.number) {
      kept.append(line.number - lines, '\n');
      const bool comment = is_comment(line.text);
      const auto cells = split_cells(comment ? trimmed(line.text).substr(1) : line.text, separator);
      if (comment) kept += "# ";
      for (std::size_t i = 0; i < cells.size(); ++i) {
        if (i >= notes.size() || !notes[i])
          kept += fmt::format("\"{}\"{}", cells[i], separator == ',' ? ',' : ';');
      }
    }
    return kept;
  }
  return plain;
}

Table parse_table(std::string_view text, std::string_view name, bool short_rows) {
  const std::string plain = with_plain_signs(text);
  std::string_view rest = plain;
  std::vector<TextLine> headings;
  TextLine line;
  while (true) {
    if (!next_line(rest, line) || headings.size() > most_leading_lines) {
      throw InputError(fmt::format(
          "{}: found no row that holds only numbers{}.", name,
          headings.empty() ? "; the table is empty"
                           : fmt::format("; line {} is {}. Remove any column of text", headings.back().number,
                                         in_quotes(headings.back().text))));
    }
    if (holds_only_numbers(line.text)) break;
    headings.push_back(line);
  }
  TableReader reader(name, line, short_rows ? std::optional(rest) : std::nullopt);
  for (const TextLine& heading : headings) reader.add_heading(heading);
  do {
    if (!is_comment(line.text)) reader.add_row(line);
  } while (next_line(rest, line));
  return reader.take();
}

}  // namespace colonnade
