// Threaded loops that carry exceptions out, and whose sums do not depend on the number of threads.
#pragma once

#include <functional>

#include "core/numbers.hpp"

namespace colonnade {

/// Calls body(begin, end) for each piece of [0, count), at most `piece` long, on all threads.
void parallel_for(Index count, Index piece, const std::function<void(Index, Index)>& body);

/// The same, adding up what `body` returns, in order.
Complex parallel_sum(Index count, Index piece, const std::function<Complex(Index, Index)>& body);

}  // namespace colonnade
