#include "solver/posts/response/wall_tables.hpp"

#include <algorithm>

#include "solver/posts/response/wall_elements.hpp"

namespace colonnade::posts {
namespace {

Matrix part_of(const Matrix& matrix, Range rows, Range columns) {
  return matrix.block(rows.first, columns.first, rows.count, columns.count);
}

Matrix picked(const Matrix& matrix, const std::vector<int>& rows, Range columns) {
  Matrix found(std::ssize(rows), columns.count);
  for (int i = 0; i < found.rows(); ++i)
    std::copy_n(matrix[rows[i]] + columns.first, columns.count, found[i]);
  return found;
}

std::vector<PanelMatrix<double>> group_overlaps(const Matrix& overlaps, const LightFamily& from,
                                                const LightFamily& to) {
  std::vector<PanelMatrix<double>> found;
  for (const Range group : from.groups) {
    Matrix own(to.count(), group.count);
    for (int i = 0; i < own.rows(); ++i) {
      for (int j = 0; j < group.count; ++j) {
        const int a = to.numbers[i], b = from.numbers[group.first + j];
        own[i][j] = (overlaps[a][b] + overlaps[b][a]) / 2.0;
      }
    }
    found.emplace_back(own);
  }
  return found;
}

}  // namespace

WaveMixing::WaveMixing(const Matrix& shares)
    : shares(1, shares.rows(), shares.columns()), forward(shares.transposed()), back(shares) {
  std::ranges::copy(shares.values(), this->shares.at(0, 0));
}

WallTables::WallTables(const Wall& wall)
    : wall(wall),
      modes{Range{0, wall.outer.te_count()}, Range{wall.outer.te_count(), wall.outer.te_count() + 1}},
      values(part_of(wall.modes.value, modes[tm_family], modes[tm_family])),
      slopes(part_of(wall.modes.slope, modes[te_family], modes[te_family])),
      crossed(part_of(wall.modes.slope, modes[tm_family], modes[te_family])) {
  for (const CrossSection* section : {&wall.inner, &wall.outer}) {
    index = std::max(index, densest_index(section->permittivities));
    for (const Complex beta : section->modes().kappa) least_beta = std::min(least_beta, std::abs(beta));
  }
  for (int w = 0; w < wall.light.count(); ++w) {
    LightFamily& own = light[wall.light.is_tm[w] ? tm_family : te_family];
    if (own.groups.empty() || own.kappas.kappa.back() != wall.light.kappa[w]) {
      own.groups.push_back({own.count(), 0});
      own.kappas.kappa.push_back(wall.light.kappa[w]);
    }
    ++own.groups.back().count;
    own.numbers.push_back(w);
  }
  const WallData added = wall.inner.wall_data(wall.added);
  for (const int family : both_families) {
    LightFamily& own = light[family];
    own.value = WaveMixing(picked(added.value, own.numbers, modes[family]));
    own.slope = WaveMixing(picked(added.slope, own.numbers, modes[family]));
    own.crossed = WaveMixing(picked(added.slope, own.numbers, modes[1 - family]));
    for (const int other : both_families)
      own.tangential_overlaps[other] = group_overlaps(wall.tangential_overlaps, own, light[other]);
    if (family == tm_family) own.axial_overlaps = group_overlaps(wall.axial_overlaps, own, own);
  }
}

std::shared_ptr<const KernelTable> WallTables::kernels(double richness, double reach) const {
  const std::lock_guard lock(mutex_);
  std::shared_ptr<const KernelTable>& table = by_richness_[richness];
  // Twice the reach saves a sweep over growing sizes from making it again and again.
  if (!table || table->reach() <= reach) {
    table = std::make_shared<const KernelTable>(wall.inner.modes().kappa, wall.outer.modes().kappa, richness,
                                                2 * reach);
  }
  return table;
}

}  // namespace colonnade::posts
