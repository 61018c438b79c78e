#include "core/machine/pages.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <cstring>
#include <mutex>
#include <new>
#include <vector>

#include "core/machine/parallel.hpp"

namespace colonnade::pages {
namespace {

/// Each moved page is a mapping of its own, and Linux allows a process 65,530 of those.
constexpr std::size_t most_pages = 16384;

/// The address space belongs to the whole process, so this does too. No result depends on it.
struct Pool {
  std::mutex mutex;
  std::vector<char*> spare;
  std::size_t in_use = 0;
  int recyclers = 0;
};

Pool& pool() {
  static Pool shared;
  return shared;
}

std::size_t count_of(std::size_t bytes) {
  return (bytes + huge - 1) / huge;
}

/// Aligned to a huge page, or null.
char* reserve(std::size_t bytes) {
  void* mapped = mmap(nullptr, bytes + huge, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return nullptr;
  const std::size_t lead = -reinterpret_cast<std::uintptr_t>(mapped) % huge;
  char* memory = static_cast<char*>(mapped) + lead;
  if (lead > 0) munmap(mapped, lead);
  munmap(memory + bytes, huge - lead);
#ifdef MADV_HUGEPAGE
  madvise(memory, bytes, MADV_HUGEPAGE);  // Only advice: small pages work too.
#endif
  return memory;
}

bool move_page([[maybe_unused]] char* from, [[maybe_unused]] char* to) {
#ifdef MREMAP_FIXED
  return mremap(from, huge, huge, MREMAP_MAYMOVE | MREMAP_FIXED, to) != MAP_FAILED;
#else
  return false;
#endif
}

}  // namespace

void* take(std::size_t bytes, bool cleared) {
  const std::size_t count = count_of(bytes);
  char* memory = reserve(count * huge);
  if (memory == nullptr) {
    release_spare();
    memory = reserve(count * huge);
  }
  if (memory == nullptr) throw std::bad_alloc();

  std::size_t moved = 0;
  {
    Pool& shared = pool();
    const std::lock_guard lock(shared.mutex);
    shared.in_use += count;
    for (; moved < count && !shared.spare.empty(); shared.spare.pop_back()) {
      if (move_page(shared.spare.back(), memory + moved * huge)) {
        ++moved;
      } else {
        munmap(shared.spare.back(), huge);
      }
    }
  }
  parallel_for(cleared ? static_cast<Index>(moved) : 0, 1,
               [&](Index page, Index) { std::memset(memory + page * huge, 0, huge); });
  return memory;
}

void give_back(void* memory, std::size_t bytes) {
  const std::size_t count = count_of(bytes);
  Pool& shared = pool();
  const std::lock_guard lock(shared.mutex);
  if (shared.recyclers > 0 && shared.in_use + shared.spare.size() <= most_pages) {
    for (std::size_t i = 0; i < count; ++i) shared.spare.push_back(static_cast<char*>(memory) + i * huge);
  } else {
    munmap(memory, count * huge);
  }
  shared.in_use -= count;
}

void release_spare() {
  const std::lock_guard lock(pool().mutex);
  for (char* page : pool().spare) munmap(page, huge);
  pool().spare.clear();
}

Recycling::Recycling() {
  const std::lock_guard lock(pool().mutex);
  pool().spare.reserve(most_pages);  // So that freeing never allocates.
  ++pool().recyclers;
}

Recycling::~Recycling() {
  {
    const std::lock_guard lock(pool().mutex);
    --pool().recyclers;
  }
  release_spare();
}

}  // namespace colonnade::pages
