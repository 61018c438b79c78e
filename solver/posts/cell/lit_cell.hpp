// A cell of posts under one direction of light, solved for any polarization.
#pragma once

#include "solver/posts/assembly/assembly.hpp"
#include "solver/posts/cell/order_field.hpp"
#include "solver/posts/cell/periodic_arrangement.hpp"

namespace colonnade::posts {

/// The basis of the iterative solve may take this, or half of the job's memory if that is less. The largest
/// cells need no more.
inline constexpr double most_krylov_bytes = 4e9;

class LitCell {
 public:
  /// The wave's polarization is not read. The setting must outlive it.
  LitCell(Device device, Plan plan, const SpaceWave& wave, const Setting& setting);
  LitCell(const LitCell&) = delete;

  const Device device;
  const Plan plan;
  /// Null if there are no posts.
  const Assembly* assembly() const { return assembly_.get(); }
  const BlochLattice& lattice() const { return model_->lattice; }

  Amplitudes solve(Jones polarization) const;
  /// For the light's own x, and for its y.
  std::array<Amplitudes, 2> solve_both() const;
  /// Of the orders that travel, for that light. Their Jones matrices are left empty.
  std::vector<SpaceOrder> orders(Jones polarization, const std::array<Amplitudes, 2>& both) const;

  /// Without the posts.
  OrderField bare_field(Jones polarization) const;
  /// The total field, from `near_zone` over and under the posts on.
  OrderField distant_field(Jones polarization, const std::array<Amplitudes, 2>& both) const;

 private:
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
  SpaceOrder order_of(const Exit& exit, std::array<Complex, 2> on_face) const;

  const Setting& setting_;
  Store own_store_{HUGE_VAL};
  std::shared_ptr<const CellModel> model_;
  std::unique_ptr<PeriodicArrangement> arrangement_;
  std::unique_ptr<Assembly> assembly_;
};

}  // namespace colonnade::posts
