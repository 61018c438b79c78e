#include "solver/grid/hbs/reduction.hpp"

#include <algorithm>

#include "core/machine/parallel.hpp"

namespace colonnade::hbs {
namespace {

/// Errors of all levels add up, and each level has half the boxes of the last: so tighten on the way up.
constexpr double tightening_per_level = 0.85;

/// a times the block-diagonal matrix that repeats b.
Matrix times_repeated(const Matrix& a, const Matrix& b) {
  const Index repeats = a.columns() / b.rows();
  Matrix result(a.rows(), repeats * b.columns());
  for (Index i = 0; i < repeats; ++i)
    result.set_block(0, i * b.columns(), a.column_range(i * b.rows(), b.rows()) * b);
  return result;
}

}  // namespace

Index even_rank(const std::vector<double>& values, double tolerance) {
  if (values.empty()) return 0;
  const Index count = std::count_if(values.begin(), values.end(), [&](double s) { return s > tolerance; });
  return std::max<Index>(2, count + count % 2);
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
      const SingularVectors found = singular_vectors(field.adjoint() * field);
      const Index rank = field.rows() == 0 ? 0 : even_rank(found.values, tolerance);
      const Matrix kept = found.vectors.column_range(0, rank);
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
