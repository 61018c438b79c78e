#include "core/machine/buffer.hpp"

#include <cstring>
#include <new>

#include "core/machine/pages.hpp"

namespace colonnade {
namespace {

constexpr std::align_val_t widest_vector{64};

}  // namespace

Buffer::Buffer(std::size_t bytes, bool cleared) {
  if (bytes == 0) return;
  void* memory = bytes < pages::huge ? ::operator new(bytes, widest_vector) : pages::take(bytes, cleared);
  if (cleared && bytes < pages::huge) std::memset(memory, 0, bytes);
  memory_ = {memory, Release{bytes}};
}

void Buffer::Release::operator()(void* memory) const {
  if (bytes < pages::huge) {
    ::operator delete(memory, widest_vector);
  } else {
    pages::give_back(memory, bytes);
  }
}

}  // namespace colonnade
