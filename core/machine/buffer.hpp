// Large zeroed arrays, aligned for any vector instruction.
#pragma once

#include <cstddef>
#include <memory>

namespace colonnade {

/// Zeroed memory. Large blocks come straight from the system, in huge pages where it has them: they cost
/// nothing until touched, and go back to the system when freed.
class Buffer {
 public:
  Buffer() = default;
  explicit Buffer(std::size_t bytes) : Buffer(bytes, true) {}
  /// For memory that is written before it is read. Clearing it would cost a pass of its own.
  static Buffer uncleared(std::size_t bytes) { return {bytes, false}; }

  std::size_t bytes() const { return memory_ ? memory_.get_deleter().bytes : 0; }
  template <class T>
  T* as() {
    return static_cast<T*>(memory_.get());
  }
  template <class T>
  const T* as() const {
    return static_cast<const T*>(memory_.get());
  }

 private:
  Buffer(std::size_t bytes, bool cleared);

  struct Release {
    std::size_t bytes;
    void operator()(void* memory) const;
  };
  std::unique_ptr<void, Release> memory_{nullptr, Release{0}};
};

}  // namespace colonnade
