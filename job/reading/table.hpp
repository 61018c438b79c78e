// The one reader of tables of numbers, as spreadsheets and scripts save them. A caller names its columns:
//
//   const Table table = parse_table(text, name, known_columns({{"x"}, {"y"}, {"diameter d", "post"}}));
//   const std::optional<Table::Column> diameters = table.lengths("diameter", micrometres_per_unit);
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "job/limits.hpp"

namespace colonnade {

inline constexpr std::string_view degree_words = "deg degree degrees °", radian_words = "rad radian radians";

/// What the title of a column says, such as "Wavelength (nm)" or "left_um". A reader lists the words that it
/// knows. A title with any other word may mean something else, such as "group index", and is unknown.
/// Lists of words are written with spaces between them, as in "center centre".
struct ColumnTitle {
  explicit ColumnTitle(std::string_view given = "");

  /// Whether one of its words is among these.
  bool says(std::string_view any) const;
  /// Whether it says one of the `names`, and has no word but those and the `others`.
  bool is(std::string_view names, std::string_view others = "") const;
  bool has_unit() const { return micrometres || electronvolts; }

  std::string text;
  std::vector<std::string> words;  ///< In lower case, without the unit and without words such as "of".
  /// The size of its unit of length. A quantity, as in "100 nm film", is no unit.
  std::optional<double> micrometres;
  bool inverse = false;  ///< Whether the unit is one over that length.
  bool electronvolts = false;
  std::string_view name;  ///< What the table's reader calls the column. Empty if it does not know the title.
};

/// Gives a title's `name`.
using ColumnNames = std::function<std::string_view(const ColumnTitle&)>;

/// A column whose title has one of the `names`, and may have the `others`. It goes by the first of the names.
struct KnownColumn {
  std::string_view names, others{};
};
ColumnNames known_columns(std::vector<KnownColumn> columns);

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
  std::vector<std::string> words;     ///< A column of words holds their places in this list.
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
/// the header is read, and columns of notes are passed over too. Those that `names` calls one of
/// the `word_columns` are kept as words. Throws InputError, which begins with `name`.
Table parse_table(std::string_view text, std::string_view name, const ColumnNames& names = {},
                  std::size_t most_values = limits::values,
                  const std::vector<std::string_view>& word_columns = {});

/// The same for tables that were joined: a header below rows of numbers starts a second table, and a row may
/// end early. What it lacks is NaN.
std::vector<Table> parse_joined_tables(std::string_view text, std::string_view name,
                                       const ColumnNames& names);

}  // namespace colonnade
