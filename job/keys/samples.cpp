#include "job/keys/samples.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "colonnade/errors.hpp"
#include "job/reading/column_titles.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

/// How far a sample may lie from its even place, in steps. Tables are often saved with few digits.
constexpr double most_unevenness = 0.02;

/// 0 for x, 1 for the real part and 2 for the imaginary part.
std::optional<std::size_t> sample_role(const ColumnTitle& title) {
  const ColumnTitle::Words of_field{"part", "field", "e", "h", "u", "z", "ez", "hz"};
  if (title.is({"x", "position"}) && !title.inverse) return 0;
  if (title.is({"re", "real"}, of_field)) return 1;
  if (title.is({"im", "imag", "imaginary"}, of_field)) return 2;
  return {};
}

bool is_sample_title(std::string_view title) {
  return sample_role(ColumnTitle(title)).has_value();
}

/// The column of each role.
std::array<std::size_t, 3> column_order(const Table& table, const std::vector<ColumnTitle>& titles) {
  std::array<std::size_t, 3> order{0, 1, 2};
  std::array<int, 3> found{};
  for (std::size_t column = 0; column < titles.size(); ++column) {
    const std::optional<std::size_t> role = sample_role(titles[column]);
    if (!role || found[*role]++ > 0)
      table.refuse(
          0, fmt::format(
                 R"(a column is headed {}, but the columns must be "x", "real" and "imaginary", once each)",
                 in_quotes(titles[column].text)));
    order[*role] = column;
  }
  return order;
}

}  // namespace

Samples parse_samples(std::string_view text, std::string_view name, double micrometres_per_unit) {
  const Table table = parse_table(without_notes(text, is_sample_title), name);
  if (table.columns != 3 || table.rows() < 2) {
    throw InputError(
        fmt::format("{}: the table has {} rows and {} columns, but needs at least 2 rows, and the columns x, "
                    "real part and imaginary part.",
                    name, table.rows(), table.columns));
  }
  const std::vector<ColumnTitle> titles = header_of(table, is_sample_title);
  const std::array<std::size_t, 3> order = column_order(table, titles);
  const double unit =
      titles.empty() ? micrometres_per_unit : titles[order[0]].micrometres.value_or(micrometres_per_unit);
  table.require_certain(order[0], unit == 1e-3);
  const auto x = [&](std::size_t row) { return unit / micrometres_per_unit * table.at(row, order[0]); };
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
    samples.values.emplace_back(table.at(row, order[1]), table.at(row, order[2]));
  }
  return samples;
}

}  // namespace colonnade
