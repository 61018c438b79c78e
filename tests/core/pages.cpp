#include "core/machine/pages.hpp"

#include <doctest/doctest.h>

#include <algorithm>

#include "core/machine/buffer.hpp"

using namespace colonnade;

TEST_CASE("recycled pages come back as zeros, and leave other buffers alone") {
  const pages::Recycling recycling;
  const auto holds = [](const Buffer& buffer, char value) {
    return std::count(buffer.as<char>(), buffer.as<char>() + buffer.bytes(), value) ==
           static_cast<long>(buffer.bytes());
  };
  Buffer earlier;
  for (const std::size_t megabytes : {9, 3, 5, 17, 2, 1, 11}) {
    Buffer buffer((megabytes << 20) + 123);
    CHECK(holds(buffer, 0));
    std::fill_n(buffer.as<char>(), buffer.bytes(), 7);
    CHECK(holds(earlier, 7));
    earlier = std::move(buffer);
  }
}
