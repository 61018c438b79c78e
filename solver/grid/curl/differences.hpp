// The differences D of curl_form.hpp, on one column at a time. `left` is the column of nodes before its own.
#pragma once

#include <vector>

#include "solver/grid/kernel/curl_form.hpp"

namespace colonnade::curl {

template <class Real>
class Differences {
 public:
  using Value = std::complex<Real>;

  /// With `mirrored`, the first column's Ey lie on a mirror. Hz is even there, and has no difference.
  Differences(const CurlForm& form, bool mirrored);

  const CurlForm& form() const { return form_; }
  /// Those of the column's slots that have a difference come first.
  int live_slots(Index column) const {
    return mirrored_ && column == 0 ? form_.first_ey : form_.slot_count();
  }

  /// nodes += D^T slots.
  void add_to_nodes(Index column, const Value* slots, Value* left, Value* own) const;
  /// slots += D nodes.
  void add_to_slots(Index column, const Value* left, const Value* own, Value* slots) const;
  /// to = -local from. They may be the same.
  void minus_local(const Value* from, Value* to) const;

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
