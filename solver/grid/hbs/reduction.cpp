#include "solver/grid/hbs/reduction.hpp"

#include <algorithm>

#include "core/machine/parallel.hpp"

namespace colonnade::hbs {
namespace {

/// Errors of all levels add up, and each level has half the boxes of the last: so tighten on the way up.
constexpr double tightening_per_level = 0.85;

}  // namespace

Index even_rank(const std::vector<double>& strengths, double tolerance) {
  if (strengths.empty()) return 0;
  const Index count =
      std::count_if(strengths.begin(), strengths.end(), [&](double s) { return s > tolerance; });
  return std::max<Index>(2, count + count % 2);
}

Matrix leading_columns(const Matrix& matrix, Index count) {
  Matrix result(matrix.rows(), count);
  result.set_block(0, 0, matrix.column_range(0, std::min(count, matrix.columns())));
  return result;
}

Tree reduce(const Tree& full, const Matrix& profiles, double tolerance) {
  Tree tree;
  // For each side, the charges on the full tree's port that stand for each of our port's.
  std::array<Matrix, 2> charges{profiles, profiles};
  for (const Level& source : full.levels) {
    Level level;
    level.coupling =
        times_repeated(times_repeated(source.coupling, charges[left]).transposed(), charges[right])
            .transposed();
    parallel_for(2, 1, [&](Index side, Index) {
      const Matrix candidates = times_repeated(source.ports[side].transposed(), charges[side]);
      const Matrix field = source.reach * candidates;
      const Directions found = principal_directions(field.adjoint() * field);
      const Index rank = field.rows() == 0 ? 0 : even_rank(found.strengths, tolerance);
      const Matrix kept = leading_columns(found.vectors, rank);
      level.ports[side] = kept.conjugated();
      charges[side] = candidates * kept;
    });
    tree.levels.push_back(std::move(level));
    tolerance *= tightening_per_level;
  }
  if (full.image.rows() > 0) tree.image = charges[left].transposed() * full.image * charges[left];
  return tree;
}

}  // namespace colonnade::hbs
