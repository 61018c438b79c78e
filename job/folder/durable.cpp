#include "job/folder/durable.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>

#include "colonnade/errors.hpp"
#include "core/draft.hpp"

namespace colonnade {
namespace {

constexpr mode_t file_mode = 0666;

/// Returns 0, or the error's code.
int write_new(const std::filesystem::path& file, std::string_view bytes) {
  // A new file, so that a link left under this name cannot lead the write elsewhere.
  ::unlink(file.c_str());
  const Descriptor out(::open(file.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, file_mode));
  if (out.number() < 0) return errno;
  if (const int code = out.write(bytes); code != 0) return code;
  return ::fsync(out.number()) == 0 || errno == EINVAL ? 0 : errno;
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) ::close(number_);
}

int Descriptor::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(number_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return 0;
}

void fail_to(const char* action, const std::filesystem::path& file, int code) {
  const char* help = code == ENOSPC || code == EDQUOT || code == EFBIG
                         ? " Free some space on the disk, or move the folder."
                     : code == EACCES || code == EROFS ? " The folder must not be read-only."
                                                       : "";
  throw RunError(
      fmt::format("cannot {} {}: {}.{}", action, file.string(), std::generic_category().message(code), help));
}

Descriptor open_to_append(const std::filesystem::path& file) {
  Descriptor opened(::open(file.c_str(), O_RDWR | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, file_mode));
  if (opened.number() < 0) fail_to("write", file, errno);
  return opened;
}

void write_atomically(const std::filesystem::path& file, std::string_view bytes,
                      const std::filesystem::path& keep_as) {
  const std::filesystem::path draft = draft_of(file);
  int code = write_new(draft, bytes);
  if (code == 0 && !keep_as.empty() && std::rename(file.c_str(), keep_as.c_str()) != 0 && errno != ENOENT)
    code = errno;
  if (code == 0 && std::rename(draft.c_str(), file.c_str()) != 0) code = errno;
  if (code != 0) {
    ::unlink(draft.c_str());
    fail_to("write", file, code);
  }
  // The new name is durable once its folder is flushed. Some file systems cannot do that, and need not.
  const Descriptor folder(::open((file.parent_path() / ".").c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  if (folder.number() >= 0) ::fsync(folder.number());
}

void make_folder(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error == std::errc::not_a_directory || error == std::errc::file_exists) {
    throw InputError(fmt::format("{} cannot be a folder, since a file is in its way.", folder.string()));
  }
  if (error) fail_to("make the folder", folder, error.value());
}

void remove_file(const std::filesystem::path& file) {
  if (::unlink(file.c_str()) != 0 && errno != ENOENT) fail_to("remove", file, errno);
}

}  // namespace colonnade
