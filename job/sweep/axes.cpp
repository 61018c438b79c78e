#include "job/sweep/axes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>
#include <set>

#include "colonnade/errors.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

/// A map of 700 by 700 points. The table is held in memory, and its file is then some 200 MB.
constexpr std::size_t most_rows = 500'000;
/// Each axis is a dimension of an array, and NumPy has 32.
constexpr std::size_t most_axes = 16;
/// A double holds this many decimal digits through a product and a sum.
constexpr int range_digits = 14;

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = 0; end != text.npos; text.remove_prefix(end + 1)) {
    end = text.find(separator);
    parts.push_back(trimmed(text.substr(0, end)));
  }
  return parts;
}

std::optional<double> number_in(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  if (error != std::errc() || end != text.data() + text.size() || !std::isfinite(value)) return {};
  return value;
}

/// The inner values are those that one would type: 1.501, and not 1.5010000000000001.
std::vector<double> evenly_spaced(double from, double to, std::size_t count) {
  const double scale = std::max(std::abs(from), std::abs(to));
  const int decimals = scale > 0 ? range_digits - 1 - static_cast<int>(std::floor(std::log10(scale))) : 0;
  std::vector<double> values(count, from);
  for (std::size_t i = 1; i + 1 < count; ++i) {
    const double exact = std::lerp(from, to, static_cast<double>(i) / static_cast<double>(count - 1));
    // Adding 0 turns -0 into 0.
    values[i] = number_in(fmt::format("{:.{}f}", exact, std::max(decimals, 0))).value_or(exact) + 0.0;
  }
  values.back() = to;
  return values;
}

}  // namespace

void refuse_axis(std::string_view path, const std::string& why) {
  throw InputError(fmt::format("cannot vary {}: {}", in_quotes(path), why));
}

SweepAxis parse_axis(std::string_view text) {
  constexpr const char* forms = "Write PATH=FROM:TO:COUNT for a range, or PATH=A,B,C for a list.";
  const std::size_t equals = text.rfind('=');
  if (equals == text.npos) refuse_axis(text, fmt::format("it has no values. {}", forms));
  SweepAxis axis{std::string(trimmed(text.substr(0, equals))), {}};
  const std::string values = with_plain_signs(text.substr(equals + 1));
  const auto refuse = [&](const std::string& rule) {
    refuse_axis(axis.path, fmt::format("its values are {}, but {}", in_quotes(values), rule));
  };
  const bool is_range = values.find(':') != values.npos;
  for (const std::string_view part : split(values, is_range ? ':' : ',')) {
    const std::optional<double> number = number_in(part);
    if (!number) refuse(fmt::format("{} is not a finite number. {}", in_quotes(part), forms));
    axis.values.push_back(*number);
  }
  if (!is_range) return axis;
  if (axis.values.size() != 3) refuse(fmt::format("a range has three parts. {}", forms));
  const double from = axis.values[0], to = axis.values[1], count = axis.values[2];
  if (count != std::floor(count) || count < (from == to ? 1 : 2)) {
    refuse(
        "the COUNT of FROM:TO:COUNT must be a whole number, and 2 or more to reach both ends. "
        "It is the number of values, and not their step.");
  }
  if (count > most_rows) refuse(fmt::format("that is too many points. The limit is {}.", most_rows));
  axis.values = evenly_spaced(from, to, static_cast<std::size_t>(count));
  return axis;
}

SweepPoints::SweepPoints(std::vector<SweepAxis> axes) : axes_(std::move(axes)) {
  if (axes_.empty() || axes_.size() > most_axes) {
    throw InputError(
        fmt::format("the sweep varies {} paths, but must vary from 1 to {}.", axes_.size(), most_axes));
  }
  std::set<std::string_view> paths;
  for (const SweepAxis& axis : axes_) {
    if (!paths.insert(axis.path).second) refuse_axis(axis.path, "it is repeated. Give each path once.");
    if (axis.values.empty()) refuse_axis(axis.path, "it has no values.");
    for (const double value : axis.values) {
      if (!std::isfinite(value))
        refuse_axis(axis.path, fmt::format("one value is {}, but each must be finite.", value));
    }
  }
  limit_rows(1);
  for (const SweepAxis& axis : axes_) size_ *= axis.values.size();
}

void SweepPoints::limit_rows(std::size_t cases) const {
  auto rows = static_cast<double>(cases);
  std::string factors;
  for (const SweepAxis& axis : axes_) {
    rows *= static_cast<double>(axis.values.size());
    factors += fmt::format("{}{} values of {}", factors.empty() ? "" : " times ", axis.values.size(),
                           in_quotes(axis.path));
  }
  if (rows <= most_rows) return;
  if (cases > 1) factors += fmt::format(" times {} cases", cases);
  throw InputError(
      fmt::format("too many points: {} make {:.0f} rows, but the limit is {}.", factors, rows, most_rows));
}

std::vector<double> SweepPoints::at(std::size_t point) const {
  std::vector<double> values(axes_.size());
  for (std::size_t i = axes_.size(); i-- > 0; point /= axes_[i].values.size())
    values[i] = axes_[i].values[point % axes_[i].values.size()];
  return values;
}

std::string SweepPoints::describe(std::size_t point) const {
  const std::vector<double> values = at(point);
  std::string text;
  for (std::size_t i = 0; i < values.size(); ++i)
    text += fmt::format("{}{}={}", i == 0 ? "" : ", ", axes_[i].path, values[i]);
  return text;
}

}  // namespace colonnade
