#include "job/sweep/sweep_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

namespace colonnade {
namespace {

/// Puts the objective first, and order -2 before -1 and 9 before 10.
std::vector<std::pair<long, std::string_view>> sort_key(std::string_view path) {
  std::vector<std::pair<long, std::string_view>> key{{path == "objective" ? 0 : 1, ""}};
  for (std::size_t end = 0; end != path.npos; path.remove_prefix(end + 1)) {
    end = path.find('.');
    const std::string_view word = path.substr(0, end);
    long number = 0;
    std::from_chars(word.data(), word.data() + word.size(), number);
    key.emplace_back(number, word);
  }
  return key;
}

void append_cell(std::string_view cell, std::string& text) {
  const bool quoted = cell.find_first_of(",\"\r\n") != cell.npos;
  if (quoted) text += '"';
  // A spreadsheet would take it for a formula.
  if (cell.find_first_of("=+-@\t\r") == 0) text += '\'';
  for (const char letter : cell) text.append(letter == '"' ? 2 : 1, letter);
  text += quoted ? "\"," : ",";
}

/// With the fewest digits that read back as the same number.
void append_cell(double cell, std::string& text) {
  std::array<char, 32> digits{};
  if (!std::isnan(cell))
    text.append(digits.data(), std::to_chars(digits.data(), digits.data() + digits.size(), cell).ptr);
  text += ',';
}

}  // namespace

void SweepTable::add(const PointOutcome& outcome) {
  Entry entry{std::vector<std::vector<double>>(cases_), outcome.error.value_or("")};
  std::ranges::replace(entry.error, '\n', ' ');
  for (std::size_t which = 0; which < outcome.cases.size(); ++which) {
    std::vector<double>& row = entry.rows.at(which);
    for (const auto& figure : outcome.cases[which].items()) {
      Column& column = columns_.try_emplace(figure.key(), Column{columns_.size(), {}}).first->second;
      row.resize(columns_.size(), NAN);
      if (!figure.value().is_string()) {
        row[column.index] = figure.value().get<double>();
        continue;
      }
      const auto& word = figure.value().get_ref<const std::string&>();
      const auto known = std::ranges::find(column.words, word);
      row[column.index] = static_cast<double>(known - column.words.begin());
      if (known == column.words.end()) column.words.push_back(word);
    }
  }
  done_.insert_or_assign(outcome.point, std::move(entry));
}

std::optional<SweepTable::Peak> SweepTable::highest(const std::string& figure) const {
  const auto column = columns_.find(figure);
  if (column == columns_.end()) return {};
  std::optional<Peak> peak;
  for (const auto& [point, entry] : done_) {
    for (std::size_t which = 0; which < cases_; ++which) {
      const double value = column->second.in(entry.rows[which]);
      if (!std::isnan(value) && (!peak || value > peak->value)) peak = {value, point, which};
    }
  }
  return peak;
}

std::string SweepTable::csv() const {
  std::vector<std::string> names;
  for (const auto& entry : columns_) names.push_back(entry.first);
  std::ranges::sort(names, {}, sort_key);
  std::string text;
  for (const SweepAxis& axis : points_.axes()) {
    append_cell(axis.path, text);
    std::erase(names, axis.path);  // A case gives its wavelength too.
  }
  text += "case,";
  std::vector<const Column*> columns;
  for (const std::string& name : names) {
    append_cell(name, text);
    columns.push_back(&columns_.at(name));
  }
  text += "error\n";

  for (const auto& [point, entry] : done_) {
    for (std::size_t which = 0; which < cases_; ++which) {
      for (const double value : points_.at(point)) append_cell(value, text);
      text += std::to_string(which) + ',';
      for (const Column* column : columns) {
        const double value = column->in(entry.rows[which]);
        const bool is_word = value >= 0 && value < static_cast<double>(column->words.size());
        is_word ? append_cell(column->words[static_cast<std::size_t>(value)], text)
                : append_cell(value, text);
      }
      append_cell(entry.error, text);
      text.back() = '\n';
    }
  }
  return text;
}

}  // namespace colonnade
