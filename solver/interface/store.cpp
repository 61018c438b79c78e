#include "solver/interface/store.hpp"

namespace colonnade {

std::shared_ptr<const void> Store::find(const Key& key) const {
  const std::lock_guard lock(mutex_);
  const auto found = entries_.find(key);
  return found == entries_.end() ? nullptr : found->second.value;
}

void Store::keep(Key key, std::shared_ptr<const void> value, double bytes) {
  const std::lock_guard lock(mutex_);
  const auto [entry, is_new] = entries_.try_emplace(std::move(key), Entry{std::move(value), bytes});
  if (!is_new) return;
  by_age_.push_back(entry);
  for (bytes_ += bytes; bytes_ > most_bytes_ && !by_age_.empty(); by_age_.pop_front()) {
    bytes_ -= by_age_.front()->second.bytes;
    entries_.erase(by_age_.front());
  }
}

}  // namespace colonnade
