// Saves values as bytes, or reads them back. One function lists a state's members for both directions, so
// the two cannot disagree. Numbers are little-endian, and a vector is its length followed by its items.
#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "colonnade/errors.hpp"

namespace colonnade {

static_assert(std::endian::native == std::endian::little, "checkpoints are little-endian");

class Archive {
 public:
  /// For writing.
  Archive() = default;
  /// For reading. Running out of bytes is an InputError.
  explicit Archive(std::string_view bytes) : reading_(true), unread_(bytes) {}

  /// Numbers, vectors, and types with a member exchange(Archive&).
  template <class... Values>
  void operator()(Values&... values) {
    (exchange(values), ...);
  }

  /// For what must hold of the values that were read.
  static void expect(bool holds) {
    if (!holds) throw InputError("the saved state of the optimizer is damaged, or belongs to another job");
  }
  bool exhausted() const { return unread_.empty(); }
  std::string written() && { return std::move(written_); }

 private:
  void copy(void* data, std::size_t size) {
    if (size == 0) return;
    if (!reading_) {
      written_.append(static_cast<const char*>(data), size);
      return;
    }
    expect(size <= unread_.size());
    std::memcpy(data, unread_.data(), size);
    unread_.remove_prefix(size);
  }

  template <class Value>
  void exchange(Value& value) {
    if constexpr (std::is_same_v<Value, bool>) {
      std::uint8_t byte = value ? 1 : 0;
      copy(&byte, 1);
      value = byte != 0;
    } else if constexpr (std::is_arithmetic_v<Value>) {
      copy(&value, sizeof value);
    } else {
      value.exchange(*this);
    }
  }

  template <class Item>
  void exchange(std::vector<Item>& items) {
    std::uint64_t count = items.size();
    exchange(count);
    if (reading_) {
      // Any item that is not a number holds at least a length.
      expect(count <= unread_.size() / (std::is_arithmetic_v<Item> ? sizeof(Item) : sizeof count));
      items.resize(count);
    }
    if constexpr (std::is_arithmetic_v<Item>) {
      copy(items.data(), count * sizeof(Item));
    } else {
      for (Item& item : items) exchange(item);
    }
  }

  bool reading_ = false;
  std::string_view unread_;
  std::string written_;
};

}  // namespace colonnade
