#include "core/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <exception>
#include <numeric>
#include <vector>

namespace colonnade {

void parallel_for(Index count, Index piece, const std::function<void(Index, Index)>& body) {
  const Index pieces = ceil_div(count, piece);
  if (pieces <= 1) {
    if (count > 0) body(0, count);
    return;
  }
  std::exception_ptr failure;
  std::atomic<bool> failed = false;
#pragma omp parallel for schedule(dynamic)
  for (Index i = 0; i < pieces; ++i) {
    try {
      if (!failed) body(i * piece, std::min(count, (i + 1) * piece));
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

Complex parallel_sum(Index count, Index piece, const std::function<Complex(Index, Index)>& body) {
  std::vector<Complex> parts(ceil_div(count, piece));
  parallel_for(count, piece, [&](Index begin, Index end) { parts[begin / piece] = body(begin, end); });
  return std::accumulate(parts.begin(), parts.end(), Complex{});
}

}  // namespace colonnade
