#include "job/regions/edges/layout/pillar_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "job/reading/column_titles.hpp"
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

bool is_titled(const ColumnTitle& title, ColumnTitle::Words names) {
  return title.is(names, {"x", "edge", "pillar", "position", "number", "index"}) && !title.inverse;
}

bool is_known(std::string_view title) {
  return is_titled(ColumnTitle(title), {"left", "right", "center", "centre", "width", "region"});
}

class PillarTable {
 public:
  PillarTable(std::string_view text, const std::string& name, double micrometres_per_unit)
      : unit_(micrometres_per_unit), table_(parse_table(without_notes(text, is_known), name)) {
    if (!(left_ && right_) && !(center_ && width_)) {
      throw InputError(fmt::format(
          "{}: a table of pillars needs a header that names their edges and the unit, as "
          "in \"left_um,right_um\" or \"center_nm,width_nm\".{}",
          name, table_.headings.empty() ? "" : " It has " + in_quotes(table_.headings.back()) + "."));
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
          table_.refuse(pillars[i].row,
                        fmt::format("this pillar overlaps that of line {}, in the same region",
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

  std::optional<std::size_t> column(ColumnTitle::Words words) const {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < titles_.size(); ++i) {
      if (!is_titled(titles_[i], words)) continue;
      if (found) {
        throw InputError(fmt::format("{}: the columns {} and {} say the same. Keep one.", table_.name,
                                     in_quotes(titles_[*found].text), in_quotes(titles_[i].text)));
      }
      found = i;
    }
    return found;
  }

  std::optional<Length> length(ColumnTitle::Words words) const {
    const auto found = column(words);
    if (!found) return {};
    const auto micrometres = titles_[*found].micrometres;
    if (!micrometres) {
      throw InputError(fmt::format("{}: a column is headed {}, but must name its unit, as in \"{}_um\".",
                                   table_.name, in_quotes(titles_[*found].text), *words.begin()));
    }
    table_.require_certain(*found, *micrometres == 1e-3);
    return Length{*found, *micrometres / unit_};
  }

  std::size_t region(std::size_t row) const {
    const double number = region_ ? table_.at(row, *region_) : 0;
    if (number < 0 || number >= most_regions || number != std::floor(number))
      table_.refuse(row, fmt::format("the region is {:g}, but must be a whole number under {:g}", number,
                                     most_regions));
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
      table_.refuse(row, fmt::format("the pillar is {:g} um wide, but its right edge must lie past its left",
                                     width * unit_));
    const auto differs = [&](const std::optional<Length>& length, double value) {
      return length && std::abs(at(length) - value) * unit_ > most_disagreement;
    };
    if (differs(width_, width) || differs(center_, pillar.left + width / 2))
      table_.refuse(
          row,
          "the centre and the width disagree with the edges. Remove the two columns that you did not edit");
    return pillar;
  }

  double unit_;
  Table table_;
  std::vector<ColumnTitle> titles_ = header_of(table_, is_known);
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
