#include "job/layout/pillar_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "job/keys/column_titles.hpp"
#include "job/reading/table.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

/// As in a job.
constexpr double most_regions = 1000;
/// In micrometres. Columns that were rounded to nanometres agree this well, and an edited one does not.
constexpr double most_disagreement = 2e-3;

struct Pillar {
  double left = 0, right = 0;
  std::size_t row = 0;
};

/// The table's own header will not do: it may be a line of units, and between tabs "left (um)" is two titles.
Table titled_table(std::string_view text, const std::string& name) {
  Table table = parse_table(text, name);
  const auto is_place = [](const std::string& title) {
    return ColumnTitle(title).says({"left", "center", "centre"});
  };
  for (std::size_t number = 1; number < table.lines.front(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(line.size() + 1);
    if (auto titles = titles_in(line);
        titles.size() == table.columns && std::ranges::any_of(titles, is_place))
      table.header = std::move(titles);
  }
  return table;
}

class PillarTable {
 public:
  PillarTable(std::string_view text, const std::string& name, double micrometres_per_unit)
      : name_(name), unit_(micrometres_per_unit), table_(titled_table(without_notes(text), name)) {
    if (!(left_ && right_) && !(center_ && width_)) {
      throw InputError(
          fmt::format("{}: a table of pillars needs a header that names their edges and the unit, as "
                      "in \"left_um,right_um\" or \"center_nm,width_nm\".",
                      name));
    }
  }

  std::map<std::size_t, std::vector<double>> edges() const {
    std::map<std::size_t, std::vector<Pillar>> regions;
    for (std::size_t row = 0; row < table_.rows(); ++row) regions[region(row)].push_back(pillar(row));
    std::map<std::size_t, std::vector<double>> all;
    for (auto& [number, pillars] : regions) {
      std::ranges::sort(pillars, {}, [](const Pillar& each) { return std::pair(each.left, each.right); });
      std::vector<double>& edges = all[number];
      for (std::size_t i = 0; i < pillars.size(); ++i) {
        // Pillars that touch may overlap by the rounding of a centre and a width.
        if (i > 0 && pillars[i].left < edges.back() - 1e-12 * std::abs(edges.back())) {
          refuse(pillars[i].row, fmt::format("this pillar overlaps that of line {}, in the same region",
                                             table_.lines[pillars[i - 1].row]));
        }
        edges.push_back(i > 0 ? std::max(pillars[i].left, edges.back()) : pillars[i].left);
        edges.push_back(std::max(pillars[i].right, edges.back()));
      }
    }
    return all;
  }

 private:
  struct Length {
    std::size_t column = 0;
    double scale = 1;
  };

  [[noreturn]] void refuse(std::size_t row, const std::string& why) const {
    throw InputError(fmt::format("{}, line {}: {}.", name_, table_.lines[row], why));
  }

  std::optional<std::size_t> column(std::initializer_list<std::string_view> words) const {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < table_.header.size(); ++i) {
      if (!ColumnTitle(table_.header[i]).says(words)) continue;
      if (found) {
        throw InputError(fmt::format("{}: the columns {} and {} say the same. Keep one.", name_,
                                     in_quotes(table_.header[*found]), in_quotes(table_.header[i])));
      }
      found = i;
    }
    return found;
  }

  std::optional<Length> length(std::initializer_list<std::string_view> words) const {
    const auto found = column(words);
    if (!found) return {};
    const auto micrometres = ColumnTitle(table_.header[*found]).micrometres();
    if (!micrometres) {
      throw InputError(fmt::format("{}: a column is headed {}, but must name its unit, as in \"{}_um\".",
                                   name_, in_quotes(table_.header[*found]), *words.begin()));
    }
    return Length{*found, *micrometres / unit_};
  }

  std::size_t region(std::size_t row) const {
    const double number = region_ ? table_.at(row, *region_) : 0;
    if (number < 0 || number >= most_regions || number != std::floor(number))
      refuse(row,
             fmt::format("the region is {:g}, but must be a whole number under {:g}", number, most_regions));
    return static_cast<std::size_t>(number);
  }

  Pillar pillar(std::size_t row) const {
    const auto at = [&](const std::optional<Length>& length) {
      return length->scale * table_.at(row, length->column);
    };
    const Pillar pillar = left_ && right_
                              ? Pillar{at(left_), at(right_), row}
                              : Pillar{at(center_) - at(width_) / 2, at(center_) + at(width_) / 2, row};
    const double width = pillar.right - pillar.left;
    if (!(width >= 0 && std::isfinite(width)))
      refuse(row, fmt::format("the pillar is {:g} um wide, but its right edge must lie past its left",
                              width * unit_));
    const auto differs = [&](const std::optional<Length>& length, double value) {
      return length && std::abs(at(length) - value) * unit_ > most_disagreement;
    };
    if (differs(width_, width) || differs(center_, pillar.left + width / 2))
      refuse(
          row,
          "the centre and the width disagree with the edges. Remove the two columns that you did not edit");
    return pillar;
  }

  const std::string& name_;
  double unit_;
  Table table_;
  std::optional<std::size_t> region_ = column({"region"});
  std::optional<Length> left_ = length({"left"}), right_ = length({"right"});
  std::optional<Length> center_ = length({"center", "centre"}), width_ = length({"width"});
};

}  // namespace

std::map<std::size_t, std::vector<double>> parse_pillar_table(std::string_view text, const std::string& name,
                                                              double micrometres_per_unit) {
  return PillarTable(text, name, micrometres_per_unit).edges();
}

}  // namespace colonnade
