// The response t of the post at each site of a folded design, laid out for the vector unit.
//
// A post that is rotated by alpha has R^T t R, where R turns each even and odd pair of order m by m alpha.
#pragma once

#include "core/machine/buffer.hpp"
#include "solver/posts/lattice/folding.hpp"
#include "solver/posts/lattice/lanes/kernels.hpp"

namespace colonnade::posts {

struct MeanPost {
  Matrix response;
  /// The variance of t over its mean square, and never quite 0. A lens has about a half.
  double spread = 1;
};

class SiteResponses {
 public:
  using Value = std::complex<float>;

  /// Where a post has many shares, their sum is kept if all such sums fit in `bytes`.
  SiteResponses(const Currents& currents, const ResponseTable& responses, const Folding& folding,
                std::span<const Post> posts, double bytes);

  /// out = t in, for some sites in turn. Their lists are `stride` numbers apart, and padding is left alone.
  void apply(Index first, Index count, const Value* in, Value* out, Index stride) const;
  /// Of a sample of the sites, of which only the share `fill` have posts.
  MeanPost mean(double fill) const;
  double bytes() const;

 private:
  /// Some slots, and where their matrix begins within an entry.
  struct Block {
    std::vector<int> slots;
    Index offset = 0;
  };
  struct Layout {
    std::vector<Block> blocks;
    Index size = 0;  ///< Of an entry.
  };
  struct Term {
    Index offset = 0;  ///< Of an entry, in `entries_`.
    float weight = 1;
    bool round = true;
    bool operator<(const Term& other) const {
      return std::pair(offset, weight) < std::pair(other.offset, other.weight);
    }
  };
  Index padded(Index size) const { return ceil_div(2 * size, kernels_.lanes) * kernels_.lanes / 2; }
  const Layout& layout(bool round) const { return layouts_[round ? 1 : 0]; }
  /// Returns the offset of each entry.
  std::vector<Index> store(const std::vector<Response>& table);
  void blend(double bytes);
  Matrix whole_at(Index site) const;
  void rotate(Value turn, Value* values) const;

  const LatticeKernels& kernels_;
  std::vector<Currents::Slot> slots_;
  std::vector<int> pattern_counts_;
  std::array<Layout, 2> layouts_;
  Buffer entries_;
  std::vector<Term> terms_;
  std::vector<Index> first_terms_;  ///< For each site, and the end.
  std::vector<Value> turns_;        ///< exp(i alpha).
};

}  // namespace colonnade::posts
