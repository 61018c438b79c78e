// A cell of posts under one direction of light, solved for any polarization.
#pragma once

#include "solver/posts/assembly/assembly.hpp"
#include "solver/posts/cell/order_field.hpp"
#include "solver/posts/cell/periodic_arrangement.hpp"

namespace colonnade::posts {

/// The basis of the iterative solve may take this, or half of the job's memory if that is less. The largest
/// cells need no more.
inline constexpr double most_krylov_bytes = 4e9;

/// The solutions for a light's own x and for its y, of which any other polarization is a sum.
struct BothLights {
  std::array<Amplitudes, 2> amplitudes;
  std::array<Matrix, 2> at_exits;  ///< See CellModel::added_at_exits.
};

class LitCell {
 public:
  /// The wave's polarization is not read. The setting must outlive it. Where an order grazes, the walls are
  /// fine unasked.
  LitCell(Device device, Plan plan, const SpaceWave& wave, const Setting& setting, bool fine_walls = false);
  LitCell(const LitCell&) = delete;

  const Device device;
  const Plan plan;
  /// Null if there are no posts.
  const Assembly* assembly() const { return assembly_.get(); }
  const BlochLattice& lattice() const { return model_->lattice; }

  Amplitudes solve(Jones polarization) const;
  BothLights solve_both() const;
  /// Those that travel.
  std::vector<SpaceOrder> orders(Jones polarization, const BothLights& both) const;

  /// Without the posts.
  OrderField bare_field(Jones polarization) const;
  /// The total field, from `near_zone` over and under the posts on.
  OrderField distant_field(Jones polarization, const BothLights& both) const;

 private:
  std::unique_ptr<Assembly> assembled(const Model& model) const;
  /// Its f and p, on the face that it meets.
  std::array<Complex, 2> incoming(Jones polarization) const;
  /// The amplitudes of the two waves of CellModel::lit that make that light.
  std::array<Complex, 2> strengths(Jones polarization) const;
  Waves bare_profiles(Jones polarization) const;
  /// The TE and the TM admittance of a half-space, times k.
  std::array<Complex, 2> admittances(Side side, double kappa) const;
  /// The phase of a wave on an outer face, over that at the origin. `way` is 1 if it rises, and -1 if it
  /// falls.
  Complex face_phase(Side side, double kappa, double way) const;
  /// The solution for y, from that for x, if a turn that is less than a half leaves the cell and its light
  /// alone.
  std::optional<Amplitudes> turned(const Amplitudes& along_x) const;
  /// All but its Jones matrix.
  SpaceOrder order_of(Index number, Jones polarization, const BothLights& both) const;

  const Setting& setting_;
  bool has_fine_walls_ = false;
  Store own_store_{HUGE_VAL};
  std::shared_ptr<const CellModel> model_;
  std::unique_ptr<PeriodicArrangement> arrangement_;
  std::unique_ptr<Assembly> assembly_;
};

}  // namespace colonnade::posts
