#include <atomic>

#include "solver/background/waves_support.hpp"
#include "solver/grid/waves/tiled_wave.hpp"

namespace colonnade::waves_test {
namespace {

Grid strip(const Medium& medium, Index columns) {
  Grid grid{1.0 / 36, -static_cast<double>(columns - 1) / 72, columns, {}};
  const bool te = medium.polarization == Polarization::TE;
  for (const Component component :
       te ? std::vector{Component::Ez} : std::vector{Component::Ex, Component::Ey}) {
    for (const double y : {-0.1, 0.05, 0.4})
      grid.slots.push_back({component, y, component == Component::Ey ? -0.5 : 0, medium.layer_at(y)});
  }
  return grid;
}

/// The largest difference between a source on a window and the same source point by point, over its size.
double error_on(const Source& source, const Medium& medium, const Grid& window) {
  Field field(window.columns, window.slot_count(), Precision::Double);
  TiledField(window, on_slots(source, window)).add_to({0, 2}, field);
  const Index stride = 1 + window.columns / 301, count = window.columns / stride;
  double error = 0, size = 0;
  for (int s = 0; s < window.slot_count(); ++s) {
    const Slot& slot = window.slots[s];
    const auto line =
        source.along({window.x(0, slot.shift), static_cast<double>(stride) * window.spacing, count, slot.y});
    for (Index i = 0; i < count; ++i) {
      const Complex truth = Complex(0, 2) * line[i].component(slot.component, medium.polarization);
      error = std::max(error, std::abs(field.at(i * stride, s) - truth));
      size = std::max(size, std::abs(truth));
    }
  }
  return error / size;
}

TEST_CASE("every source fills any window of a wide grid with its exact field") {
  for (const Polarization polarization : both) {
    const Medium medium = waveguide(polarization);
    const Grid grid = strip(medium, 20000);
    for (const SourceSpec& spec : std::vector<SourceSpec>{
             PlaneWave{0.4, Side::Above}, GuidedMode{}, GaussianBeam{{0, 90}, 700, 0.1, Side::Above},
             GaussianBeam{{31, -1}, 0.8, 0.3, Side::Below}, Dipole{{10, 140}, 1, {}},
             Dipole{{-300, -0.2}, 1, {}}}) {
      CAPTURE(spec.index());
      const auto source = bare(spec, medium);
      CHECK(error_on(*source, medium, grid) < 3e-7);
      CHECK(error_on(*source, medium, grid.window(11000, 157)) < 3e-7);
    }
  }
}

TEST_CASE("the wave from a distant focus takes a small part of the grid's memory") {
  for (const Medium& medium : {vacuum(Polarization::TE), on_glass(Polarization::TE)}) {
    const Grid grid = strip(medium, 200000);
    const auto source = bare(Dipole{{0, 1345}, 0, {}}, medium);
    FieldSampler sampler = on_slots(*source, grid);
    // Tiles hold at most one column of numbers for each sample that they take.
    std::atomic<Index> samples = 0;
    sampler.sample = [&samples, sample = sampler.sample](double x, std::span<Complex> column) {
      ++samples;
      sample(x, column);
    };
    const TiledField tiles(grid, sampler);
    CHECK(samples.load() < grid.columns / 30);
  }
}

}  // namespace
}  // namespace colonnade::waves_test
