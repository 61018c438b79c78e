#include "solver/chain/elimination.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "core/machine/parallel.hpp"
#include "solver/chain/dense_elimination.hpp"

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace colonnade::walls {
namespace {

/// What a far wall passes on decays without end, and subnormal numbers are a hundred times slower.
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

/// A shorter piece takes too little time to pay for its thread and its joint.
constexpr Index segments_for_a_thread = 1024;
constexpr Index most_pieces = 4096;
/// A solve whose fluxes jump by more has met a tiny pivot.
constexpr double largest_error = 2e-3;

struct Inexact {
  double error;
};

/// Asks for memory that the next segment will need.
template <class Real>
void prefetch(const Real* memory, Index count) {
  constexpr Index line = 64 / sizeof(Real);
  for (Index i = 0; i < count; i += line) __builtin_prefetch(memory + i);
}

template <class Real>
class Factors final : public Elimination {
 public:
  Factors(Couplings couplings, int pieces, const Team& team)
      : couplings_(std::move(couplings)),
        pieces_(std::max<Index>(2, std::min<Index>(pieces, couplings_.chain.size() - 2))),
        own_pieces_{ceil_div(team.rank() * pieces_, team.size()),
                    ceil_div((team.rank() + 1) * pieces_, team.size())},
        team_(team),
        packing_(couplings_.links.packings.template in<Real>()),
        own_{start_of(own_pieces_.begin), start_of(own_pieces_.end)},
        memory_(Buffer::uncleared(own_.size() * packing_.factor() * sizeof(Real))),
        skews_(couplings_.is_skewed ? packing_.vectors(own_.size()) : Buffer()) {
    assert(couplings_.chain.size() >= 2);
    std::vector<DenseElimination::Blocks> blocks;
    for (int number = 0; number < pieces_; ++number) {
      const int left = unknowns_on(number), right = unknowns_on(number + 1);
      blocks.push_back({Matrix(left, left), Matrix(left, right), Matrix(right, right)});
    }
    for_own_pieces([&](const Piece& piece) { eliminate(piece, blocks[piece.number]); });
    for (DenseElimination::Blocks& each : blocks) {
      for (Matrix* block : {&each.left, &each.across, &each.right}) sum_over(team, block->values());
      joints_.append(std::move(each));
    }
  }

  Range own_segments() const override { return own_; }

  std::vector<double> solve(std::span<ChainField> fields) const override {
    const std::size_t count = fields.size();
    // For each field: the loads that each piece puts on its left joint, and on its right one.
    JointValues joints(count, std::vector<Vector>(pieces_ + 1)), from_left = joints;
    for_own_pieces([&](const Piece& piece) {
      const std::vector<Vector> loads = forward(piece, fields, nullptr);
      if (piece.middle) backward(piece, fields, nullptr, {});
      for (std::size_t i = 0; i < count; ++i) {
        (piece.reversed ? joints : from_left)[i][piece.last_joint()] = loads[i];
        const lanes::Ends<Real> ends = piece.ends(fields[i], 0);
        const Real* across = factor(piece, 0) + packing_.vector();
        for (int mode = 0; piece.middle && mode < packing_.size(); ++mode)
          joints[i][piece.number].push_back(packing_.get(ends.near_load, mode) -
                                            packing_.get(across, mode) * packing_.get(ends.far, mode));
      }
    });
    for (std::size_t i = 0; i < count; ++i) {
      for (int joint = 1; joint < pieces_; ++joint) {
        joints[i][joint].resize(packing_.size());
        add_scaled(joints[i][joint], from_left[i][joint]);
        sum_over(team_, joints[i][joint]);
      }
      joints[i] = joints_.solve({}, std::move(joints[i]));
    }

    std::vector<std::vector<double>> parts(pieces_);
    for_own_pieces([&](const Piece& piece) {
      if (piece.middle) forward(piece, fields, &joints);
      // The spare values keep the threads' sums on different cache lines.
      parts[piece.number].resize(2 * count + 16);
      backward(piece, fields, &joints, parts[piece.number]);
    });
    std::vector<double> sums(2 * count), errors;
    for (const std::vector<double>& part : parts)
      for (std::size_t i = 0; !part.empty() && i < sums.size(); ++i) sums[i] += part[i];
    team_.sum(sums);
    for (std::size_t i = 0; i < count; ++i) {
      errors.push_back(sums[2 * i] == 0 ? 0 : std::sqrt(sums[2 * i] / sums[2 * i + 1]));
      if (!(errors.back() <= largest_error)) throw Inexact{errors.back()};
    }
    return errors;
  }

 private:
  /// For each field, a vector on each joint. Joint k is the left wall of piece k.
  using JointValues = std::vector<std::vector<Vector>>;

  /// A piece in the order of its elimination.
  struct Piece {
    Range range;
    int number = 0;
    bool reversed = false, middle = false;

    Index segment(Index step) const { return reversed ? range.end - 1 - step : range.begin + step; }
    /// A joint's amplitudes are those of the segment to its right.
    Index next(Index step) const { return segment(reversed && step + 1 == range.size() ? step : step + 1); }
    int last_joint() const { return reversed ? number : number + 1; }
    lanes::Ends<Real> ends(ChainField& field, Index step) const {
      const auto part = [&](int i) { return field.part<Real>(segment(step), Part{reversed ? i ^ 1 : i}); };
      return {part(0), part(1), part(2), part(3)};
    }
  };

  /// A piece's first segment. The two outer pieces take two shares each.
  Index start_of(Index piece) const {
    const Index shares = piece == 0 ? 0 : piece == pieces_ ? piece + 2 : piece + 1;
    return couplings_.chain.size() * shares / (pieces_ + 2);
  }
  /// The chain's two ends have none.
  int unknowns_on(int joint) const { return joint % pieces_ == 0 ? 0 : packing_.size(); }

  void for_own_pieces(const std::function<void(const Piece&)>& work) const {
    parallel_for(own_pieces_.size(), 1, [&](Index i, Index) {
      const FlushToZero flushing;
      const auto number = static_cast<int>(own_pieces_.begin + i);
      const bool last = number + 1 == pieces_;
      work({{start_of(number), start_of(number + 1)}, number, last, number > 0 && !last});
    });
  }

  const Real* link(const Piece& piece, Index step, bool transposed = false) const {
    const std::vector<Segment>& segments = couplings_.chain.segments;
    return couplings_.links.template get<Real>(*segments[piece.segment(step)].section,
                                               *segments[piece.next(step)].section, transposed);
  }
  Real* factor(const Piece& piece, Index step) const {
    assert(own_.holds(piece.segment(step)));
    return memory_.as<Real>() + (piece.segment(step) - own_.begin) * packing_.factor();
  }
  /// Null unless the chain is skewed.
  Real* skew(const Piece& piece, Index step) const {
    if (!couplings_.is_skewed) return nullptr;
    return skews_.as<Real>() + (piece.segment(step) - own_.begin) * packing_.vector();
  }

  /// Gives the blocks by which the piece joins its joints.
  void eliminate(const Piece& piece, DenseElimination::Blocks& blocks) {
    const lanes::Shape shape = packing_.shape;
    const int size = packing_.size();
    Buffer matrices = packing_.vectors(Index{9} * shape.modes),
           table = packing_.vectors(Index{2} * (most_degree + 1));
    Real *schur = matrices.as<Real>(), *scratch = schur + 3 * packing_.matrix();
    const auto condense = [&](Index step) {
      couplings_.condense.template in<Real>()(piece.segment(step), piece.reversed ? End::Left : End::Right,
                                              factor(piece, step), skew(piece, step), table.as<Real>());
    };
    const auto add_skew = [&](Index step, Real* matrix) {
      const Real* extra = skew(piece, step);
      for (int mode = 0; extra != nullptr && mode < size; ++mode)
        packing_.add(matrix + mode * packing_.vector(), mode, packing_.get(extra, mode));
    };

    lanes::FirstWall<Real> first;
    Matrix behind(size, size);
    if (piece.middle) {
      // The first wall is not eliminated, so its segment only passes on what joins its two ends.
      condense(0);
      const Real* ends = factor(piece, 0);
      const Matrix onward = packing_.unpacked(link(piece, 0), false);
      Matrix diagonal(size, size), across(size, size);
      for (int mode = 0; mode < size; ++mode) {
        diagonal[mode][mode] = packing_.get(ends, mode);
        across[mode][mode] = packing_.get(ends + packing_.vector(), mode);
      }
      first = {schur + packing_.matrix(), schur + 2 * packing_.matrix()};
      packing_.add(first.coupling, onward.transposed() * across);
      packing_.add(first.own, diagonal);
      add_skew(0, first.own);
      behind = onward.transposed() * diagonal * onward;
    } else {
      const Vector& beyond = couplings_.beyond[piece.reversed ? 1 : 0];
      for (int mode = 0; mode < size; ++mode) behind[mode][mode] = beyond[mode];
    }
    packing_.add(schur, behind);

    for (Index step = piece.middle ? 1 : 0; step < piece.range.size(); ++step) {
      condense(step);
      add_skew(step, schur);
      if (step + 1 < piece.range.size()) prefetch(factor(piece, step + 1), packing_.factor());
      packing_.kernels.eliminate(shape, link(piece, step), factor(piece, step), schur, first, scratch);
    }
    (piece.reversed ? blocks.left : blocks.right) = packing_.unpacked(schur, true);
    if (!piece.middle) return;
    blocks.left = packing_.unpacked(first.own, true);
    blocks.across = packing_.unpacked(first.coupling, false).transposed();
  }

  /// `joints` gives a middle piece its first wall's values, unless it is null. Returns the loads on the last.
  std::vector<Vector> forward(const Piece& piece, std::span<ChainField> fields,
                              const JointValues* joints) const {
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
                     -packing_.get(factor(piece, 0) + stride, mode) * packing_.get(ends.near, mode));
      packing_.kernels.product(packing_.shape, link(piece, 0), scratch, carried + i * stride);
    }
    for (Index step = piece.middle ? 1 : 0; step < piece.range.size(); ++step) {
      const Real* onward = link(piece, step);
      if (step + 1 < piece.range.size()) prefetch(factor(piece, step + 1), packing_.factor());
      for (Index i = 0; i < count; ++i)
        packing_.kernels.forward(packing_.shape, onward, factor(piece, step), piece.ends(fields[i], step),
                                 carried + i * stride, scratch);
    }
    std::vector<Vector> loads;
    for (Index i = 0; i < count; ++i) loads.push_back(packing_.unpacked(carried + i * stride));
    return loads;
  }

  /// Without `joints`, the last wall's values are zero, and the loads stay.
  void backward(const Piece& piece, std::span<ChainField> fields, const JointValues* joints,
                std::span<double> sums) const {
    const lanes::Kernels<Real>& kernels = packing_.kernels;
    const Index count = std::ssize(fields), stride = packing_.vector(), last = piece.range.size() - 1;
    Buffer work = packing_.vectors(count + 2);
    Real *on_joint = work.as<Real>(), *scratch = on_joint + count * stride;
    for (Index i = 0; joints != nullptr && i < count; ++i)
      packing_.add(on_joint + i * stride, (*joints)[i][piece.last_joint()].data());
    for (Index step = last; step >= 0; --step) {
      const Real* own = factor(piece, step);
      if (step > 0) prefetch(factor(piece, step - 1), packing_.factor());
      for (Index i = 0; i < count; ++i) {
        const lanes::Ends<Real> ends = piece.ends(fields[i], step),
                                ahead = piece.ends(fields[i], std::min(step + 1, last));
        const Real* values = step == last ? on_joint + i * stride : ahead.near;
        if (piece.middle && step == 0) {
          kernels.product(packing_.shape, link(piece, step, true), values, ends.far);
        } else {
          kernels.backward(packing_.shape, link(piece, step, true), own, ends, values, scratch);
        }
        if (joints == nullptr) continue;
        kernels.finish(packing_.shape, own, ends);
        const Real* extra = skew(piece, step);
        for (int mode = 0; extra != nullptr && mode < packing_.size(); ++mode)
          packing_.add(ends.near_load, mode, packing_.get(extra, mode) * packing_.get(ends.near, mode));
        if (step < last)
          kernels.mismatch(packing_.shape, link(piece, step), ends.far_load, ahead, scratch, &sums[2 * i]);
      }
    }
  }

  Couplings couplings_;
  Index pieces_;
  Range own_pieces_;  ///< There may be none.
  const Team& team_;
  const Packing<Real>& packing_;
  Range own_;  ///< This process's segments.
  mutable Buffer memory_, skews_;
  DenseElimination joints_;
};

}  // namespace

int piece_count(Index segments, const Team& team) {
  const auto threads = static_cast<Index>(team.agree(std::min(omp_get_max_threads(), omp_get_num_procs())));
  const Index each = std::clamp<Index>(segments / (segments_for_a_thread * team.size()), 1, threads);
  return static_cast<int>(std::clamp<Index>(each * team.size(), 2, most_pieces));
}

std::unique_ptr<Elimination> Elimination::of(Couplings couplings, bool single, int pieces, const Team& team) {
  if (single) return std::make_unique<Factors<float>>(std::move(couplings), pieces, team);
  return std::make_unique<Factors<double>>(std::move(couplings), pieces, team);
}

void with_fallback(bool single, const std::function<void(bool)>& solve, std::string_view advice) {
  try {
    return solve(single);
  } catch (const Inexact& inexact) {
    if (!single) {
      throw RunError(
          fmt::format("the solve on walls is not accurate: its relative error is {:.2g}. The device may be "
                      "at a very sharp resonance, or have gain{}",
                      inexact.error, advice));
    }
  }
  with_fallback(false, solve, advice);
}

}  // namespace colonnade::walls
