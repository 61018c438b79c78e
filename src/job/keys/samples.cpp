#include "job/keys/samples.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "colonnade/errors.hpp"
#include "job/reading/names.hpp"
#include "job/reading/table.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

/// How far a sample may lie from its even place, in steps. Tables are often saved with few digits.
constexpr double most_unevenness = 0.02;

/// The columns of x, the real part and the imaginary part.
std::array<std::size_t, 3> column_order(const Table& table, std::string_view name) {
  std::array<std::size_t, 3> order{0, 1, 2};
  std::array<int, 3> found{};
  for (std::size_t column = 0; column < table.header.size(); ++column) {
    const std::string title = folded(table.header[column]);
    if (title.find("phase") != title.npos) {
      throw InputError(
          fmt::format("{}: a column is headed {}, but the columns must be x, real part and imaginary part.",
                      name, in_quotes(table.header[column])));
    }
    const auto names = [&](const std::string& part) {
      return title.starts_with(part) || title.find('_' + part) != title.npos;
    };
    const std::size_t role = title.starts_with('x') ? 0 : names("re") ? 1 : names("im") ? 2 : order.size();
    if (role == order.size()) continue;
    // Swapping keeps `order` a permutation, so that an unnamed column takes the role that is left.
    if (found[role]++ == 0) std::swap(order[role], *std::find(order.begin(), order.end(), column));
  }
  return order;
}

}  // namespace

Samples parse_samples(std::string_view text, std::string_view name) {
  const Table table = parse_table(without_notes(text), name);
  if (table.columns != 3 || table.rows() < 2) {
    throw InputError(
        fmt::format("{}: the table has {} rows and {} columns, but needs at least 2 rows, and the columns x, "
                    "real part and imaginary part.",
                    name, table.rows(), table.columns));
  }
  const std::array<std::size_t, 3> order = column_order(table, name);
  const auto x = [&](std::size_t row) { return table.at(row, order[0]); };
  std::vector<std::size_t> rows(table.rows());
  std::iota(rows.begin(), rows.end(), 0);
  std::stable_sort(rows.begin(), rows.end(), [&](std::size_t a, std::size_t b) { return x(a) < x(b); });

  Samples samples;
  samples.first_x = x(rows.front());
  samples.step = (x(rows.back()) - samples.first_x) / static_cast<double>(rows.size() - 1);
  for (const std::size_t row : rows) {
    const double even = samples.first_x + static_cast<double>(samples.values.size()) * samples.step;
    if (!(std::abs(x(row) - even) < most_unevenness * samples.step)) {
      throw InputError(fmt::format(
          "{}, line {}: x is {}, but the samples must be evenly spaced, which puts this one at {:g}.", name,
          table.lines[row], x(row), even));
    }
    samples.values.emplace_back(table.at(row, order[1]), table.at(row, order[2]));
  }
  return samples;
}

}  // namespace colonnade
