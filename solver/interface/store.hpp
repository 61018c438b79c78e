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
  std::shared_ptr<const void> find(const Key& key) const;
  void keep(Key key, std::shared_ptr<const void> value, double bytes);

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
