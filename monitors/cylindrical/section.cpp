#include "monitors/cylindrical/section.hpp"

#include <algorithm>
#include <cmath>

#include "core/polarization.hpp"

namespace colonnade {
namespace {

/// For each wavelength in the densest layer. With its ends corrected, the midpoint rule then errs by 1e-4.
constexpr double samples_per_wavelength = 24;
constexpr std::array end_weights{2.0 / 24, -3.0 / 24, 1.0 / 24};
constexpr Index fewest_samples = 16, flux_samples_together = 1 << 19;

/// For a segment within one layer. The normal is its direction turned anticlockwise.
double flux_in_layer(TotalField& field, Point from, Point to) {
  const SolvedCase& solved = field.solved();
  const double index = std::max(1.0, highest_index(solved.medium, field.modes()));
  double spacing = solved.medium.wavelength / (index * samples_per_wavelength);
  if (from.y != to.y || field.is_near(from.y)) spacing = std::min(spacing, solved.footprint().spacing);
  const double length = std::hypot(to.x - from.x, to.y - from.y);
  const Index count = fewest_samples + static_cast<Index>(length / spacing);
  const Point step{(to.x - from.x) / static_cast<double>(count),
                   (to.y - from.y) / static_cast<double>(count)};
  const Segment all{{from.x + step.x / 2, from.y + step.y / 2}, step, count};
  double sum = 0;
  for (Index i = 0; i < count;) {
    for (const Fields& value : field.along({all[i], step, std::min(flux_samples_together, count - i)})) {
      const Index from_end = std::min(i, count - 1 - i);
      const double weight = 1 + (from_end < std::ssize(end_weights) ? end_weights[from_end] : 0);
      sum += weight * std::real(std::conj(value.z) * (value.x * step.x + value.y * step.y));
      ++i;
    }
  }
  return duality_sign(solved.medium.polarization) * sum;
}

}  // namespace

double flux_through(TotalField& field, Point from, Point to) {
  const bool backwards = from.x == to.x ? from.y < to.y : from.x > to.x;
  if (backwards) std::swap(from, to);
  // The flow along the surface jumps at a face in TM, so each layer is summed by itself.
  std::vector<double> cuts{0, 1};
  for (double face : field.solved().medium.faces)
    if ((face - from.y) * (face - to.y) < 0) cuts.push_back((face - from.y) / (to.y - from.y));
  std::sort(cuts.begin(), cuts.end());
  const auto point = [&](double t) {
    return Point{from.x + t * (to.x - from.x), from.y + t * (to.y - from.y)};
  };
  double sum = 0;
  for (std::size_t i = 0; i + 1 < cuts.size(); ++i)
    sum += flux_in_layer(field, point(cuts[i]), point(cuts[i + 1]));
  return sum;
}

}  // namespace colonnade
