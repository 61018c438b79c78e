// The lines of a table, and what each cell of a line looks like. libcsv does the splitting.
#pragma once

#include <csv.h>

#include <algorithm>
#include <charconv>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "job/limits.hpp"
#include "job/reading/text.hpp"

namespace colonnade {

using Cells = std::vector<std::string_view>;
inline constexpr auto nowhere = std::string_view::npos;

/// A line of a text, and the text after it.
struct TextLine {
  std::string_view rest, text{};
  std::size_t number = 0;

  /// Moves on to the next line that holds anything.
  bool next() {
    while (!rest.empty()) {
      text = rest.substr(0, rest.find('\n'));
      rest.remove_prefix(std::min(text.size() + 1, rest.size()));
      ++number;
      if (text.find_first_not_of(" \t,;\"") != nowhere) return true;
    }
    return false;
  }
};

class CellSplitter {
 public:
  CellSplitter() {
    constexpr std::size_t buffer_step = 1 << 16;
    csv_init(&parser_, 0);
    csv_set_blk_size(&parser_, buffer_step);
  }
  CellSplitter(const CellSplitter&) = delete;
  CellSplitter& operator=(const CellSplitter&) = delete;
  ~CellSplitter() { csv_free(&parser_); }

  /// The cells without their quotes, valid until the next call. A space stands for any run of blanks.
  const Cells& operator()(std::string_view line, char separator) {
    buffer_ = line;
    if (separator == ' ') std::ranges::replace(buffer_, '\t', ' ');
    cells_.clear();
    used_ = 0;
    csv_set_delim(&parser_, separator);
    if (csv_parse(&parser_, buffer_.data(), buffer_.size(), add, nullptr, this) < line.size())
      throw std::bad_alloc();
    csv_fini(&parser_, add, nullptr, this);
    return cells_;
  }

 private:
  /// A cell is no longer than what was parsed for it, so it is kept in the part of the buffer that is done
  /// with.
  static void add(void* data, std::size_t size, void* splitter) {
    auto& self = *static_cast<CellSplitter*>(splitter);
    const std::string_view cell = trimmed({static_cast<const char*>(data), size});
    if ((cell.empty() && csv_get_delim(&self.parser_) == ' ') || self.cells_.size() > limits::values) return;
    self.cells_.emplace_back(&self.buffer_[self.used_], cell.size());
    self.used_ += cell.copy(&self.buffer_[self.used_], cell.size());
  }

  csv_parser parser_{};
  std::string buffer_;
  std::size_t used_ = 0;
  Cells cells_;
};

/// The number of cells, without the empty ones at the end.
inline std::size_t used_cells(const Cells& cells) {
  return cells.rend() - std::find_if_not(cells.rbegin(), cells.rend(), std::mem_fn(&std::string_view::empty));
}

inline std::optional<double> to_number(std::string_view cell) {
  if (cell.starts_with('+') && !cell.starts_with("+-")) cell.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), value);
  if (error == std::errc{} && end == cell.data() + cell.size()) return value;
  if (cell.find(',') == nowhere) return {};
  std::string pointed(cell);
  std::ranges::replace(pointed, ',', '.');
  return to_number(pointed);
}

/// A spreadsheet's errors, such as #N/A, #DIV/0! and ####, look like comments but stand for values.
inline bool is_spreadsheet_error(std::string_view text) {
  const std::string_view cell = text.substr(0, text.find_first_of(" \t,;"));
  if (cell.starts_with("###"))
    return text.find_first_of("0123456789") != nowhere &&
           text.find_first_not_of("#0123456789+-.eE \t,;") == nowhere;
  return cell.size() > 2 && cell[0] == '#' && cell[1] >= 'A' && cell[1] <= 'Z' &&
         (cell.find_first_of("!/?") != nowhere || cell == "#NV");
}

inline bool is_comment(std::string_view line) {
  line = trimmed(line);
  return line.starts_with('#') && !is_spreadsheet_error(line);
}

/// Whether the cell is a number, or a slip for one, such as "0.5x".
inline bool stands_for_number(std::string_view cell) {
  // Spreadsheets put negative numbers in brackets. "(1)" is rather the unit of a pure number.
  if (cell.starts_with('(') && cell.ends_with(')') && cell != "(1)")
    return to_number(cell.substr(1, cell.size() - 2)).has_value();
  const auto digit = cell.find_first_of("0123456789");
  return to_number(cell) || (digit <= 2 && digit == cell.find_first_not_of("+-.")) ||
         is_spreadsheet_error(cell);
}

inline bool holds_only_numbers(std::string_view line) {
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  char last = ' ';
  for (const char c : line) {
    const bool exponent = (c == 'e' || c == 'E') && (is_digit(last) || last == '.');
    if (!is_digit(c) && !exponent && std::string_view(".,\t; -+\"").find(c) == nowhere) return false;
    last = c;
  }
  return std::ranges::any_of(line, is_digit);
}

/// As 1,200 or -12.500 do.
inline bool may_have_thousands(std::string_view cell, std::size_t mark) {
  const std::size_t first = cell.find_first_not_of("+-");
  return mark - first >= 1 && mark - first <= 3 && cell[first] != '0' && cell.size() == mark + 4 &&
         cell.find_first_of("eE") == nowhere;
}

/// Of a row that holds only numbers.
inline char separator_of(std::string_view row) {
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

/// Of a row that holds notes beside two numbers or more. 0 for any other line.
inline char separator_beside_notes(std::string_view line, CellSplitter& split) {
  const auto is_number = [](std::string_view cell) { return to_number(cell).has_value(); };
  for (const char separator : {'\t', ';', ','}) {
    if (!is_comment(line) && std::ranges::count_if(split(line, separator), is_number) >= 2) return separator;
  }
  return 0;
}

}  // namespace colonnade
