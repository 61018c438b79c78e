#include "job/keys/input_files.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "colonnade/errors.hpp"
#include "job/reading/json_options.hpp"
#include "job/reading/names.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

constexpr std::string_view copy_prefix = "inputs/copy-";

std::string copy_name(std::size_t number, const std::filesystem::path& file) {
  constexpr std::size_t longest = 40;
  const auto is_odd = [](char c) {
    return (c < 'a' || c > 'z') && (c < 'A' || c > 'Z') && (c < '0' || c > '9') && c != '.' && c != '-';
  };
  std::string name = file.filename().string();
  name.erase(0, name.size() - std::min(name.size(), longest));
  std::ranges::replace_if(name, is_odd, '_');
  return fmt::format("{}{}-{}", copy_prefix, number, name);
}

std::filesystem::path locate_input(const std::filesystem::path& base, std::string name) {
  const std::filesystem::path as_written = base / name;
  // A job from Windows parts its folders with backslashes.
  std::replace(name.begin(), name.end(), '\\', '/');
  std::error_code ignored;
  return !exists(as_written, ignored) && exists(base / name, ignored) ? base / name : as_written;
}

}  // namespace

InputBytes InputFiles::read_raw(const JsonOptions& owner, std::size_t limit) {
  const std::string name = owner.text("file");
  owner.require(name.find('\0') == std::string::npos, "file", "must be a path");
  const std::filesystem::path file = locate_input(base_, name);
  if (!known_.contains(file)) {
    try {
      files_.push_back({copy_name(files_.size(), file), read_bytes(file, limit), file});
    } catch (const InputError& error) {
      owner.refuse("file", fmt::format("we {} A path is relative to the job file", error.what()));
    }
    known_[file] = files_.size() - 1;
  }
  const InputFile& input = files_[known_[file]];
  bytes_read_ += input.bytes.size();
  owner.require(
      bytes_read_ <= limits::input_bytes, "file",
      fmt::format("the job's files together are over the limit of {} MiB", limits::input_bytes >> 20));
  owner.replace("file", input.copy);
  return {file.string(), input.bytes};
}

InputText InputFiles::read(const JsonOptions& owner, std::size_t limit) {
  const InputBytes file = read_raw(owner, limit);
  return {file.name, decode_text(file.bytes, file.name)};
}

std::vector<InputFile> InputFiles::take() {
  std::move(derived_.begin(), derived_.end(), std::back_inserter(files_));
  return std::move(files_);
}

bool has_ending(const std::string& name, std::initializer_list<std::string_view> endings) {
  const std::string plain = folded(name);
  return std::ranges::any_of(endings, [&](std::string_view ending) { return plain.ends_with(ending); });
}

bool is_json(std::string_view text, const std::string& name) {
  return has_ending(name, {".json"}) || trimmed(text).substr(0, 1).find_first_of("{[/") == 0;
}

bool is_input_copy(const std::string& path) {
  return path.starts_with(copy_prefix) && path.find('/', copy_prefix.size()) == path.npos;
}

std::string shape_copy_name(std::size_t number) {
  return fmt::format("{}shape-{}.csv", copy_prefix, number);
}

}  // namespace colonnade
