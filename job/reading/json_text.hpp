// JSON as people write it, and as we write it for them.
#pragma once

#include <filesystem>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>

namespace colonnade {

using Json = nlohmann::json;

/// Reads decoded text, with comments. Throws InputError, with `name`, the line and the column, for a syntax
/// error, a repeated key, or a file beyond the limits on nesting and size.
Json parse_json(std::string_view text, std::string_view name);

/// As Json::dump() writes it, which no other file then has to compile. Checkpoints hold a checksum of it.
std::string on_one_line(const Json& value);

/// Indented, with the plain values of an object first and each list of numbers on one line.
std::string format_json(const Json& value);

/// A value as a message shows it, cut short where it is long.
std::string brief_json(const Json& value);

/// Throws InputError unless `document` is an object whose "version" is from 1 to `newest`.
void require_version(const Json& document, int newest, std::string_view name);

/// The JSON of a file as people save it. Throws InputError.
Json read_json_file(const std::filesystem::path& file);
/// Nothing unless the file is there, is whole, and has a version.
std::optional<Json> read_versioned(const std::filesystem::path& file);

}  // namespace colonnade
