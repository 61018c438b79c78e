// Making a start can take many solves. This lets its caller follow them, stop them and limit their time.
#pragma once

#include <chrono>
#include <cmath>
#include <functional>
#include <string>
#include <thread>

namespace colonnade {

class StartProgress {
 public:
  /// `poll` may throw to stop the work, and `note` hears of the progress. Either may be empty. Both are
  /// called on this thread alone.
  explicit StartProgress(std::function<void()> poll = {}, std::function<void(const std::string&)> note = {},
                         double seconds = HUGE_VAL)
      : poll_(std::move(poll)), note_(std::move(note)), allowed_seconds_(seconds) {}

  /// Any thread may call it, and one should before each solve.
  void poll() const;
  /// Names what is being done, and the share of it that is done.
  void report(const char* stage, double share) const;
  /// The share of the allowed time that has passed. Once it is out, a search ends with the best that it has.
  double spent() const { return seconds() / allowed_seconds_; }
  bool is_out_of_time() const { return spent() >= 1; }

 private:
  using Clock = std::chrono::steady_clock;
  double seconds() const { return std::chrono::duration<double>(Clock::now() - begun_).count(); }

  std::function<void()> poll_;
  std::function<void(const std::string&)> note_;
  double allowed_seconds_;
  Clock::time_point begun_ = Clock::now();
  std::thread::id owner_ = std::this_thread::get_id();
  mutable std::string message_;
  mutable double noted_at_ = 0;
};

}  // namespace colonnade
