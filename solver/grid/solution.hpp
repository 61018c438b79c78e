// A case that the grid has solved. All that the monitors ask follows from the polarization chi E.
#pragma once

#include "solver/grid/kernel/kernel.hpp"
#include "solver/grid/sheets.hpp"
#include "solver/grid/waves/tiled_wave.hpp"
#include "solver/interface/solved_finite.hpp"

namespace colonnade {

class GridSolution final : public SolvedFinite {
 public:
  /// `field` is E, and both fields cover the whole grid. Every argument must outlive this.
  /// `incident` is the light's wave, if the solve has tiled it already.
  GridSolution(const Setting& setting, const Light& light, const Edges& edges, const Grid& grid,
               std::shared_ptr<const ColumnKernel> kernel, const Field& field, const Field& polarization,
               const std::optional<TiledWave>& incident = {});

  bool scatters() const override { return polarization_.size() > 0; }
  bool includes_source() const override { return false; }
  const Footprint& footprint() const override { return footprint_; }
  double distance(double y) const override { return sheets_.distance(y); }

  std::unique_ptr<Waves> far_waves(const WaveRule& rule) const override;
  std::unique_ptr<Waves> near_waves(const WaveRule& rule, Interval x) const override;
  std::vector<Fields> measured_at(std::span<const Point> points) const override;
  std::vector<bool> better_measured(std::span<const Point> points) const override;

  double emission_limit(double travelling) const override;
  Radiator radiator(double limit) const override;
  std::array<Complex, 2> mode_amplitude(const ModeAmplitude& mode) const override;

  double dipole_power(double bare) const override {
    // By reciprocity, the field that the device sends back to the dipole is the sum of E_inc chi E.
    return bare + work_on_device(true).returned;
  }

  double absorbed(const PowerFlows& flows) const override;

 private:
  /// k0 h^2 Im of the sums of conj(E) chi E and of E chi E.
  struct Work {
    double taken = 0, returned = 0;
  };
  /// For the solved or the incident field.
  Work work_on_device(bool incident) const;

  double spectrum_width() const {
    return static_cast<double>(grid_.columns) * grid_.spacing + medium.wavelength;
  }

  const Grid& grid_;
  std::shared_ptr<const ColumnKernel> kernel_;
  const Field &field_, &polarization_;
  TiledWave incident_;
  Sheets sheets_;
  Footprint footprint_;
};

}  // namespace colonnade
