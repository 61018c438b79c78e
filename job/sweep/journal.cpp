#include "job/sweep/journal.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "job/reading/json_text.hpp"

namespace colonnade {
namespace {

constexpr int journal_format_version = 1;
constexpr mode_t file_mode = 0666;

}  // namespace

Journal::Journal(std::filesystem::path file, const std::function<void(const PointOutcome&)>& visit)
    : file_(std::move(file)),
      out_(::open(file_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, file_mode)) {
  if (out_.number() < 0) fail();
  std::ifstream in(file_, std::ios::binary);
  off_t whole = 0;
  // A line that runs into the end of the file has no line end, and is torn.
  for (std::string line; std::getline(in, line) && !in.eof(); whole += std::ssize(line) + 1) {
    if (whole == 0) {
      const Json head = Json::parse(line, nullptr, /*allow_exceptions=*/false);
      if (head.contains("version")) require_version(head, journal_format_version, file_.string());
    } else if (const auto outcome = parse_outcome(line)) {
      visit(*outcome);
    }
  }
  if (!in.eof()) throw RunError(fmt::format("cannot read {}.", file_.string()));
  if (::ftruncate(out_.number(), whole) != 0) fail();
  if (whole == 0) append(Json{{"version", journal_format_version}}.dump() + '\n');
}

void Journal::append(std::string_view lines) const {
  while (!lines.empty()) {
    const ssize_t written = ::write(out_.number(), lines.data(), lines.size());
    if (written < 0 && errno != EINTR) fail();
    if (written > 0) lines.remove_prefix(static_cast<std::size_t>(written));
  }
}

void Journal::flush() const {
  if (::fdatasync(out_.number()) != 0 && errno != EINVAL) fail();
}

void Journal::fail() const {
  const int code = errno;
  throw RunError(fmt::format("cannot write {}: {}.", file_.string(), std::generic_category().message(code)));
}

}  // namespace colonnade
