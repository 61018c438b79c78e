#include "job/keys/samples.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "colonnade/errors.hpp"
#include "job/reading/table.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

/// How far a sample may lie from its even place, in steps. Tables are often saved with few digits.
constexpr double most_unevenness = 0.02;

constexpr std::string_view field_words = "part field e h u z ez hz";

}  // namespace

Samples parse_samples(std::string_view text, std::string_view name, double micrometres_per_unit) {
  Table table = parse_table(
      text, name,
      known_columns({{"x position"}, {"re real", field_words}, {"im imag imaginary", field_words}}));
  if (table.columns != 3 || table.rows() < 2) {
    throw InputError(
        fmt::format("{}: the table has {} rows and {} columns, but needs at least 2 rows, and the "
                    "columns x, real part and imaginary part.",
                    name, table.rows(), table.columns));
  }
  if (table.titles.empty()) table.assume({"x", "re", "im"});
  for (const ColumnTitle& title : table.titles) {
    if (title.name.empty())
      table.refuse(0, fmt::format(R"(a column is headed {}, but must be "x", "real" or "imaginary")",
                                  in_quotes(title.text)));
  }
  const auto places = table.lengths("x", micrometres_per_unit, micrometres_per_unit);
  const auto real = table.column("re"), imaginary = table.column("im");
  // There are three known columns, and no two are the same, so none is missing.
  const auto x = [&](std::size_t row) { return places.value()[row]; };
  std::vector<std::size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::stable_sort(rows.begin(), rows.end(), [&](std::size_t a, std::size_t b) { return x(a) < x(b); });

  Samples samples;
  samples.first_x = x(rows.front());
  samples.step = (x(rows.back()) - samples.first_x) / static_cast<double>(rows.size() - 1);
  for (const std::size_t row : rows) {
    const double even = samples.first_x + static_cast<double>(samples.values.size()) * samples.step;
    if (!(std::abs(x(row) - even) < most_unevenness * samples.step)) {
      table.refuse(row,
                   fmt::format("x is {}, but the samples must be evenly spaced, which puts this one at {:g}",
                               x(row), even));
    }
    samples.values.emplace_back(real.value()[row], imaginary.value()[row]);
  }
  return samples;
}

}  // namespace colonnade
