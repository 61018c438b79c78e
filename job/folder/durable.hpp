// Writing that survives a kill, a power cut and a full disk. Every failure is a RunError.
#pragma once

#include <filesystem>
#include <string_view>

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
  /// Writes all the bytes. Returns 0, or the error's code.
  int write(std::string_view bytes) const;

 private:
  int number_ = -1;
};

/// Throws "cannot ACTION FILE", with the meaning of the error's code and what would help.
[[noreturn]] void fail_to(const char* action, const std::filesystem::path& file, int code);

/// Makes the file if it is not there, and follows no link.
Descriptor open_to_append(const std::filesystem::path& file);

/// Replaces `file` in one step, once the new bytes are on the disk. With `keep_as`, the old file moves there.
void write_atomically(const std::filesystem::path& file, std::string_view bytes,
                      const std::filesystem::path& keep_as = {});

void make_folder(const std::filesystem::path& folder);

/// It is no error if the file is not there.
void remove_file(const std::filesystem::path& file);

}  // namespace colonnade
