// A case that walls have solved. Between the outer faces, and up to some wavelengths beside the box, the
// field comes from the modes. Everywhere else it comes from plane waves.
#pragma once

#include "solver/walls/interior.hpp"
#include "solver/walls/outer_waves.hpp"

namespace colonnade::walls {

class WallSolution final : public SolvedFinite {
 public:
  /// `solved` covers the whole chain. `scattered` are the gathered traces, less those of the bare background.
  /// All arguments but that must outlive this.
  WallSolution(const Setting& setting, const Light& light, const Edges& edges, ChainView view, Solved solved,
               BoxValues scattered);

  bool scatters() const override { return scatters_; }
  bool includes_source() const override { return maker_.holds(source_spec); }
  const Footprint& footprint() const override { return footprint_; }

  std::unique_ptr<Waves> far_waves(const WaveRule& rule) const override { return spectrum_.far_waves(rule); }
  std::unique_ptr<Waves> near_waves(const WaveRule& rule, Interval x) const override;
  std::vector<Fields> inside(std::span<const double> x, std::span<const double> heights) const override;
  std::vector<Fields> measured_at(std::span<const Point> points) const override;
  std::vector<bool> better_measured(std::span<const Point> points) const override;

  Radiator radiator(double limit) const override { return spectrum_.radiator(limit); }
  std::array<Complex, 2> mode_amplitude(const ModeAmplitude& mode) const override;
  double dipole_power(double bare) const override;
  double absorbed(const PowerFlows& flows) const override;

 private:
  /// The unknown of loads.hpp at some nodes, for one x.
  struct Column {
    const Section* section = nullptr;
    Vector values, slopes;
    bool scattered = false;  ///< Beside the box, where it lacks the source's light.
  };
  /// Calls visit(i, column) for each x, in the job's unit, on several threads.
  void for_columns(std::span<const double> x, std::span<const int> nodes,
                   const std::function<void(Index, const Column&)>& visit) const;

  const Light& light_;
  ChainView view_;
  Solved solved_;
  BoxValues scattered_;
  LoadMaker maker_;
  OuterSpectrum spectrum_;
  Footprint footprint_;
  bool scatters_;
};

}  // namespace colonnade::walls
