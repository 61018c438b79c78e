#include "core/buffer.hpp"

#include <sys/mman.h>

#include <cstring>
#include <new>

namespace colonnade {
namespace {

constexpr std::size_t huge_page = std::size_t{2} << 20;
constexpr std::align_val_t widest_vector{64};

}  // namespace

Buffer::Buffer(std::size_t bytes) {
  if (bytes == 0) return;
  void* memory = nullptr;
  if (bytes < huge_page) {
    memory = std::memset(::operator new(bytes, widest_vector), 0, bytes);
  } else {
    memory = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
    madvise(memory, bytes, MADV_HUGEPAGE);  // Only advice: small pages work too.
#endif
  }
  memory_ = {memory, Release{bytes}};
}

void Buffer::Release::operator()(void* memory) const {
  if (bytes < huge_page) {
    ::operator delete(memory, widest_vector);
  } else {
    munmap(memory, bytes);
  }
}

}  // namespace colonnade
