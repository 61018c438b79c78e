// Costly values that several solves have in common, such as the modes of a cross-section in a sweep.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <mutex>
#include <vector>

namespace colonnade {

/// Safe to use from many threads. A value must depend on its key alone, so that no result depends on what
/// happens to be kept. When the store is full, the oldest values go.
class Store {
 public:
  using Key = std::vector<double>;

  explicit Store(double most_bytes) : most_bytes_(most_bytes) {}

  /// Null if it is not there.
  std::shared_ptr<const void> find(const Key& key) const {
    const std::lock_guard lock(mutex_);
    const auto found = entries_.find(key);
    return found == entries_.end() ? nullptr : found->second.value;
  }
  void keep(Key key, std::shared_ptr<const void> value, double bytes) {
    const std::lock_guard lock(mutex_);
    const auto [entry, is_new] = entries_.try_emplace(std::move(key), Entry{std::move(value), bytes});
    if (!is_new) return;
    by_age_.push_back(entry);
    for (bytes_ += bytes; bytes_ > most_bytes_ && !by_age_.empty(); by_age_.pop_front()) {
      bytes_ -= by_age_.front()->second.bytes;
      entries_.erase(by_age_.front());
    }
  }

 private:
  struct Entry {
    std::shared_ptr<const void> value;
    double bytes = 0;
  };

  const double most_bytes_;
  mutable std::mutex mutex_;
  std::map<Key, Entry> entries_;
  std::deque<std::map<Key, Entry>::iterator> by_age_;
  double bytes_ = 0;
};

}  // namespace colonnade
