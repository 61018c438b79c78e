#include "job/reading/names.hpp"

#include <unicode/errorcode.h>
#include <unicode/normalizer2.h>

#include <algorithm>
#include <numeric>

#include "job/reading/text.hpp"

namespace colonnade {
namespace {

/// The least number of insertions, deletions, replacements and swaps of neighbours.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], older[j - 2] + 1);
    }
  }
  return row.back();
}

}  // namespace

std::string folded(std::string_view name) {
  icu::ErrorCode status;
  const icu::Normalizer2* folding = icu::Normalizer2::getNFKCCasefoldInstance(status);
  if (folding == nullptr) throw std::bad_alloc();
  icu::UnicodeString text = folding->normalize(icu::UnicodeString::fromUTF8(trimmed(name)), status);
  for (int i = 0; i < text.length(); ++i) {
    if (text[i] == u'\u03BC') text.setCharAt(i, u'u');
    if (text[i] == u' ' || text[i] == u'-' || text[i] == u'\u2212') text.setCharAt(i, u'_');
  }
  std::string plain;
  text.toUTF8String(plain);
  return plain;
}

std::optional<std::string> match_name(std::string_view name, const std::vector<std::string>& known) {
  if (std::find(known.begin(), known.end(), name) != known.end()) return std::string(name);
  const auto alike = [plain = folded(name)](const std::string& other) { return folded(other) == plain; };
  if (std::count_if(known.begin(), known.end(), alike) != 1) return {};
  return *std::find_if(known.begin(), known.end(), alike);
}

std::optional<std::string> nearest_name(std::string_view name, const std::vector<std::string>& known) {
  constexpr std::size_t longest = 64, shortest_part = 4;
  const std::string plain = folded(name.substr(0, longest));
  std::optional<std::string> nearest;
  std::size_t least = plain.size() / 3 + 2;
  for (const std::string& candidate : known) {
    const std::string other = folded(candidate.substr(0, longest));
    std::size_t distance = edit_distance(plain, other);
    if (distance >= std::max(plain.size(), other.size())) continue;
    if (plain.size() >= shortest_part && other.find(plain) != std::string::npos)
      distance = std::min<std::size_t>(distance, 2);
    if (distance < least) {
      least = distance;
      nearest = candidate;
    }
  }
  return nearest;
}

std::string suggestion(std::string_view name, const std::vector<std::string>& known) {
  const auto nearest = nearest_name(name, known);
  return nearest ? " Did you mean " + in_quotes(*nearest) + "?" : "";
}

std::string listed(const std::vector<std::string>& names) {
  constexpr std::size_t most = 24;
  std::string text;
  for (std::size_t i = 0; i < std::min(names.size(), most); ++i)
    text += (i == 0 ? "" : ", ") + in_quotes(names[i]);
  return names.size() > most ? text + ", ..." : text;
}

}  // namespace colonnade
