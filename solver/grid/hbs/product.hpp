// The product with the compressed T: charges go up the tree, and fields come down.
// All boxes of a level share their matrices, so each level is a few large matrix products.
#pragma once

#include <algorithm>

#include "core/algebra/panel_matrix.hpp"
#include "core/machine/parallel.hpp"
#include "solver/grid/hbs/tree.hpp"

namespace colonnade::hbs {

template <class Real>
class Product {
 public:
  using Value = std::complex<Real>;

  Product(const Tree& tree, const Partition& partition) : partition_(partition), image_(tree.image) {
    for (const Level& level : tree.levels) {
      const bool leaf = stages_.empty();
      Index entries = level.coupling.rows() * level.coupling.columns() * (leaf ? 1 : 2);
      Stage& stage = stages_.emplace_back();
      stage.coupling = PanelMatrix<Real>(level.coupling);
      if (!leaf) stage.coupling_transposed = PanelMatrix<Real>(level.coupling.transposed());
      for (const int side : {left, right}) {
        stage.up[side] = PanelMatrix<Real>(level.ports[side].transposed());
        stage.down[side] = PanelMatrix<Real>(level.ports[side]);
        entries += 2 * level.ports[side].rows() * level.rank(side);
      }
      flops_ +=
          8.0 * static_cast<double>(entries) / static_cast<double>(box_columns(std::ssize(stages_) - 1));
    }
  }

  /// Finds the field that the whole device's sources set up on our columns. Each source is loaded twice, the
  /// second time just before its columns are stored.
  void apply(const Load<Real>& load, const Store<Real>& store) const {
    const int split = partition_.split, root = static_cast<int>(stages_.size()) - 1;
    std::vector<Buffer> memory;
    const auto allocate = [&](int level, Index boxes) {
      Ports ports;
      for (const int side : {left, right}) {
        // One more box, all zeros, gives an odd one out its sibling.
        ports[side] =
            memory.emplace_back((boxes + 1) * stages_[level].rank(side) * sizeof(Value)).template as<Value>();
      }
      return ports;
    };
    std::vector<Ports> own(split + 1), all(root + 1);
    for (int l = 0; l <= split; ++l) own[l] = allocate(l, partition_.own_boxes(l));
    for (int l = split; l <= root; ++l) all[l] = allocate(l, partition_.all_boxes(l));

    const Stage& leaf = stages_[0];
    for_leaves(load, [&](Index first, Index count, const Value* sources) {
      for (const int side : {left, right})
        leaf.up[side].apply(sources, own[0][side] + first * leaf.rank(side), count);
    });
    for (int l = 1; l <= split; ++l) ascend(l, own[l - 1], own[l]);
    for (const int side : {left, right}) {
      const Index rank = stages_[split].rank(side);
      Vector shared(partition_.all_boxes(split) * rank);
      std::copy_n(own[split][side], partition_.own_boxes(split) * rank,
                  shared.data() + partition_.first_box() * rank);
      sum_over(*partition_.team, shared);
      std::copy(shared.begin(), shared.end(), all[split][side]);
    }
    for (int l = split + 1; l <= root; ++l) ascend(l, all[l - 1], all[l]);

    const std::vector<Value> charges(all[root][left], all[root][left] + image_.rows());
    image_.apply(charges.data(), all[root][left], 1);
    std::fill_n(all[root][right], stages_[root].rank(right), Value{});

    for (int l = root; l > split; --l) descend(l, all[l - 1], all[l]);
    for (const int side : {left, right}) {
      const Index rank = stages_[split].rank(side);
      std::copy_n(all[split][side] + partition_.first_box() * rank, partition_.own_boxes(split) * rank,
                  own[split][side]);
    }
    for (int l = split; l > 0; --l) descend(l, own[l - 1], own[l]);
    for_leaves(load, [&](Index first, Index count, const Value* sources) {
      Buffer space = Buffer::uncleared(count * leaf.coupling.rows() * sizeof(Value));
      auto* fields = space.as<Value>();
      leaf.coupling.apply(sources, fields, count);
      for (const int side : {left, right}) {
        leaf.down[side].apply(own[0][side] + first * leaf.rank(side), fields, count, true);
      }
      store(first * leaf_columns, std::min(partition_.columns, (first + count) * leaf_columns), fields);
    });
  }

  /// Real operations of `apply`, for each column.
  double flops_per_column() const { return flops_; }

 private:
  /// Whole tiles of the matrix product, and few enough that a task's vectors stay in the second cache.
  static constexpr Index boxes_per_task = 48;

  struct Stage {
    PanelMatrix<Real> coupling, coupling_transposed;
    std::array<PanelMatrix<Real>, 2> up, down;
    Index rank(int side) const { return up[side].rows(); }
  };
  /// The charges, and later the fields, on each side's ports of a level's boxes.
  using Ports = std::array<Value*, 2>;

  /// Calls action(first leaf, count, their sources).
  template <class Action>
  void for_leaves(const Load<Real>& load, Action action) const {
    parallel_for(partition_.own_boxes(0), boxes_per_task, [&](Index begin, Index end) {
      Buffer sources((end - begin) * stages_[0].coupling.rows() * sizeof(Value));
      load(begin * leaf_columns, std::min(partition_.columns, end * leaf_columns), sources.as<Value>());
      action(begin, end - begin, sources.as<Value>());
    });
  }

  void ascend(int level, Ports children, Ports parents) const {
    const Stage &stage = stages_[level], &below = stages_[level - 1];
    parallel_for(partition_.boxes(level), boxes_per_task, [&](Index begin, Index end) {
      for (const int side : {left, right}) {
        stage.up[side].apply(children[side] + 2 * begin * below.rank(side),
                             parents[side] + begin * stage.rank(side), end - begin);
      }
    });
  }

  void descend(int level, Ports children, Ports parents) const {
    const Stage& stage = stages_[level];
    const Index l = stages_[level - 1].rank(left), r = stages_[level - 1].rank(right);
    parallel_for(partition_.boxes(level), boxes_per_task, [&](Index begin, Index end) {
      const Index count = end - begin;
      Value *lefts = children[left] + 2 * begin * l, *rights = children[right] + 2 * begin * r;
      const std::vector<Value> left_charges(lefts, lefts + 2 * count * l),
          right_charges(rights, rights + 2 * count * r);
      stage.down[left].apply(parents[left] + begin * stage.rank(left), lefts, count);
      stage.down[right].apply(parents[right] + begin * stage.rank(right), rights, count);
      stage.coupling.apply(left_charges.data() + l, 2 * l, rights, 2 * r, count, true);
      stage.coupling_transposed.apply(right_charges.data(), 2 * r, lefts + l, 2 * l, count, true);
    });
  }

  Partition partition_;
  std::vector<Stage> stages_;
  PanelMatrix<Real> image_;
  double flops_ = 0;
};

}  // namespace colonnade::hbs
