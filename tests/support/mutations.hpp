// Damaged copies of a good file, the same in every run.
#pragma once

#include <random>
#include <string>

#include "colonnade/errors.hpp"

namespace colonnade {

/// Gives `read` so many copies of `good`, each with a few slips. Returns how many it refused with InputError.
template <class Reader>
int refused_mutations(const std::string& good, int copies, const Reader& read) {
  std::mt19937 random(1);
  int refused = 0;
  for (int copy = 0; copy < copies; ++copy) {
    std::string bytes = good;
    for (auto slips = 1 + random() % 3; slips > 0 && !bytes.empty(); --slips) {
      const std::size_t place = random() % bytes.size(), length = 1 + random() % 8, kind = random() % 8;
      if (kind == 0) {
        bytes.erase(place, length);
      } else if (kind == 1) {
        bytes.insert(place, good.substr(random() % good.size(), length));
      } else {
        bytes[place] = kind < 5 ? good[random() % good.size()] : static_cast<char>(random());
      }
    }
    try {
      read(bytes);
    } catch (const InputError&) {
      ++refused;
    }
  }
  return refused;
}

}  // namespace colonnade
