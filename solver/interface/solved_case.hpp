// What every solved case has, whichever solver solved it. What the monitors may ask of its light depends on
// the geometry, and is in solved_finite.hpp, solved_cell.hpp, solved_round.hpp and solved_space.hpp.
#pragma once

#include "core/outline.hpp"
#include "solver/background/sources/source.hpp"

namespace colonnade {

struct Light;
struct Setting;
class SolvedFinite;
class SolvedCell;
class SolvedRound;
class CellLight;
class ArrayLight;
template <class Part>
class SolvedSpace;

inline constexpr std::array field_members{&Fields::z, &Fields::x, &Fields::y};

/// A wave is dropped once it has decayed by exp(-this).
inline constexpr double extinction = 30;

/// In wavelengths: how far to the side of its source an evanescent wave is followed.
inline constexpr double near_reach = 8;

/// Where in the section the scattered field comes from.
struct Footprint {
  Box box;             ///< Its heights are the outermost levels, with every face of the background between.
  double spacing = 0;  ///< The field has no detail finer than this.
  /// Where the solver gives the field itself. The waves need not be right there.
  std::optional<Box> inside;
  double values_per_wave = 0;  ///< How much a Waves stores.
};

class SolvedCase {
 public:
  SolvedCase(const Setting& setting, const Light& light, const Edges& edges);
  virtual ~SolvedCase() = default;

  /// This case as what it is, for std::visit.
  using Kind = std::variant<const SolvedFinite*, const SolvedCell*, const SolvedRound*,
                            const SolvedSpace<CellLight>*, const SolvedSpace<ArrayLight>*>;
  virtual Kind kind() const = 0;

  const Setting& setting;
  const Medium& medium;
  const Scene& scene;
  const Edges& edges;  ///< With the case's bias.
  const SourceSpec& source_spec;
};

/// Whether a layer absorbs or amplifies with more than this loss tangent: by default, more than faintly.
bool any_layer_absorbs(const Medium& medium, double tangent = transparent_loss_tangent);
inline bool is_lossy(const Medium& medium) {
  return any_layer_absorbs(medium, 0);
}

}  // namespace colonnade
