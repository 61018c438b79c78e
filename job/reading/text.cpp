#include "job/reading/text.hpp"

#include <fmt/format.h>
#include <unicode/errorcode.h>
#include <unicode/ucnv.h>
#include <unicode/unistr.h>
#include <unicode/ustring.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <fstream>
#include <system_error>

#include "colonnade/errors.hpp"

namespace colonnade {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view byte_order_mark = "\uFEFF";

/// A library's detector judges by the statistics of letters, and tables have too few. Of 189 short files,
/// ICU 72's misread 9 and uchardet 0.0.7 82: ICU takes "# 20 °C" over rows of numbers in Windows-1252 for
/// UTF-16.
std::string encoding_of(icu::StringPiece bytes) {
  icu::ErrorCode status;
  const char* marked = ucnv_detectUnicodeSignature(bytes.data(), bytes.size(), nullptr, status);
  if (marked != nullptr) return marked;
  // Without a mark, UTF-16 shows in the zero half of its first character.
  if (bytes.size() >= 2 && (bytes.data()[0] == 0) != (bytes.data()[1] == 0))
    return bytes.data()[0] == 0 ? "UTF-16BE" : "UTF-16LE";
  u_strFromUTF8(nullptr, 0, nullptr, bytes.data(), bytes.size(), status);
  return status.get() == U_INVALID_CHAR_FOUND ? "windows-1252" : "UTF-8";
}

std::string to_utf8(std::string_view bytes, std::string_view name) {
  if (bytes.size() > INT32_MAX / 2) throw InputError(fmt::format("{}: the text is over 1 GiB.", name));
  if (bytes.starts_with(byte_order_mark)) bytes.remove_prefix(byte_order_mark.size());
  const std::string encoding = encoding_of(bytes);
  if (encoding == "UTF-8") return std::string(bytes);
  icu::ErrorCode status;
  const icu::LocalUConverterPointer converter(ucnv_open(encoding.c_str(), status));
  ucnv_setToUCallBack(converter.getAlias(), UCNV_TO_U_CALLBACK_STOP, nullptr, nullptr, nullptr, status);
  const icu::UnicodeString wide(bytes.data(), static_cast<int>(bytes.size()), converter.getAlias(), status);
  if (status.isFailure())
    throw InputError(
        fmt::format("{}: this {} file is damaged or cut short, or it is not text.", name, encoding));
  std::string text;
  wide.toUTF8String(text);
  return text;
}

void unify_line_ends(std::string& text) {
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && i + 1 < text.size() && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
}

bool controls_terminal(UChar32 code) {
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
  if (text.starts_with(byte_order_mark)) text.erase(0, byte_order_mark.size());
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
  // All of them begin with one of these two bytes.
  const auto may_be_sign = [](char byte) { return byte == '\xC2' || byte == '\xE2'; };
  while (!text.empty()) {
    const auto* sign = std::ranges::find_if(signs, [&](auto pair) { return text.starts_with(pair.first); });
    if (sign != std::end(signs)) {
      plain += sign->second;
      text.remove_prefix(sign->first.size());
    } else {
      const std::size_t run = std::find_if(text.begin() + 1, text.end(), may_be_sign) - text.begin();
      plain += text.substr(0, run);
      text.remove_prefix(run);
    }
  }
  return plain;
}

std::string printable(std::string_view text) {
  std::string shown;
  const auto* bytes = reinterpret_cast<const std::uint8_t*>(text.data());
  for (std::size_t begin = 0, end = 0; begin < text.size(); begin = end) {
    UChar32 code = 0;
    U8_NEXT(bytes, end, text.size(), code);
    if (code < 0) {
      shown += fmt::format("\\x{:02x}", fmt::join(bytes + begin, bytes + end, "\\x"));
    } else if (controls_terminal(code)) {
      shown += fmt::format("\\u{:04x}", code);
    } else {
      shown += text.substr(begin, end - begin);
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
  const auto is_blank = [](char c) { return c == ' ' || c == '\t' || c == '\n'; };
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

}  // namespace colonnade
