// Matching the names that people type against those that we know.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace colonnade {

/// In Unicode's NFKC_Casefold form, which has lower case, and plain forms for wide and raised characters. It
/// has no outer blanks, "u" for the micro sign, and "_" for a hyphen, a minus sign or a space.
std::string folded(std::string_view name);

/// The known name that equals `name`, or else the only one that does so when both are folded.
std::optional<std::string> match_name(std::string_view name, const std::vector<std::string>& known);

/// The known name that `name` is probably a slip for.
std::optional<std::string> nearest_name(std::string_view name, const std::vector<std::string>& known);

/// ` Did you mean "nearest"?`, or nothing.
std::string suggestion(std::string_view name, const std::vector<std::string>& known);

/// `"a", "b", "c"`, cut short where the list is long.
std::string listed(const std::vector<std::string>& names);

}  // namespace colonnade
