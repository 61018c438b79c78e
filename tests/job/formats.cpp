#include <doctest/doctest.h>

#include <algorithm>
#include <random>

#include "job/folder/checkpoint.hpp"
#include "job/folder/design_file.hpp"

using namespace colonnade;

TEST_CASE("the checksum is the standard CRC-32") {
  CHECK(checksum("123456789") == 0xCBF43926);
  CHECK(checksum("6789", checksum("12345")) == 0xCBF43926);
}

TEST_CASE("checkpoints round-trip, and any flipped bit or cut is noticed") {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> real(0, 1e4);
  for (int trial = 0; trial < 10; ++trial) {
    Checkpoint checkpoint{static_cast<std::uint32_t>(random()),
                          {real(random), real(random), real(random), real(random), {"a \"b\"\n"}},
                          {}};
    checkpoint.loop.resize(random() % 200);
    for (char& byte : checkpoint.loop) byte = static_cast<char>(random());
    const std::string bytes = encode_checkpoint(checkpoint);
    CHECK((decode_checkpoint(bytes, "file") == checkpoint));
    for (std::size_t i = 0; i < bytes.size(); ++i) {
      std::string flipped = bytes;
      flipped[i] = static_cast<char>(flipped[i] ^ (1 << (random() % 8)));
      CHECK_FALSE(decode_checkpoint(flipped, "file"));
      CHECK_FALSE(decode_checkpoint(bytes.substr(0, i), "file"));
    }
  }
}

TEST_CASE("designs round-trip bit for bit") {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> place(-5000, 5000);
  Edges edges{std::vector<double>(1000), {}};
  for (double& edge : edges[0]) edge = place(random);
  std::sort(edges[0].begin(), edges[0].end());
  Problem problem;
  problem.regions.resize(2);
  CHECK(parse_design(format_design(edges, {"pillars", "lattice"}, "nm", problem), "file", 1e-3) == edges);
}
