// Huge pages for large buffers. Pages that are new to a process cost it a quarter of an iteration, so
// while an optimization runs, freed ones are moved into the next buffer, whatever its size. The process
// therefore never holds more than its buffers have needed at one time.
#pragma once

#include <cstddef>

namespace colonnade::pages {

inline constexpr std::size_t huge = std::size_t{2} << 20;

/// Throws std::bad_alloc.
void* take(std::size_t bytes, bool cleared = true);
void give_back(void* memory, std::size_t bytes);

/// Returns the spare pages to the system, before work that allocates in other ways.
void release_spare();

/// Freed pages are kept only while one of these is alive.
class Recycling {
 public:
  Recycling();
  Recycling(const Recycling&) = delete;
  Recycling& operator=(const Recycling&) = delete;
  ~Recycling();
};

}  // namespace colonnade::pages
