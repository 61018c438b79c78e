// Finds the words and the unit in the title of a table's column.
#include <algorithm>

#include "job/reading/names.hpp"
#include "job/reading/table.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

/// No title is longer, and a damaged file must not cost memory.
constexpr std::size_t longest_title = 10'000;

bool is_among(const std::string& word, std::string_view words) {
  return (' ' + std::string(words) + ' ').find(' ' + word + ' ') != std::string::npos;
}

std::optional<double> unit_size(const std::string& word) {
  if (word == "nm" || word.starts_with("nanomet")) return 1e-3;
  if (word == "um" || word.starts_with("micromet") || word.starts_with("micron")) return 1;
  if (word == "mm" || word.starts_with("millimet")) return 1e3;
  if (word == "cm") return 1e4;
  if (is_among(word, "m meter meters metre metres")) return 1e6;
  if (word == "å" || word.starts_with("angstr") || word.starts_with("ångstr")) return 1e-4;
  return {};
}

std::vector<std::string> words_in(std::string text) {
  constexpr std::pair<std::string_view, std::string_view> units[] = {
      {"(a)", " å"}, {"[a]", " å"}, {"(1)", ""}, {"[1]", ""}};
  for (const auto& [unit, meaning] : units) {
    if (const std::size_t place = text.find(unit); place != text.npos)
      text.replace(place, unit.size(), meaning);
  }
  std::vector<std::string> words(1);
  for (const char c : text) {
    const bool is_letter = (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || (c & 0x80) != 0;
    is_letter ? words.back().push_back(c) : void(words.emplace_back());
  }
  std::erase_if(words, [](const std::string& word) {
    return word.empty() || is_among(word, "in of the unit units column columns");
  });
  return words;
}

}  // namespace

ColumnTitle::ColumnTitle(std::string_view given) : text(trimmed(given.substr(0, longest_title))) {
  for (std::string& word : words_in(folded(text))) {
    const bool counted =
        !words.empty() && words.back() != "1" && words.back().front() <= '9' && words.back().front() >= '0';
    if (!has_unit() && !counted && ((micrometres = unit_size(word)) || (electronvolts = word == "ev")))
      continue;
    words.push_back(std::move(word));
  }
  inverse = micrometres && std::erase(words, "1") + std::erase(words, "per") > 0;
}

bool ColumnTitle::says(std::string_view any) const {
  return std::ranges::any_of(words, [&](const std::string& word) { return is_among(word, any); });
}

bool ColumnTitle::is(std::string_view names, std::string_view others) const {
  return says(names) && std::ranges::all_of(words, [&](const std::string& word) {
           return is_among(word, names) || is_among(word, others);
         });
}

ColumnNames known_columns(std::vector<KnownColumn> columns) {
  return [columns = std::move(columns)](const ColumnTitle& title) {
    for (const KnownColumn& column : columns) {
      if (title.is(column.names, column.others)) return column.names.substr(0, column.names.find(' '));
    }
    return std::string_view();
  };
}

}  // namespace colonnade
