#include "job/keys/column_titles.hpp"

#include <algorithm>

#include "job/reading/names.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

/// No title is longer, and a damaged file must not cost memory.
constexpr std::size_t longest_title = 1000;

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

std::optional<double> unit_size(std::string_view word) {
  if (word == "nm" || word.starts_with("nanomet")) return 1e-3;
  if (word == "um" || word.starts_with("micromet") || word.starts_with("micron")) return 1;
  if (word == "mm" || word.starts_with("millimet")) return 1e3;
  if (word == "m" || word.starts_with("meter") || word.starts_with("metre")) return 1e6;
  if (word.starts_with("angstr") || word.starts_with("\u00C5") || word.starts_with("\u212B")) return 1e-4;
  return {};
}

}  // namespace

ColumnTitle::ColumnTitle(std::string_view text) : words_(1) {
  for (const char c : folded(text.substr(0, longest_title))) {
    if ((c >= 'a' && c <= 'z') || is_digit(c) || static_cast<unsigned char>(c) > 0x7F) {
      words_.back() += c;
    } else if (!words_.back().empty()) {
      words_.emplace_back();
    }
  }
  if (words_.back().empty()) words_.pop_back();
}

bool ColumnTitle::says(std::initializer_list<std::string_view> any) const {
  return std::find_first_of(words_.begin(), words_.end(), any.begin(), any.end()) != words_.end();
}

std::optional<double> ColumnTitle::micrometres() const {
  for (std::size_t i = 0; i < words_.size(); ++i) {
    const auto size = unit_size(words_[i]);
    if (size && (i == 0 || !is_digit(words_[i - 1].front()))) return size;
  }
  return {};
}

std::vector<std::string> titles_in(std::string_view line) {
  line = trimmed(line);
  if (line.starts_with('#')) line = trimmed(line.substr(1));
  char separator = ' ';
  for (const char other : {',', '\t', ';'}) separator = line.find(other) != line.npos ? other : separator;
  std::vector<std::string> titles;
  bool quoted = false;
  for (std::size_t i = 0, begin = 0; i <= line.size() && titles.size() < most_titles; ++i) {
    if (i < line.size() && ((quoted ^= line[i] == '"') || line[i] != separator)) continue;
    const std::string_view cell = line.substr(begin, i - begin);
    begin = i + 1;
    if (separator == ' ' && !titles.empty() &&
        (cell.empty() || cell.find_first_of("([") == 0 || ColumnTitle(cell).names_unit())) {
      titles.back().append(" ").append(cell);
    } else {
      titles.emplace_back(cell);
    }
  }
  while (!titles.empty() && ColumnTitle(titles.back()).words() == 0) titles.pop_back();
  return titles;
}

}  // namespace colonnade
