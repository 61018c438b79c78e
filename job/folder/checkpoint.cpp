#include "job/folder/checkpoint.hpp"

#include <zlib.h>

#include <nlohmann/json.hpp>

#include "colonnade/errors.hpp"
#include "job/reading/json_text.hpp"

namespace colonnade {
namespace {

constexpr std::string_view signature = "COLONNADE CHECKPOINT\n";
constexpr std::size_t word_bytes = 4;

void append_word(std::size_t word, std::string& bytes) {
  for (std::size_t i = 0; i < word_bytes; ++i) bytes += static_cast<char>(word >> (8 * i));
}

std::uint32_t word_at(std::string_view bytes, std::size_t offset) {
  std::uint32_t word = 0;
  for (std::size_t i = word_bytes; i-- > 0;) word = word << 8 | static_cast<unsigned char>(bytes[offset + i]);
  return word;
}

}  // namespace

std::uint32_t checksum(std::string_view bytes, std::uint32_t before) {
  if (bytes.empty()) return before;
  return static_cast<std::uint32_t>(
      crc32_z(before, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()));
}

std::string encode_checkpoint(const Checkpoint& checkpoint) {
  const Tally& tally = checkpoint.tally;
  const std::string header = format_json({{"job_checksum", checkpoint.job_checksum},
                                          {"seconds", tally.seconds},
                                          {"setup_seconds", tally.setup_seconds},
                                          {"iteration_seconds", tally.iteration_seconds},
                                          {"peak_memory_bytes", tally.peak_memory_bytes},
                                          {"warnings", tally.warnings}});
  std::string bytes(signature);
  append_word(checkpoint_format_version, bytes);
  append_word(header.size(), bytes);
  bytes += header;
  bytes += checkpoint.loop;
  append_word(checksum(bytes), bytes);
  return bytes;
}

std::optional<Checkpoint> decode_checkpoint(std::string_view bytes, std::string_view name) {
  constexpr std::size_t header_start = signature.size() + 2 * word_bytes;
  if (bytes.size() < header_start + word_bytes || !bytes.starts_with(signature)) return {};
  const std::string_view body = bytes.substr(0, bytes.size() - word_bytes);
  if (checksum(body) != word_at(bytes, body.size())) return {};
  require_version({{"version", word_at(body, signature.size())}}, checkpoint_format_version, name);
  const std::size_t length = word_at(body, signature.size() + word_bytes);
  if (length > body.size() - header_start) return {};
  try {
    const Json header = parse_json(body.substr(header_start, length), name);
    if (!header.at("job_checksum").is_number_unsigned()) return {};
    return Checkpoint{header.at("job_checksum"),
                      {header.at("seconds"), header.at("setup_seconds"), header.at("iteration_seconds"),
                       header.at("peak_memory_bytes"), header.at("warnings")},
                      std::string(body.substr(header_start + length))};
  } catch (const Json::exception&) {
    return {};
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace colonnade
