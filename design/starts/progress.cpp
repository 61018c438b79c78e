#include "design/starts/progress.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace colonnade {

StartProgress::StartProgress(std::function<void()> poll, std::function<void(const std::string&)> note,
                             double seconds)
    : poll_(std::move(poll)), note_(std::move(note)), allowed_seconds_(seconds) {}

void StartProgress::poll() const {
  if (std::this_thread::get_id() != owner_) return;
  if (poll_) poll_();
  // A quicker start goes without a word.
  constexpr double seconds_between_notes = 1;
  if (!note_ || message_.empty() || seconds() < noted_at_ + seconds_between_notes) return;
  noted_at_ = seconds();
  note_(message_);
}

void StartProgress::report(const char* stage, double share) const {
  if (std::this_thread::get_id() != owner_) return;
  message_ = fmt::format("Making the start: {}, {:.0f}% done.", stage,
                         100 * std::min(1.0, std::max(share, spent())));
  poll();
}

}  // namespace colonnade
