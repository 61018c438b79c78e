// The one reader of tables of numbers, as spreadsheets and scripts save them. A caller names its columns:
//
//   const Table table = parse_table(text, name, known_columns({{"x"}, {"y"}, {"diameter d", "post"}}));
//   const std::optional<Table::Column> diameters = table.lengths("diameter", micrometres_per_unit);
#pragma once

#include <map>

#include "job/reading/column_titles.hpp"

namespace colonnade {

struct Table {
  /// It is valid as long as its table is.
  struct Column {
    const Table* table;
    std::size_t index;
    double scale = 1;
    double operator[](std::size_t row) const { return scale * table->at(row, index); }
  };

  std::string name;  ///< For messages.
  std::size_t columns = 0;
  std::vector<double> values;         ///< Row after row. All are finite, but those that a short row lacks.
  std::vector<std::size_t> lines;     ///< Where each row stands in the file, from 1.
  std::vector<ColumnTitle> titles;    ///< One for each column, or none if there is no header.
  std::vector<std::string> headings;  ///< The other lines above the numbers.
  /// For each column that has one: the first row with a number such as 1,200, and that number. Its mark may
  /// part thousands, since no number of the table shows it to be the decimal mark.
  std::map<std::size_t, std::pair<std::size_t, std::string>> doubtful;

  std::size_t rows() const { return lines.size(); }
  double at(std::size_t row, std::size_t column) const { return values[row * columns + column]; }
  /// Gives the columns of a table without a header these names, as far as they go.
  void assume(const std::vector<std::string_view>& names);
  /// The column of this name, if there is one. Refuses two.
  std::optional<Column> column(std::string_view wanted) const;
  /// The same in a unit of so many micrometres. The title must name its own unit, unless one is `assumed`.
  std::optional<Column> lengths(std::string_view wanted, double unit,
                                std::optional<double> assumed = {}) const;
  /// Refuses a doubtful number in a column of lengths. A point parts thousands only among nanometres.
  void require_certain(std::size_t column, bool nanometres) const;
  /// Throws InputError, with the name and the row's line.
  [[noreturn]] void refuse(std::size_t row, const std::string& why) const;
};

/// Reads decoded text. Cells are parted by commas, semicolons, tabs or spaces; with the last three, numbers
/// may have decimal commas. A title, empty rows and lines that start with # are passed over. With `names`,
/// the header is read, and columns of notes are passed over too. Throws InputError, which begins with `name`.
Table parse_table(std::string_view text, std::string_view name, const ColumnNames& names = {});

/// The same for tables that were joined: a header below rows of numbers starts a second table, and a row may
/// end early. What it lacks is NaN.
std::vector<Table> parse_joined_tables(std::string_view text, std::string_view name,
                                       const ColumnNames& names);

}  // namespace colonnade
