// Tables of numbers as spreadsheets and scripts save them.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace colonnade {

struct Table {
  std::string name;  ///< For messages.
  std::size_t columns = 0;
  std::vector<double> values;         ///< Row after row. All are finite, but those that a short row lacks.
  std::vector<std::size_t> lines;     ///< Where each row stands in the file, from 1.
  std::vector<std::string> headings;  ///< The lines above the numbers.
  /// For each column that has one: the first row with a number such as 1,200, and that number. Its mark may
  /// part thousands, since no number of the table shows it to be the decimal mark.
  std::map<std::size_t, std::pair<std::size_t, std::string>> doubtful;

  std::size_t rows() const { return lines.size(); }
  double at(std::size_t row, std::size_t column) const { return values[row * columns + column]; }
  /// Throws InputError, with the name and the row's line.
  [[noreturn]] void refuse(std::size_t row, const std::string& why) const;
  /// Refuses a doubtful number in a column of lengths. A point parts thousands only among nanometres.
  void require_certain(std::size_t column, bool nanometres) const;
};

/// Reads decoded text. Cells are parted by commas, semicolons, tabs or spaces; with the last three, numbers
/// may have decimal commas. A title, a header, empty rows and lines that start with # are passed over. With
/// `short_rows`, a row may end early, and what it lacks is NaN. Throws InputError, which begins with `name`.
Table parse_table(std::string_view text, std::string_view name, bool short_rows = false);

/// The cells of a line without their quotes. Empty cells at its end are dropped. A space stands for any run
/// of blanks.
std::vector<std::string_view> split_cells(std::string_view line, char separator);

bool holds_only_numbers(std::string_view line);

/// Whether a reader knows a column's title.
using KnownTitle = std::function<bool(std::string_view)>;

/// The text without its columns of notes, which have no known title and hold no number in any row. Lines keep
/// their numbers. It suits only a table whose count of columns is known, since a column of slips looks the
/// same.
std::string without_notes(std::string_view text, const KnownTitle& known);

}  // namespace colonnade
