// The differences D of a CurlForm, on one column at a time. `left` is the column of nodes before its own.
#pragma once

#include <cassert>
#include <vector>

#include "solver/grid/complex_loops.hpp"
#include "solver/grid/kernel/kernel.hpp"

namespace colonnade::curl {

template <class Real>
class Differences {
 public:
  using Value = std::complex<Real>;

  /// With `mirrored`, the first column's Ey lie on a mirror. Hz is even there, and has no difference.
  Differences(const CurlForm& form, bool mirrored) : form_(form), mirrored_(mirrored) {
    for (int slot = 0; slot < form.slot_count(); ++slot) {
      const CurlForm::Difference& each = form.slots[slot];
      assert(each.row >= 0 && each.row + (slot < form.first_ey ? 1 : 0) < form.rows());
      if (slot == 0 || slot == form.first_ey || each.row != form.slots[slot - 1].row + 1)
        runs_.push_back({slot, each.row, 0});
      ++runs_.back().count;
      weights_.emplace_back(each.weight);
      minus_locals_.emplace_back(-each.local);
    }
  }

  const CurlForm& form() const { return form_; }
  /// Those of the column's slots that have a difference come first.
  int live_slots(Index column) const {
    return mirrored_ && column == 0 ? form_.first_ey : form_.slot_count();
  }

  /// nodes += D^T slots.
  void add_to_nodes(Index column, const Value* slots, Value* left, Value* own) const {
    for (const auto [slot, row, count] : runs_) {
      if (slot >= live_slots(column)) break;
      Value* ahead = slot < form_.first_ey ? own + row + 1 : left + row;
      add_products(&weights_[slot], slots + slot, count, ahead);
      add_products(&weights_[slot], slots + slot, count, own + row, Real{-1});
    }
  }

  /// slots += D nodes.
  void add_to_slots(Index column, const Value* left, const Value* own, Value* slots) const {
    for (const auto [slot, row, count] : runs_) {
      if (slot >= live_slots(column)) break;
      const auto* ahead = reinterpret_cast<const Real*>(slot < form_.first_ey ? own + row + 1 : left + row);
      const auto* behind = reinterpret_cast<const Real*>(own + row);
      const auto* weight = reinterpret_cast<const Real*>(&weights_[slot]);
      auto* out = reinterpret_cast<Real*>(slots + slot);
      const Index end = 2 * Index{count};
#pragma omp simd
      for (Index i = 0; i < end; i += 2) {
        const Real re = ahead[i] - behind[i], im = ahead[i + 1] - behind[i + 1];
        const Real a = weight[i], b = weight[i + 1];
        out[i] += a * re - b * im;
        out[i + 1] += a * im + b * re;
      }
    }
  }

  /// to = -local from. They may be the same.
  void minus_local(const Value* from, Value* to) const {
    set_products(minus_locals_.data(), from, form_.slot_count(), to);
  }

 private:
  /// Slots of one component in consecutive rows.
  struct Run {
    int slot, row, count;
  };

  CurlForm form_;
  bool mirrored_;
  std::vector<Run> runs_;
  std::vector<Value> weights_, minus_locals_;
};

}  // namespace colonnade::curl
