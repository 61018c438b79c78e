#include "solver/grid/curl/differences.hpp"

#include <cassert>

#include "solver/grid/complex_loops.hpp"

namespace colonnade::curl {

template <class Real>
Differences<Real>::Differences(const CurlForm& form, bool mirrored) : form_(form), mirrored_(mirrored) {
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

template <class Real>
void Differences<Real>::add_to_nodes(Index column, const Value* slots, Value* left, Value* own) const {
  for (const auto [slot, row, count] : runs_) {
    if (slot >= live_slots(column)) break;
    Value* ahead = slot < form_.first_ey ? own + row + 1 : left + row;
    add_products(&weights_[slot], slots + slot, count, ahead);
    add_products(&weights_[slot], slots + slot, count, own + row, Real{-1});
  }
}

template <class Real>
void Differences<Real>::add_to_slots(Index column, const Value* left, const Value* own, Value* slots) const {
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

template <class Real>
void Differences<Real>::minus_local(const Value* from, Value* to) const {
  set_products(minus_locals_.data(), from, form_.slot_count(), to);
}

template class Differences<float>;
template class Differences<double>;

}  // namespace colonnade::curl
