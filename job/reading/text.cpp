#include "job/reading/text.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <fstream>
#include <optional>
#include <system_error>

#include "colonnade/errors.hpp"

namespace colonnade {
namespace {

using namespace std::string_view_literals;

/// Windows-1252 differs from Latin-1 only in the bytes 0x80 to 0x9F.
constexpr std::array<char16_t, 32> windows_1252{
    0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0x008D, 0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178};

constexpr bool is_character(char32_t code) {
  return code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
}

void append_utf8(char32_t code, std::string& text) {
  const int tail = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<unsigned, 4> lead{0, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[tail] | (code >> (6 * tail)));
  for (int i = tail - 1; i >= 0; --i) text += static_cast<char>(0x80 | ((code >> (6 * i)) & 0x3F));
}

/// Takes one character from the front of `text`, or nothing where it is not valid UTF-8.
std::optional<char32_t> take_utf8(std::string_view& text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const std::size_t tail = lead < 0x80 ? 0 : lead < 0xE0 ? 1 : lead < 0xF0 ? 2 : 3;
  if ((lead & 0xC0) == 0x80 || lead > 0xF4 || text.size() <= tail) return {};
  char32_t code = tail == 0 ? lead : lead & (0x3F >> tail);
  for (std::size_t i = 1; i <= tail; ++i) {
    if ((text[i] & 0xC0) != 0x80) return {};
    code = code << 6 | (text[i] & 0x3F);
  }
  constexpr std::array<char32_t, 4> least{0, 0x80, 0x800, 0x10000};
  if (code < least[tail] || !is_character(code)) return {};
  text.remove_prefix(tail + 1);
  return code;
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    if (!take_utf8(text)) return false;
  }
  return true;
}

std::string from_windows_1252(std::string_view bytes) {
  std::string text;
  for (const unsigned char byte : bytes) {
    append_utf8(byte >= 0x80 && byte < 0xA0 ? windows_1252[byte - 0x80] : byte, text);
  }
  return text;
}

/// UTF-16 or UTF-32, by the `width` of a code unit in bytes.
std::string from_wide(std::string_view bytes, std::size_t width, bool big_endian, std::string_view name) {
  const auto broken = [&] {
    return InputError(
        fmt::format("{}: this UTF-{} file is damaged or cut short, or it is not text.", name, 8 * width));
  };
  const auto take_unit = [&] {
    if (bytes.size() < width) throw broken();
    char32_t unit = 0;
    for (std::size_t i = 0; i < width; ++i) {
      unit = unit << 8 | static_cast<unsigned char>(bytes[big_endian ? i : width - 1 - i]);
    }
    bytes.remove_prefix(width);
    return unit;
  };
  std::string text;
  while (!bytes.empty()) {
    char32_t code = take_unit();
    if (width == 2 && code >= 0xD800 && code < 0xDC00) {
      const char32_t low = take_unit();
      if (low < 0xDC00 || low > 0xDFFF) throw broken();
      code = 0x10000 + ((code - 0xD800) << 10) + (low - 0xDC00);
    }
    if (!is_character(code)) throw broken();
    append_utf8(code, text);
  }
  return text;
}

std::string to_utf8(std::string_view bytes, std::string_view name) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return from_wide(bytes, 4, false, name);
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return from_wide(bytes, 4, true, name);
  if (bytes.starts_with("\xFF\xFE")) return from_wide(bytes, 2, false, name);
  if (bytes.starts_with("\xFE\xFF")) return from_wide(bytes, 2, true, name);
  // Without a mark, UTF-16 shows in the zero half of its first character.
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0))
    return from_wide(bytes, 2, bytes[0] == 0, name);
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  return is_utf8(bytes) ? std::string(bytes) : from_windows_1252(bytes);
}

void unify_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && i + 1 < text.size() && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

bool controls_terminal(char32_t code) {
  return (code < 0x20 && code != '\n') || (code >= 0x7F && code < 0xA0) ||
         (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
}

}  // namespace

std::string read_bytes(const std::filesystem::path& file, std::size_t limit) {
  const auto unreadable = [&](const std::string& why) {
    return InputError(fmt::format("cannot read {}: {}.", file.string(), why));
  };
  std::error_code error;
  const auto status = std::filesystem::status(file, error);
  if (error) throw unreadable(error.message());
  if (is_directory(status)) throw unreadable("it is a folder, not a file");
  if (!is_regular_file(status)) throw unreadable("it is not a regular file");
  const auto size = std::filesystem::file_size(file, error);
  if (error) throw unreadable(error.message());
  if (size > limit) {
    throw unreadable(fmt::format("its size of {} bytes is over the limit of {} MiB", size, limit >> 20));
  }
  std::ifstream stream(file, std::ios::binary);
  if (!stream) throw unreadable(std::generic_category().message(errno));
  std::string bytes(size, '\0');
  if (!stream.read(bytes.data(), static_cast<std::streamsize>(size))) throw unreadable("it ended early");
  return bytes;
}

std::string decode_text(std::string_view bytes, std::string_view name) {
  std::string text = to_utf8(bytes, name);
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS.
  if (text.find('\0') != std::string::npos) {
    throw InputError(fmt::format("{}: this is a binary file, not text. Save it as plain text or CSV.", name));
  }
  unify_line_ends(text);
  return text;
}

std::string with_plain_signs(std::string_view text) {
  constexpr std::pair<std::string_view, char> signs[] = {
      {"\u2212", '-'}, {"\u2013", '-'}, {"\u00A0", ' '}, {"\u202F", ' '}};
  std::string plain;
  plain.reserve(text.size());
  while (!text.empty()) {
    const auto* sign = text.front() & 0x80
                           ? std::find_if(std::begin(signs), std::end(signs),
                                          [&](auto pair) { return text.starts_with(pair.first); })
                           : std::end(signs);
    plain += sign == std::end(signs) ? text.front() : sign->second;
    text.remove_prefix(sign == std::end(signs) ? 1 : sign->first.size());
  }
  return plain;
}

std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    if (const auto code = take_utf8(text)) {
      if (controls_terminal(*code)) {
        shown += fmt::format("\\u{:04x}", static_cast<unsigned>(*code));
      } else {
        append_utf8(*code, shown);
      }
    } else {
      shown += fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
      text.remove_prefix(1);
    }
  }
  return shown;
}

std::string in_quotes(std::string_view text) {
  constexpr std::size_t longest = 80;
  std::string line;
  for (const char letter : printable(text.substr(0, longest))) {
    line += letter == '\n' ? "\\n"sv : std::string_view(&letter, 1);
  }
  return fmt::format("\"{}{}\"", line, text.size() > longest ? "..." : "");
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view blanks = " \t\n";
  text.remove_prefix(std::min(text.find_first_not_of(blanks), text.size()));
  return text.substr(0, text.find_last_not_of(blanks) + 1);
}

}  // namespace colonnade
