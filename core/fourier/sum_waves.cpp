// The sum of plane_sum.hpp from start to end, on all threads and in bounded memory.
#include <omp.h>

#include <numeric>

#include "core/fourier/plane_sum.hpp"
#include "core/machine/buffer.hpp"
#include "core/machine/parallel.hpp"

namespace colonnade {
namespace {

/// In quads, which is 512 MB. Places that need a larger grid are summed in halves.
constexpr Index largest_store = 1 << 24;
/// The quads of the terms that are made before they are added, which stay in the cache, and the pieces in
/// which threads share them.
constexpr Index batch_quads = 1 << 16, batch_pieces = 32;

std::vector<Quad> summed_in_halves(const Places& places, const WaveTerms& terms, double tolerance,
                                   const std::function<void()>& poll) {
  const Box box = places.bounds();
  const bool is_wide = box.x.length() >= box.y.length();
  std::vector<Quad> sums(places.points.size() * terms.width);
  for (const bool lower : {true, false}) {
    std::vector<Point> half;
    std::vector<Index> numbers;
    for (Index i = 0; i < std::ssize(places.points); ++i) {
      const Point point = places.points[i];
      if ((is_wide ? point.x < box.x.middle() : point.y < box.y.middle()) != lower) continue;
      half.push_back(point);
      numbers.push_back(i);
    }
    const std::vector<Quad> found = sum_waves({half, places.step}, terms, tolerance, poll);
    for (Index i = 0; i < std::ssize(numbers); ++i)
      std::copy_n(&found[i * terms.width], terms.width, &sums[numbers[i] * terms.width]);
  }
  return sums;
}

}  // namespace

std::vector<Quad> sum_waves(const Places& places, const WaveTerms& terms, double tolerance,
                            const std::function<void()>& poll) {
  const Index lots = std::ssize(terms.lot_sizes), width = terms.width;
  std::vector<Index> starts(lots + 1);
  std::partial_sum(terms.lot_sizes.begin(), terms.lot_sizes.end(), starts.begin() + 1);
  const PlaneSum sum(places, terms.band, static_cast<double>(starts.back()), width, tolerance);
  if (!sum.is_direct() && sum.store_size() > largest_store)
    return summed_in_halves(places, terms, tolerance, poll);

  std::vector<Quad> sums(places.points.size() * width), amplitudes;
  Buffer grid(sum.is_direct() ? 0 : sum.store_size() * sizeof(Quad));
  Quad* store = sum.is_direct() ? sums.data() : grid.as<Quad>();
  std::vector<Point> k;
  // Each cell gets its terms in the same order, whichever part holds it.
  const Index parts = omp_in_parallel() != 0 ? 1 : omp_get_max_threads();
  for (Index first = 0, last = 0; first < lots; first = last) {
    if (poll) poll();
    while (last < lots && (starts[last] - starts[first]) * width < batch_quads) ++last;
    k.resize(starts[last] - starts[first]);
    amplitudes.resize(k.size() * width);
    parallel_for(last - first, ceil_div(last - first, batch_pieces), [&](Index begin, Index end) {
      for (Index lot = first + begin; lot < first + end; ++lot) {
        const Index offset = starts[lot] - starts[first], size = terms.lot_sizes[lot];
        const std::span<Point> own = std::span(k).subspan(offset, size);
        terms.fill(lot, own, std::span(amplitudes).subspan(offset * width, size * width));
        sum.prepare(own, amplitudes.data() + offset * width);
      }
    });
    parallel_for(parts, 1, [&](Index part, Index) { sum.add(k, amplitudes.data(), store, part, parts); });
  }
  if (!sum.is_direct()) sum.finish(store, sums.data());
  return sums;
}

}  // namespace colonnade
