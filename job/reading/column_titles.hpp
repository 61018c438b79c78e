// What the title of a table's column says, such as "Wavelength (nm)" or "left_um". A reader lists the words
// that it knows. A title with any other word may mean something else, such as "group index", and is unknown.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace colonnade {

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

}  // namespace colonnade
