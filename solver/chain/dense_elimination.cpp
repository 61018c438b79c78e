#include "solver/chain/dense_elimination.hpp"

namespace colonnade::walls {

void DenseElimination::append(Blocks segment) {
  if (whole_.right.rows() == 0) {
    whole_ = std::move(segment);
    return;
  }
  Pivot& pivot = pivots_.emplace_back(Pivot{whole_.right.add(segment.left).inverse(), {}, {}});
  pivot.from_first = pivot.inverse * whole_.across.transposed();
  pivot.from_next = pivot.inverse * segment.across;
  whole_.left.add(whole_.across * pivot.from_first, -1);
  whole_.across = whole_.across * pivot.from_next;
  for (Complex& value : whole_.across.values()) value = -value;
  whole_.right = std::move(segment.right.add(segment.across.transposed() * pivot.from_next, -1));
}

std::vector<Vector> DenseElimination::solve(const Closure& closure, std::vector<Vector> loads) const {
  for (std::size_t wall = 1; wall <= pivots_.size(); ++wall) {
    add_scaled(loads.front(), loads[wall] * pivots_[wall - 1].from_first, -1);
    add_scaled(loads[wall + 1], loads[wall] * pivots_[wall - 1].from_next, -1);
  }
  add_scaled(loads.front(), loads.back(), 1.0 / closure.phase);
  std::vector<Vector> fields(loads.size());
  fields.back() = fields.front() = closure.inverse * loads.front();
  for (Complex& value : fields.back()) value *= closure.phase;
  for (std::size_t wall = pivots_.size(); wall > 0; --wall) {
    const Pivot& pivot = pivots_[wall - 1];
    fields[wall] = pivot.inverse * loads[wall];
    add_scaled(fields[wall], pivot.from_first * fields.front(), -1);
    add_scaled(fields[wall], pivot.from_next * fields[wall + 1], -1);
  }
  return fields;
}

}  // namespace colonnade::walls
