#include <algorithm>
#include <bit>

#include "core/lanes/dispatch.hpp"
#include "solver/posts/krylov.hpp"
#include "solver/posts/lattice/folding.hpp"
#include "solver/posts/lattice/lanes/kernels.hpp"

namespace colonnade::posts {
namespace {

/// Steps for each factor e of the residual. Taller posts hold light longer, so a lens takes so many for each
/// wavelength of their height, within these bounds. Arrays of equal posts mostly take 1 to 4.
constexpr double steps_per_height = 7, least_graded_steps = 4, most_graded_steps = 11, steps_when_equal = 3;
/// A wider design has sharper resonances, so steps grow with its width. At so many posts they have doubled.
constexpr double doubling_posts = 5e5;
/// Seconds for a product of two vectors' lanes, and for all that a step does to one current in each lane.
constexpr double fused_seconds = 1.3e-10, current_seconds = 9e-8;
/// Seconds for the radial functions of one harmonic, and for touching a byte for the first time.
constexpr double harmonic_seconds = 1e-3, fresh_seconds = 6e-10;
/// The vectors of 16 bits in a brisk cycle, and the bytes of the preconditioner and of the threads' work.
constexpr double usual_basis = 20, small_bytes = 1.5e7;

}  // namespace

LatticeCost lattice_cost(const LatticeDesign& design, int currents, int orders, unsigned classes,
                         double height, const LatticeOptions& options) {
  const Folding folding(design, options.tolerance);
  const Index lanes = chosen_kernels<LatticeKernels>().lanes;
  const auto posts = static_cast<double>(design.posts.size()),
             sites = static_cast<double>(folding.images.size());
  const auto frequencies = static_cast<double>(folding.extent[0] * folding.extent[1]);
  const auto channels = static_cast<double>(ceil_div(2 * Index{currents}, lanes) * lanes) / 2;
  const double copies = (folding.pattern.mirrored[0] ? 1 : 2) * (folding.pattern.mirrored[1] ? 1 : 2);
  unsigned solved = 0;
  for (int parity = 0; parity < 4; ++parity)
    solved |= (classes >> parity & 1U) << (parity & folding.mirrors());
  const double solves = std::popcount(solved), harmonics = 2 * orders + 1;
  // Each harmonic has about so many tables, and each entry between two pairs two thirds as many terms.
  const double tables = 10 - 2.3 * std::log(options.tolerance), entries = channels * channels / 8;

  const double vector = 8 * sites * channels;
  const double rows = 8 * frequencies * channels * (folding.pattern.mirrored[0] ? 1 : 2) /
                      (folding.pattern.mirrored[1] ? 2 : 1);
  const double kept = small_bytes + 4 * frequencies * harmonics * tables + 100 * sites;
  const double solving = kept + rows + (solves + 2) * vector;
  const double least =
      std::max(solving + least_krylov_basis * vector / 2, kept + solves * vector + 8 * posts * currents);
  const double bytes = std::max(least, std::min(solving + usual_basis * vector / 2, options.bytes));

  const bool are_equal = std::ranges::all_of(design.posts, [&](const Post& post) {
    const Post& first = design.posts[0];
    return post.length == first.length && post.width == first.width && post.rotation == first.rotation;
  });
  const double steps_when_graded =
      std::clamp(steps_per_height * height, least_graded_steps, most_graded_steps);
  const double steps = 1 - (are_equal ? steps_when_equal : steps_when_graded) * std::log(options.residual) *
                               (1 + std::sqrt(posts / doubling_posts));
  const double step =
      frequencies / static_cast<double>(lanes) *
      (entries * (4 * tables * 2 / 3 + 32 * copies) * fused_seconds + channels * copies * current_seconds);
  return {solves * steps * step + harmonics * harmonic_seconds + bytes * fresh_seconds, bytes};
}

}  // namespace colonnade::posts
