// Random numbers that are the same with every standard library, whose distributions are not.
#pragma once

#include <cmath>
#include <cstdint>
#include <random>

namespace colonnade {

class Draws {
 public:
  explicit Draws(std::uint64_t seed) : generator_(seed) {}
  /// Uniform in [-1, 1), from the generator's top 53 bits.
  double next() { return std::ldexp(static_cast<double>(generator_() >> 11U), -52) - 1; }

 private:
  std::mt19937_64 generator_;
};

}  // namespace colonnade
