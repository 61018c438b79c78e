// A smaller tree for Q^T T Q, where Q holds a few real profiles across the thickness. It is made from the
// full tree by algebra alone, so the kernel is evaluated only once however often the solver tightens.
#include <algorithm>
#include <cmath>

#include "core/machine/parallel.hpp"
#include "solver/grid/hbs/tree.hpp"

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

/// Those of `matrix` whose values exceed `tolerance`, rounded up to the even count that the vector kernels
/// need. A vector of zeros, with the value 0, may make up that count.
SingularVectors leading_singular_vectors(const Matrix& matrix, double tolerance) {
  if (matrix.values().empty()) return {{}, Matrix(matrix.columns(), 0)};
  SingularVectors found = singular_vectors(matrix.adjoint() * matrix);
  const Index count = std::ranges::count_if(found.values, [&](double value) { return value > tolerance; });
  found.values.resize(std::max<Index>(2, count + count % 2));
  found.vectors = found.vectors.column_range(0, std::ssize(found.values));
  return found;
}

}  // namespace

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
      const Matrix kept = leading_singular_vectors(source.reach * candidates, tolerance).vectors;
      level.ports[side] = kept.conjugated();
      charges[side] = candidates * kept;
    });
    tree.levels.push_back(std::move(level));
    tolerance *= tightening_per_level;
  }
  if (full.image.rows() > 0) tree.image = charges[left].transposed() * full.image * charges[left];
  return tree;
}

std::array<Matrix, 2> split_coupling(const Matrix& coupling, double tolerance) {
  const SingularVectors found = leading_singular_vectors(coupling, tolerance);
  Matrix f = coupling * found.vectors, g = found.vectors.conjugated();
  for (Index i = 0; i < f.columns(); ++i) {
    const double scale = std::sqrt(std::max(found.values[i], tolerance) / 2);
    f.scale_column(i, 0.5 / scale);
    g.scale_column(i, scale);
  }
  return {f, g};
}

}  // namespace colonnade::hbs
