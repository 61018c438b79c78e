#include "solver/periodic/elimination.hpp"

namespace colonnade::periodic {
namespace {

/// D diag(sign * values) D^T.
Matrix block_of(const CrossSection& section, const Vector& values, double sign) {
  Matrix scaled = section.modes.duals;
  for (int row = 0; row < scaled.rows(); ++row)
    for (int mode = 0; mode < scaled.columns(); ++mode) scaled[row][mode] *= sign * values[mode];
  return scaled * section.transposed_duals;
}

void add(Vector& sum, const Vector& term, Complex factor) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * term[i];
}

}  // namespace

Ring::Ring(const Cell& cell, const std::function<void()>& poll) {
  Matrix last;
  for (const Segment& segment : cell.segments()) {
    if (poll) poll();
    Matrix near = block_of(*segment.section, segment.near, 1),
           far = block_of(*segment.section, segment.far, -1);
    if (&segment == &cell.segments().front()) {
      ends_ = last = std::move(near);
      across_ = std::move(far);
      continue;
    }
    Pivot& pivot = pivots_.emplace_back(Pivot{last.add(near).inverse(), {}, {}});
    pivot.from_first = pivot.inverse * across_.transposed();
    pivot.from_next = pivot.inverse * far;
    ends_.add(across_ * pivot.from_first, -1);
    across_ = across_ * pivot.from_next;
    for (Complex& value : across_.values()) value = -value;
    last = std::move(near.add(far * pivot.from_next, -1));
  }
  ends_.add(last);
}

Ring::Closure Ring::close(Complex phase) const {
  return {phase, Matrix(ends_).add(across_, phase).add(across_.transposed(), 1.0 / phase).inverse()};
}

std::vector<Vector> Ring::solve(const Closure& closure, std::vector<Vector> loads) const {
  for (std::size_t wall = 1; wall <= pivots_.size(); ++wall) {
    add(loads.front(), loads[wall] * pivots_[wall - 1].from_first, -1);
    add(loads[wall + 1], loads[wall] * pivots_[wall - 1].from_next, -1);
  }
  add(loads.front(), loads.back(), 1.0 / closure.phase);
  std::vector<Vector> fields(loads.size());
  fields.back() = fields.front() = closure.inverse * loads.front();
  for (Complex& value : fields.back()) value *= closure.phase;
  for (std::size_t wall = pivots_.size(); wall > 0; --wall) {
    const Pivot& pivot = pivots_[wall - 1];
    fields[wall] = pivot.inverse * loads[wall];
    add(fields[wall], pivot.from_first * fields.front(), -1);
    add(fields[wall], pivot.from_next * fields[wall + 1], -1);
  }
  return fields;
}

}  // namespace colonnade::periodic
