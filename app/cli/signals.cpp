#include "app/cli/signals.hpp"

#include <unistd.h>

#include <array>
#include <csignal>

#include "colonnade/errors.hpp"
#include "job/reading/text.hpp"

namespace colonnade {
namespace {

constexpr unsigned grace_seconds = 3;

// A signal handler can reach nothing but globals, and may not allocate.
volatile std::sig_atomic_t caught = 0;
std::array<char, 8192> last_words{};
std::size_t last_words_length = 0;

extern "C" void on_signal(int number) {
  if (caught == 0) {
    caught = number;
    alarm(grace_seconds);
    return;
  }
  // Tools such as timeout and mpirun send one request to stop twice.
  if (number != SIGALRM) return;
  [[maybe_unused]] const auto written = write(STDERR_FILENO, last_words.data(), last_words_length);
  _exit(signal_exit_offset + caught);
}

}  // namespace

void catch_signals(const std::string& farewell) {
  last_words_length = ("\n" + printable(farewell) + "\n").copy(last_words.data(), last_words.size());
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGINT, SIGTERM, SIGALRM}) sigaction(number, &action, nullptr);
  // Under nohup a hang-up is ignored, and must stay so.
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) sigaction(SIGHUP, &action, nullptr);
  // A log that nobody reads any more must not end a run, and a file size limit is a full disk like any other.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

void poll_signals() {
  if (caught != 0) throw Interrupted(std::string(trimmed({last_words.data(), last_words_length})));
}

int caught_signal() {
  return caught;
}

}  // namespace colonnade
