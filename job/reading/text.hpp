// The one place where a user's bytes become text, and where text is made safe to show.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace colonnade {

/// The contents of a regular file of at most `limit` bytes. Throws InputError.
std::string read_bytes(const std::filesystem::path& file, std::size_t limit);

/// UTF-8 with "\n" line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a byte-order mark.
/// Throws InputError, which begins with `name`, for what is not text.
std::string decode_text(std::string_view bytes, std::string_view name);

/// Replaces the typographic minus signs and spaces that come with pasted numbers.
std::string with_plain_signs(std::string_view text);

/// `text` with control characters, direction overrides and broken UTF-8 written as escapes. Line ends stay.
std::string printable(std::string_view text);

/// A user's name or value for a message: on one line, in quotes, and cut short where it is long.
std::string in_quotes(std::string_view text);

std::string_view trimmed(std::string_view text);

}  // namespace colonnade
