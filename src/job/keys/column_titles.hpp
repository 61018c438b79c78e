// What the title of a table's column says, such as "Wavelength (nm)" or "left_um".
#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace colonnade {

class ColumnTitle {
 public:
  explicit ColumnTitle(std::string_view text);

  /// Whether one of its words, in lower case, is among these.
  bool says(std::initializer_list<std::string_view> any) const;
  /// The size of the unit of length that it names. A quantity, as in "100 nm film", names none.
  std::optional<double> micrometres() const;
  bool is_energy() const { return says({"ev"}); }
  bool names_unit() const { return micrometres() || is_energy(); }
  std::size_t words() const { return words_.size(); }

 private:
  std::vector<std::string> words_;
};

/// Far more than any table of materials or pillars has.
inline constexpr std::size_t most_titles = 1000;

/// The titles of a header line, parted as a table's cells may be. Where blanks part them, a unit stays with
/// the word before it.
std::vector<std::string> titles_in(std::string_view line);

}  // namespace colonnade
