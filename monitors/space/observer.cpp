// Posts in three dimensions.
#include "monitors/observer.hpp"

#include "colonnade/errors.hpp"
#include "solver/interface/solved_space.hpp"

namespace colonnade {

std::unique_ptr<Observer> make_observer(const SolvedSpace<CellLight>& /*solved*/,
                                        std::function<void()> /*poll*/) {
  throw RunError("a cell of posts cannot be measured");
}

std::unique_ptr<Observer> make_observer(const SolvedSpace<ArrayLight>& /*solved*/,
                                        std::function<void()> /*poll*/) {
  throw RunError("an array of posts cannot be measured");
}

}  // namespace colonnade
