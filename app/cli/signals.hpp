// Turns Ctrl-C, SIGTERM and SIGHUP into an orderly stop.
#pragma once

#include <string>

namespace colonnade {

/// A shell reports a process that a signal has ended by this plus the signal's number.
inline constexpr int signal_exit_offset = 128;

/// From now on a signal makes `poll_signals` throw. If the work does not poll within a few seconds, the
/// process prints `farewell` and ends at once, which every file is written to survive.
void catch_signals(const std::string& farewell);

/// Throws Interrupted, with the farewell, once a signal has come.
void poll_signals();

int caught_signal();

}  // namespace colonnade
