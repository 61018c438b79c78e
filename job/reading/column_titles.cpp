#include "job/reading/column_titles.hpp"

#include <algorithm>

#include "job/reading/names.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

/// No header is longer, and a damaged file must not cost memory.
constexpr std::size_t longest_header = 10'000;

bool is_among(std::string_view word, ColumnTitle::Words words) {
  return std::ranges::find(words, word) != words.end();
}

std::optional<double> unit_size(std::string_view word) {
  if (word == "nm" || word.starts_with("nanomet")) return 1e-3;
  if (word == "um" || word.starts_with("micromet") || word.starts_with("micron")) return 1;
  if (word == "mm" || word.starts_with("millimet")) return 1e3;
  if (word == "cm") return 1e4;
  if (is_among(word, {"m", "meter", "meters", "metre", "metres"})) return 1e6;
  if (word.starts_with("angstr") || word.starts_with("\u00C5") || word.starts_with("\u212B")) return 1e-4;
  return {};
}

std::vector<std::string> words_in(std::string text) {
  for (const auto& [sign, meaning] : {std::pair<std::string_view, std::string_view>{"\u207B\u00B9", " 1"},
                                      {"(a)", " angstrom"},
                                      {"[a]", " angstrom"},
                                      {"(1)", ""},
                                      {"[1]", ""}}) {
    if (const std::size_t place = text.find(sign); place != text.npos)
      text.replace(place, sign.size(), meaning);
  }
  std::vector<std::string> words(1);
  for (const char c : text) {
    const bool is_letter =
        (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || static_cast<unsigned char>(c) > 0x7F;
    is_letter ? words.back().push_back(c) : void(words.emplace_back());
  }
  std::erase_if(words, [](const std::string& word) {
    return is_among(word, {"", "in", "of", "the", "unit", "units", "column", "columns"});
  });
  return words;
}

}  // namespace

ColumnTitle::ColumnTitle(std::string_view given) : text(trimmed(given)) {
  std::erase(text, '"');
  for (std::string& word : words_in(folded(text.substr(0, longest_header)))) {
    const bool counted =
        !words.empty() && words.back() != "1" && words.back().front() <= '9' && words.back().front() >= '0';
    if (!has_unit() && !counted && ((micrometres = unit_size(word)) || (electronvolts = word == "ev")))
      continue;
    words.push_back(std::move(word));
  }
  inverse = micrometres && std::erase(words, "1") + std::erase(words, "per") > 0;
}

bool ColumnTitle::says(Words any) const {
  return std::ranges::any_of(words, [&](const std::string& word) { return is_among(word, any); });
}

bool ColumnTitle::is(Words names, Words others) const {
  return says(names) && std::ranges::all_of(words, [&](const std::string& word) {
           return is_among(word, names) || is_among(word, others);
         });
}

std::vector<ColumnTitle> titles_in(std::string_view line, const KnownTitle& known) {
  line = trimmed(line.substr(0, longest_header));
  if (line.starts_with('#')) line = trimmed(line.substr(1));
  char separator = ' ';
  for (const char other : {',', '\t', ';'}) separator = line.find(other) != line.npos ? other : separator;
  std::vector<ColumnTitle> titles;
  for (const std::string_view cell : split_cells(line, separator)) {
    const std::string joined =
        separator != ' ' || titles.empty() ? "" : titles.back().text + " " + std::string(cell);
    if (!joined.empty() && (cell.find_first_of("([") == 0 || known(joined))) {
      titles.back() = ColumnTitle(joined);
    } else {
      titles.emplace_back(cell);
    }
  }
  return titles;
}

std::vector<ColumnTitle> header_of(const Table& table, const KnownTitle& known) {
  std::vector<ColumnTitle> lowest;
  for (auto line = table.headings.rbegin(); line != table.headings.rend(); ++line) {
    std::vector<ColumnTitle> titles = titles_in(*line, known);
    while (titles.size() > table.columns && titles.front().words.empty() && !titles.front().has_unit())
      titles.erase(titles.begin());
    if (titles.size() != table.columns) continue;
    // A line of units may stand below the header.
    if (std::ranges::any_of(
            titles, [&](const ColumnTitle& title) { return !title.words.empty() && known(title.text); }))
      return titles;
    if (lowest.empty() &&
        std::ranges::any_of(titles, [](const ColumnTitle& title) { return !title.words.empty(); }))
      lowest = std::move(titles);
  }
  return lowest;
}

}  // namespace colonnade
