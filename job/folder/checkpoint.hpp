// The format of checkpoint.bin, with its numbers little-endian:
//   "COLONNADE CHECKPOINT\n", version (4 bytes), header length (4), header (JSON), loop state, CRC-32 of all
//   that (4).
// Every version keeps the first two fields and the last, so that a newer file is told from a damaged one.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace colonnade {

inline constexpr std::uint32_t checkpoint_format_version = 1;

/// What a run has spent and seen, over all of its sessions.
struct Tally {
  double seconds = 0, setup_seconds = 0, iteration_seconds = 0;
  double peak_memory_bytes = 0;
  std::vector<std::string> warnings;
  bool operator==(const Tally&) const = default;
};

struct Checkpoint {
  std::uint32_t job_checksum = 0;
  Tally tally;
  std::string loop;  ///< Optimization::save.
  bool operator==(const Checkpoint&) const = default;
};

std::string encode_checkpoint(const Checkpoint& checkpoint);

/// Nothing, if the bytes are damaged. Throws InputError, which begins with `name`, for a newer format.
std::optional<Checkpoint> decode_checkpoint(std::string_view bytes, std::string_view name);

/// CRC-32, as in zip and PNG. `before` is the checksum of any bytes that came before.
std::uint32_t checksum(std::string_view bytes, std::uint32_t before = 0);

}  // namespace colonnade
