#include "solver/chain/elimination.hpp"

#include <algorithm>
#include <cmath>

#include "core/machine/parallel.hpp"

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace colonnade::walls {
namespace {

/// What a far wall passes on decays without end, and arithmetic on subnormal numbers is a hundred times
/// slower.
class FlushToZero {
 public:
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;
#ifdef __SSE__
  FlushToZero() {
    _mm_setcsr(before_ | flush_and_treat_as_zero);
  }
  ~FlushToZero() {
    _mm_setcsr(before_);
  }

 private:
  static constexpr unsigned flush_and_treat_as_zero = 0x8040;
  unsigned before_ = _mm_getcsr();
#else
  FlushToZero() {}
#endif
};

void share(const Team& team, Vector& values) {
  team.sum({reinterpret_cast<double*>(values.data()), 2 * values.size()});
}

void add_to(Vector& sum, const Vector& term, double factor = 1) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * term[i];
}

/// Asks for memory that the next segment will need.
template <class Real>
void prefetch(const Real* memory, Index count) {
  constexpr Index line = 64 / sizeof(Real);
  for (Index i = 0; i < count; i += line) __builtin_prefetch(memory + i);
}

}  // namespace

/// A piece in the order of its sweep.
template <class Real>
struct Factors<Real>::Piece {
  const Couplings<Real>& chain;
  Range range;
  int number = 0;
  bool reversed = false, middle = false;

  Index segment(Index step) const { return reversed ? range.end - 1 - step : range.begin + step; }
  /// A joint's amplitudes are those of the segment to its right.
  Index next(Index step) const { return segment(reversed && step + 1 == range.size() ? step : step + 1); }
  const Real* link(Index step) const { return chain.link(segment(step), next(step)); }
  const Real* transposed_link(Index step) const { return chain.transposed_link(segment(step), next(step)); }
  int last_joint() const { return reversed ? number : number + 1; }
  lanes::Ends<Real> ends(ChainField& field, Index step) const {
    Real* parts[part_count];
    for (int i = 0; i < part_count; ++i)
      parts[i] = field.part<Real>(segment(step), Part{reversed ? i ^ 1 : i});
    return {parts[0], parts[1], parts[2], parts[3]};
  }
};

template <class Real>
typename Factors<Real>::Piece Factors<Real>::piece(int number) const {
  const bool last = number + 1 == partition_.pieces();
  return {chain_, partition_.segments(number), number, last, number > 0 && !last};
}

template <class Real>
Real* Factors<Real>::factor(Index segment) const {
  assert(partition_.own_segments().holds(segment));
  return memory_.as<Real>() + (segment - partition_.own_segments().begin) * packing_.factor();
}

template <class Real>
Real* Factors<Real>::skew(Index segment) const {
  if (skews_.bytes() == 0) return nullptr;
  return skews_.as<Real>() + (segment - partition_.own_segments().begin) * packing_.vector();
}

template <class Real>
double Factors<Real>::factor_flops(const Packing<Real>& packing) {
  // A sixth of n^3 complex products each for T and for F, and a half for each of the three products.
  return 8 * (2.0 / 6 + 1.5) * std::pow(packing.size(), 3);
}

template <class Real>
Factors<Real>::Factors(const Couplings<Real>& chain, const Partition& partition, const Team& team)
    : chain_(chain),
      partition_(partition),
      team_(team),
      packing_(chain.packing()),
      memory_(Buffer::uncleared(partition.own_segments().size() * packing_.factor() * sizeof(Real))),
      skews_(chain.is_skewed() ? packing_.vectors(partition.own_segments().size()) : Buffer()),
      inverses_(partition.pieces()),
      couplings_(partition.pieces(), Matrix(packing_.size(), packing_.size())) {
  // What each joint sees of the piece to its left, and of that to its right.
  std::vector<Matrix> own(2 * couplings_.size(), couplings_.front());
  const Range pieces = partition.own_pieces();
  parallel_for(pieces.size(), 1,
               [&](Index i, Index) { eliminate(piece(static_cast<int>(pieces.begin + i)), own); });
  for (int joint = 1; joint < partition.pieces(); ++joint) {
    Matrix& pivot = own[2 * joint].add(own[2 * joint + 1]);
    share(team, pivot.values());
    if (joint > 1) {
      Matrix& coupling = couplings_[joint - 1];
      share(team, coupling.values());
      pivot.add(coupling * inverses_[joint - 1] * coupling.transposed(), -1);
    }
    inverses_[joint] = pivot.inverse();
  }
}

template <class Real>
void Factors<Real>::eliminate(const Piece& piece, std::vector<Matrix>& own) {
  const FlushToZero flushing;
  const lanes::Shape shape = packing_.shape;
  const int size = packing_.size();
  Buffer matrices = packing_.vectors(Index{9} * shape.modes),
         table = packing_.vectors(Index{2} * (most_degree + 1));
  Real *schur = matrices.as<Real>(), *scratch = schur + 3 * packing_.matrix();
  const auto condense = [&](Index step) {
    const Index segment = piece.segment(step);
    chain_.condense(segment, piece.reversed ? End::Left : End::Right, factor(segment), skew(segment),
                    table.as<Real>());
  };
  const auto add_skew = [&](Index step, Real* matrix) {
    const Real* extra = skew(piece.segment(step));
    for (int mode = 0; extra != nullptr && mode < size; ++mode)
      packing_.add(matrix + mode * packing_.vector(), mode, packing_.get(extra, mode));
  };

  lanes::FirstWall<Real> first;
  Matrix behind(size, size);
  if (piece.middle) {
    // The first wall is not eliminated, so its segment only passes on what joins its two ends.
    condense(0);
    const Real* ends = factor(piece.segment(0));
    const Matrix link = packing_.unpacked(piece.link(0), false);
    Matrix diagonal(size, size), across(size, size);
    for (int mode = 0; mode < size; ++mode) {
      diagonal[mode][mode] = packing_.get(ends, mode);
      across[mode][mode] = packing_.get(ends + packing_.vector(), mode);
    }
    first = {schur + packing_.matrix(), schur + 2 * packing_.matrix()};
    packing_.add(first.coupling, link.transposed() * across);
    packing_.add(first.own, diagonal);
    add_skew(0, first.own);
    behind = link.transposed() * diagonal * link;
  } else {
    const Vector beyond = chain_.beyond(piece.reversed ? End::Right : End::Left);
    for (int mode = 0; mode < size; ++mode) behind[mode][mode] = beyond[mode];
  }
  packing_.add(schur, behind);

  for (Index step = piece.middle ? 1 : 0; step < piece.range.size(); ++step) {
    condense(step);
    add_skew(step, schur);
    if (step + 1 < piece.range.size()) prefetch(factor(piece.segment(step + 1)), packing_.factor());
    packing_.kernels.eliminate(shape, piece.link(step), factor(piece.segment(step)), schur, first, scratch);
  }
  own[2 * piece.last_joint() + (piece.reversed ? 1 : 0)] = packing_.unpacked(schur, true);
  if (!piece.middle) return;
  own[2 * piece.number + 1] = packing_.unpacked(first.own, true);
  couplings_[piece.number] = packing_.unpacked(first.coupling, false);
}

template <class Real>
std::vector<Vector> Factors<Real>::forward(const Piece& piece, std::span<ChainField> fields,
                                           const JointValues* joints) const {
  const FlushToZero flushing;
  const Index count = std::ssize(fields), stride = packing_.vector();
  Buffer work = packing_.vectors(count + 1);
  Real *carried = work.as<Real>(), *scratch = carried + count * stride;
  for (Index i = 0; piece.middle && i < count; ++i) {
    const lanes::Ends<Real> ends = piece.ends(fields[i], 0);
    std::fill_n(ends.near, stride, Real{0});
    if (joints != nullptr) packing_.add(ends.near, (*joints)[i][piece.number].data());
    std::copy_n(ends.far_load, stride, scratch);
    for (int mode = 0; mode < packing_.size(); ++mode)
      packing_.add(scratch, mode,
                   -packing_.get(factor(piece.segment(0)) + stride, mode) * packing_.get(ends.near, mode));
    packing_.kernels.product(packing_.shape, piece.link(0), scratch, carried + i * stride);
  }
  for (Index step = piece.middle ? 1 : 0; step < piece.range.size(); ++step) {
    const Real* link = piece.link(step);
    if (step + 1 < piece.range.size()) prefetch(factor(piece.segment(step + 1)), packing_.factor());
    for (Index i = 0; i < count; ++i)
      packing_.kernels.forward(packing_.shape, link, factor(piece.segment(step)), piece.ends(fields[i], step),
                               carried + i * stride, scratch);
  }
  std::vector<Vector> loads;
  for (Index i = 0; i < count; ++i) loads.push_back(packing_.unpacked(carried + i * stride));
  return loads;
}

template <class Real>
void Factors<Real>::backward(const Piece& piece, std::span<ChainField> fields, const JointValues* joints,
                             std::span<double> sums) const {
  const FlushToZero flushing;
  const lanes::Kernels<Real>& kernels = packing_.kernels;
  const Index count = std::ssize(fields), stride = packing_.vector(), last = piece.range.size() - 1;
  Buffer work = packing_.vectors(count + 2);
  Real *on_joint = work.as<Real>(), *scratch = on_joint + count * stride;
  for (Index i = 0; joints != nullptr && i < count; ++i)
    packing_.add(on_joint + i * stride, (*joints)[i][piece.last_joint()].data());
  for (Index step = last; step >= 0; --step) {
    const Real* own = factor(piece.segment(step));
    if (step > 0) prefetch(factor(piece.segment(step - 1)), packing_.factor());
    for (Index i = 0; i < count; ++i) {
      const lanes::Ends<Real> ends = piece.ends(fields[i], step),
                              ahead = piece.ends(fields[i], std::min(step + 1, last));
      const Real* values = step == last ? on_joint + i * stride : ahead.near;
      if (piece.middle && step == 0) {
        kernels.product(packing_.shape, piece.transposed_link(step), values, ends.far);
      } else {
        kernels.backward(packing_.shape, piece.transposed_link(step), own, ends, values, scratch);
      }
      if (joints == nullptr) continue;
      kernels.finish(packing_.shape, own, ends);
      const Real* extra = skew(piece.segment(step));
      for (int mode = 0; extra != nullptr && mode < packing_.size(); ++mode)
        packing_.add(ends.near_load, mode, packing_.get(extra, mode) * packing_.get(ends.near, mode));
      if (step < last)
        kernels.mismatch(packing_.shape, piece.link(step), ends.far_load, ahead, scratch, &sums[2 * i]);
    }
  }
}

template <class Real>
void Factors<Real>::solve_joints(std::vector<Vector>& values) const {
  const int last = partition_.pieces() - 1;
  for (int joint = 1; joint <= last; ++joint) {
    share(team_, values[joint]);
    if (joint > 1) add_to(values[joint], couplings_[joint - 1] * values[joint - 1], -1);
    values[joint] = inverses_[joint] * values[joint];
  }
  for (int joint = last - 1; joint >= 1; --joint)
    add_to(values[joint], inverses_[joint] * (values[joint + 1] * couplings_[joint]), -1);
}

template <class Real>
std::vector<double> Factors<Real>::solve(std::span<ChainField> fields) const {
  const Range pieces = partition_.own_pieces();
  const std::size_t count = fields.size();
  const auto own_piece = [&](Index i) { return piece(static_cast<int>(pieces.begin + i)); };
  std::vector<std::vector<Vector>> last_loads(pieces.size());
  parallel_for(pieces.size(), 1, [&](Index i, Index) {
    last_loads[i] = forward(own_piece(i), fields, nullptr);
    if (own_piece(i).middle) backward(own_piece(i), fields, nullptr, {});
  });

  JointValues joints(count, std::vector<Vector>(partition_.pieces(), Vector(packing_.size())));
  for (std::size_t field = 0; field < count; ++field) {
    for (Index i = 0; i < pieces.size(); ++i) {
      const Piece each = own_piece(i);
      add_to(joints[field][each.last_joint()], last_loads[i][field]);
      const lanes::Ends<Real> ends = each.ends(fields[field], 0);
      const Real* across = factor(each.segment(0)) + packing_.vector();
      for (int mode = 0; each.middle && mode < packing_.size(); ++mode)
        joints[field][each.number][mode] +=
            packing_.get(ends.near_load, mode) - packing_.get(across, mode) * packing_.get(ends.far, mode);
    }
    solve_joints(joints[field]);
  }

  std::vector<std::vector<double>> parts(pieces.size());
  parallel_for(pieces.size(), 1, [&](Index i, Index) {
    if (own_piece(i).middle) forward(own_piece(i), fields, &joints);
    parts[i].resize(2 * count + 16);  // The spare values keep the threads' sums on different cache lines.
    backward(own_piece(i), fields, &joints, parts[i]);
  });
  std::vector<double> sums(2 * count), errors;
  for (const std::vector<double>& part : parts)
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += part[i];
  team_.sum(sums);
  for (std::size_t i = 0; i < count; ++i)
    errors.push_back(sums[2 * i] == 0 ? 0 : std::sqrt(sums[2 * i] / sums[2 * i + 1]));
  return errors;
}

template class Factors<float>;
template class Factors<double>;

}  // namespace colonnade::walls
