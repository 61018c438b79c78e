// Tables of numbers as spreadsheets and scripts save them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace colonnade {

struct Table {
  std::size_t columns = 0;
  std::vector<double> values;       ///< Row after row, all finite.
  std::vector<std::size_t> lines;   ///< Where each row stands in the file, from 1.
  std::vector<std::string> header;  ///< A name for each column, or empty.

  std::size_t rows() const { return lines.size(); }
  double at(std::size_t row, std::size_t column) const { return values[row * columns + column]; }
};

/// Reads decoded text. Cells are parted by commas, semicolons, tabs or spaces; with the last three, numbers
/// may have decimal commas. A title, a header, empty rows and lines that start with # are passed over.
/// Throws InputError, which begins with `name`.
Table parse_table(std::string_view text, std::string_view name);

/// The text without its columns of notes, which hold no number in any row. Lines keep their numbers. It suits
/// only a table whose count of columns is known, since a column of slips looks the same.
std::string without_notes(std::string_view text);

}  // namespace colonnade
