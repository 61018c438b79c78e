// Writing that survives a kill, a power cut and a full disk. Every failure is a RunError.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace colonnade {

/// An open file, closed with this object.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept { std::swap(number_, other.number_); }
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();
  int number() const { return number_; }

 private:
  int number_ = -1;
};

/// Replaces `file` in one step, once the new bytes are on the disk. With `keep_as`, the old file moves there.
void write_atomically(const std::filesystem::path& file, std::string_view bytes,
                      const std::filesystem::path& keep_as = {});

void make_folder(const std::filesystem::path& folder);

/// It is no error if the file is not there.
void remove_file(const std::filesystem::path& file);

/// A lock that the system lifts when the process ends, however it ends.
class FolderLock {
 public:
  FolderLock() = default;
  /// Throws InputError if the lock is taken.
  explicit FolderLock(const std::filesystem::path& folder);
  /// One, where the file system has no locks.
  const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  Descriptor file_;
  std::vector<std::string> warnings_;
};

}  // namespace colonnade
