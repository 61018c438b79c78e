#include "solver/posts/cluster/band.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <limits>
#include <numeric>

#include "core/lanes/dispatch.hpp"

namespace colonnade::posts {

Packs::Packs(Index lists, Index length)
    : lanes_(chosen_kernels<ModeKernels>().lanes),
      stride_(2 * lanes_ * length),
      memory_(lists * stride_ * sizeof(double)) {}

Packs Packs::of_orders(Index lists, int top) {
  Packs packs(lists, 2 * top + 1);
  packs.first_ = 2 * packs.lanes_ * top;
  return packs;
}

void Packs::clear() {
  std::memset(memory_.as<double>(), 0, memory_.bytes());
}

double Band::reach(int lane) const {
  const double decay = beta[lane].imag();
  return decay > 0 ? -std::log(tolerance) / decay : std::numeric_limits<double>::infinity();
}

std::vector<Band> bands_of(const Vector& beta, double tolerance) {
  std::vector<int> modes(beta.size());
  std::iota(modes.begin(), modes.end(), 0);
  std::stable_sort(modes.begin(), modes.end(), [&](int a, int b) { return beta[a].imag() < beta[b].imag(); });
  const int lanes = chosen_kernels<ModeKernels>().lanes;
  std::vector<Band> bands;
  for (Index first = 0; first < std::ssize(modes); first += lanes) {
    Band band{{}, {}, Packs(1, 1), tolerance, &chosen_kernels<ModeKernels>()};
    for (int lane = 0; lane < lanes; ++lane) {
      if (first + lane < std::ssize(modes)) band.modes.push_back(modes[first + lane]);
      band.beta.push_back(beta[band.modes.back()]);
      band.packed_beta.set(0, 0, lane, band.beta.back());
    }
    bands.push_back(std::move(band));
  }
  return bands;
}

}  // namespace colonnade::posts
