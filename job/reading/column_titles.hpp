// What the title of a table's column says, such as "Wavelength (nm)" or "left_um". A reader lists the words
// that it knows. A title with any other word may mean something else, such as "group index", and is unknown.
#pragma once

#include <initializer_list>

#include "job/reading/table.hpp"

namespace colonnade {

struct ColumnTitle {
  using Words = std::initializer_list<std::string_view>;
  explicit ColumnTitle(std::string_view given);

  /// Whether one of its words is among these.
  bool says(Words any) const;
  /// Whether it says one of the `names`, and has no word but those and the `others`.
  bool is(Words names, Words others = {}) const;
  bool has_unit() const { return micrometres || electronvolts; }

  std::string text;
  std::vector<std::string> words;  ///< In lower case, without the unit and without words such as "of".
  std::optional<double>
      micrometres;       ///< The size of its unit of length. A quantity, as in "100 nm film", is none.
  bool inverse = false;  ///< Whether the unit is one over that length.
  bool electronvolts = false;
};

/// The titles of a line, parted as a table's cells may be. Where blanks part them, words that are known
/// together stay together.
std::vector<ColumnTitle> titles_in(std::string_view line, const KnownTitle& known);

/// The lowest line above the numbers that has a title for each column, and a known one if any line does. It
/// may be a comment. Empty if there is none.
std::vector<ColumnTitle> header_of(const Table& table, const KnownTitle& known);

}  // namespace colonnade
