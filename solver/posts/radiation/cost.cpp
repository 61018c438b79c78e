// What the light that leaves will cost. Nearly all of it goes with the cells of the spectrum's table, whose
// count is that of the device's area in square wavelengths, times some tens.
#include "solver/posts/radiation/post_spectrum.hpp"
#include "solver/posts/radiation/radiation.hpp"

namespace colonnade::posts {

RadiationCost radiation_cost(const Device& device, int patterns, bool on_lattice, double tolerance) {
  // On one core with AVX2: one pattern's part in a cell on a lattice, that of each post if a few are summed
  // directly, and that of a nonuniform FFT. Then one heading of a ring, and the work on the monitors' own
  // points.
  constexpr double lattice_seconds = 4e-9, post_seconds = 0.2e-9, nonuniform_seconds = 25e-9,
                   heading_seconds = 80e-9, fixed_seconds = 0.025;
  // The headings of the power balance and of the planes, for each cell of a round device's table.
  constexpr double headings_per_cell = 4;
  // Of the waves of the stack, over all orders. More patterns than these are mixed into so many.
  constexpr int most_mixtures = 200;
  constexpr double fixed_bytes = 1e7;

  const BareStack stack(device.medium, tolerance);
  const Growth growth = growth_across(stack, device.post_heights);
  const auto across = [&](Interval range) {
    const double kappa = std::max({stack.opening(Side::Below), stack.opening(Side::Above), wavenumber});
    return 2 * (kappa / kappa_step(range.length() / 2, growth, stack.folds) + Stencil::most_taps);
  };
  const double columns = across(device.extent.plan.x), rows = across(device.extent.plan.y);
  const double cells = pi / 4 * columns * rows, disc = pi / 4 * std::pow(std::max(columns, rows), 2);
  const auto posts = static_cast<double>(device.posts.size());
  patterns = std::min(patterns, most_mixtures);

  const double each = lattice_seconds + (on_lattice ? 0 : std::min(posts * post_seconds, nonuniform_seconds));
  // A lattice's rows are padded to about twice their length.
  const double transformed = on_lattice ? 2 * posts : nonuniform_cells * cells;
  const double batch = std::min(Index{patterns}, channels * most_batch_quads) * sizeof(std::complex<float>);
  return {fixed_seconds + cells * patterns * each + disc * headings_per_cell * heading_seconds,
          fixed_bytes + cells * sizeof(Quad) + posts * (sizeof(Point) + sizeof(Index)) +
              std::min(transformed * batch, most_transform_bytes)};
}

}  // namespace colonnade::posts
