// Which columns a process owns: a run of whole boxes of one level, the split. Each process works alone on
// the levels up to the split. The boxes' port data are then shared, and all repeat the few levels above.
#pragma once

#include <span>

#include "core/machine/team.hpp"
#include "core/numbers.hpp"

namespace colonnade::hbs {

struct Partition {
  Partition(Index total_columns, const Team& members);

  const Team* team;
  Index total;
  int split = 0;
  Index first = 0, columns = 0;  ///< There may be none, if the device is very narrow.

  Index own_boxes(int level) const;
  Index all_boxes(int level) const;
  Index first_box() const;  ///< At the split.

  /// Copies `own`, `size` numbers for each of our boxes at the split, into everybody's `all`.
  template <class Real>
  void share(const Real* own, Index size, Real* all) const;
};

}  // namespace colonnade::hbs
