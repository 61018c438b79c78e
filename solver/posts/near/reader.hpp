// Turns the potentials of waves into E and H. With g = (d psi / dx +- i d psi / dy) / kappa, and the profiles
// of waves/cross_section.hpp,
//     TE:  E+- = -+i f g,                      i k H+- = turning g,        i k Hz = kappa f psi,
//     TM:  E+- = p g,        Ez = e psi,       i k H+- = +-i turning g.
// At one height, the waves of an expansion add up to one function of r for each order and component. Where
// many points share the height, those are tabulated, and a point's work no longer grows with the waves.
#pragma once

#include <map>
#include <mutex>

#include "solver/posts/near/columns.hpp"
#include "solver/posts/response/expansion.hpp"

namespace colonnade::posts {

/// Its const functions are safe to call from many threads.
class Reader {
 public:
  /// The thickness and the columns must outlive it.
  Reader(const Thickness& thickness, const Columns& columns, double tolerance)
      : columns(columns), tolerance(tolerance), thickness_(thickness) {}

  const Columns& columns;
  const double tolerance;

  Reading read(const Expansion& expansion, Point centre, std::vector<Index> chosen) const;

  /// The parts of a field at each of some places.
  using PartsAt = std::function<std::vector<std::vector<LocalWaves>>(std::span<const Point>)>;
  /// At each height of the sheet, for each place in turn. The parts are in a frame with this rotation.
  std::vector<CircularFields> values(const PartsAt& parts, double rotation, int sheet,
                                     std::span<const Point> places) const;

  /// Drops the radial functions that equal expansions have shared so far.
  void forget() { radial_.clear(); }

 private:
  /// For g+, g- and psi: a row for each wave, with its E and its H at each height in turn.
  using Factors = std::array<Matrix, 3>;
  struct Radial;

  std::shared_ptr<const Factors> factors(const Waves& waves, int sheet) const;
  std::shared_ptr<const Radial> radial(const Expansion& expansion, double length) const;
  std::vector<CircularFields> tabulated(const Expansion& expansion, double length, int sheet,
                                        std::span<const Point> places) const;

  const Thickness& thickness_;
  mutable std::mutex mutex_;
  mutable std::map<std::pair<const Waves*, int>, std::shared_ptr<const Factors>> factors_;
  mutable std::size_t factor_count_ = 0;
  mutable std::map<std::tuple<const Waves*, bool, double, int, double>, std::shared_ptr<const Radial>>
      radial_;
};

}  // namespace colonnade::posts
