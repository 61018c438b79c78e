#include "solver/grid/kernel/kernel.hpp"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "solver/background/green/green.hpp"
#include "solver/background/green/stack.hpp"
#include "solver/background/stacks.hpp"

namespace colonnade {
namespace {

constexpr double k0 = 2 * pi;

/// Rows of cells from `bottom` to `top`, whose pitch in each layer is the nearest to h that fits it.
Grid yee_grid(const Medium& medium, double h, Interval span, Index columns) {
  std::vector<double> stops{span.low, span.high};
  for (const double face : medium.faces) {
    if (span.low < face && face < span.high) stops.insert(stops.end() - 1, face);
  }
  Grid grid{h, h / 2, columns, {}};
  const auto add = [&](Component component, double y, double shift) {
    grid.slots.push_back({component, y, shift, medium.layer_at(y)});
  };
  const bool tm = medium.polarization == Polarization::TM;
  for (std::size_t stop = 1; stop < stops.size(); ++stop) {
    const double thickness = stops[stop] - stops[stop - 1], cells = std::round(thickness / h);
    for (int cell = 0; cell < cells; ++cell) {
      if (tm) add(Component::Ex, stops[stop - 1] + thickness * cell / cells, 0);
      add(tm ? Component::Ey : Component::Ez, stops[stop - 1] + thickness * (cell + 0.5) / cells,
          tm ? -0.5 : 0);
    }
  }
  if (tm) add(Component::Ex, span.high, 0);
  std::ranges::stable_sort(grid.slots, {}, &Slot::component);
  return grid;
}

using Block = std::vector<std::vector<Complex>>;

Block kernel_block(const ColumnKernel& kernel, const Grid& grid, Index distance) {
  Block columns(grid.slots.size(), std::vector<Complex>(grid.slots.size()));
  for (int source = 0; source < grid.slot_count(); ++source)
    kernel.response(distance, source, columns[source]);
  return columns;
}

/// For u = exp(-r^2 / (2 s^2)), the polarization -(laplacian + k^2) u / k0^2 radiates exactly u.
double bump_error(Complex permittivity, int order, int resolution) {
  constexpr double s = 0.25;
  const double h = 1.0 / resolution;
  const Medium medium{1, Polarization::TE, {permittivity}, {}};
  const Grid grid = yee_grid(medium, h, {-2.4, 2.4}, 5 * resolution);
  const auto kernel = make_kernel(medium, grid, order);
  const int centre = grid.slot_count() / 2;
  const auto square = [&](int column, int row) {
    return std::pow(column * h, 2) + std::pow(grid.slots[row].y, 2);
  };
  std::vector<Complex> field(grid.slots.size());
  Complex sum = 0;
  for (int column = -5 * resolution / 2; column <= 5 * resolution / 2; ++column) {
    kernel->response(column, centre, field);
    for (int row = 0; row < grid.slot_count(); ++row) {
      const double t = square(column, row) / (s * s);
      sum -= field[row] * ((t - 2) / (s * s * k0 * k0) + permittivity) * std::exp(-t / 2);
    }
  }
  return std::abs(sum - std::exp(-square(0, centre) / (2 * s * s)));
}

/// A polarization exp(i kx x) that fills the rows radiates what the 1D Green's function says. The background
/// absorbs, so that the sum over the columns ends.
double sheet_error(const Medium& medium, Component component, Interval filled, int resolution) {
  const double h = 1.0 / resolution, kx = 0.7 * k0;
  const Grid grid = yee_grid(medium, h, filled, 6 * resolution);
  const auto kernel = make_kernel(medium, grid);
  // In TM the Ex come first, and the target is the highest of those.
  const int target = component == Component::Ey ? grid.slot_count() / 2 : grid.slot_count() - 1;
  const Slot& at = grid.slots[target];
  std::vector<double> heights;
  for (const Slot& slot : grid.slots) heights.push_back(slot.y);
  std::vector<Complex> field(grid.slots.size());
  Complex sum = 0;
  for (Index column = -grid.columns; column <= grid.columns; ++column) {
    kernel->response(column, target, field);
    for (int slot = 0; slot < grid.slot_count(); ++slot) {
      if (grid.slots[slot].component != component) continue;
      const double weight =
          component == Component::Ey ? 2 * (heights[slot] - heights[slot - target - 1]) / h : 1;
      sum +=
          field[slot] * std::polar(weight, kx * h * (static_cast<double>(column) + grid.slots[slot].shift));
    }
  }
  const StackSpectrum spectrum(medium, kx);
  const ComponentRule to = component_rule(medium, at.component, at.layer);
  constexpr int steps = 3000;
  Complex expected = 0;
  for (int step = 0; step < steps; ++step) {
    const double y = filled.low + filled.length() * (step + 0.5) / steps;
    const SpectralGreen g = spectrum.green(at.y, y);
    const ComponentRule from = component_rule(medium, component, medium.layer_at(y));
    expected += k0 * k0 * to.of({g.value, g.by_target}, kx) * from.of({1, 0}, kx) * (filled.length() / steps);
  }
  return std::abs(sum / expected - 1.0);
}

}  // namespace

TEST_CASE("Each quadrature order converges at its rate on a Gaussian bump") {
  for (const Complex permittivity : {Complex(1), Complex(2.25, 0.5)}) {
    for (const int order : {4, 6, 8, 10}) {
      const double rate =
          std::log2(bump_error(permittivity, order, 10) / bump_error(permittivity, order, 20));
      CHECK_MESSAGE(rate > order - 1, "order ", order);
    }
  }
}

TEST_CASE("Every kernel is reciprocal") {
  for (const Polarization polarization : stacks::both) {
    for (const Medium& medium : {Medium{1, polarization, {{2, 0.1}}, {}}, stacks::soi(polarization),
                                 stacks::mirrored(polarization)}) {
      const Grid grid = yee_grid(medium, 0.03, {-0.09, 0.39}, 100'000);
      const auto kernel = make_kernel(medium, grid, 10);
      for (const Index distance : {0, 1, 2, 33, 48, 1000, 200'015}) {
        const Block right = kernel_block(*kernel, grid, distance),
                    left = kernel_block(*kernel, grid, -distance);
        double error = 0;
        for (int a = 0; a < grid.slot_count(); ++a) {
          for (int b = 0; b < grid.slot_count(); ++b)
            error = std::max(error, std::abs(right[a][b] - left[b][a]));
        }
        CHECK(error < 1e-11);
      }
    }
  }
}

TEST_CASE("A TM slot depolarizes as a square cell does, in the bulk and on a face") {
  const double h = 1e-5;
  for (const Medium& medium :
       {Medium{1, Polarization::TM, {3.0}, {}}, Medium{1, Polarization::TM, {5.0, 1.0}, {0}}}) {
    const Grid grid = yee_grid(medium, h, {0, 4 * h}, 4);
    CHECK(std::abs(kernel_block(*make_kernel(medium, grid), grid, 0)[0][0] + 1.0 / 6) < 1e-7);
  }
}

TEST_CASE("Away from the source the TM kernel is the continuum's") {
  const Medium medium = stacks::soi(Polarization::TM);
  const double h = 0.004;
  const Grid grid = yee_grid(medium, h, {0.13, 0.154}, 10'000);
  const auto kernel = make_kernel(medium, grid);
  for (const Index distance : {-100, 9000}) {
    const Block found = kernel_block(*kernel, grid, distance);
    for (const int source : {0, 7, 3, 11}) {
      for (const int target : {8, 3, 6}) {
        const Slot &from = grid.slots[source], &to = grid.slots[target];
        const Complex expected = h * h *
                                 green(medium, to.component, {grid.x(distance, to.shift), to.y},
                                       from.component, {grid.x(0, from.shift), from.y});
        // On a face the difference of Hz is one-sided in each layer, and so errs in proportion to h.
        CHECK(std::abs(found[source][target] / expected - 1.0) < (source == 3 || target == 3 ? 0.1 : 2e-3));
      }
    }
  }
}

TEST_CASE("A sheet of polarization across several layers converges at second order") {
  for (const Polarization polarization : stacks::both) {
    const bool te = polarization == Polarization::TE;
    const Medium medium{1, polarization, {{2, 2}, {9, 2}, {1, 2}}, {0, te ? 0.2 : 0.207}};
    const Interval filled{-0.1, medium.faces[1] + 0.1};
    const Component component = te ? Component::Ez : Component::Ey;
    const double coarse = sheet_error(medium, component, filled, 30),
                 fine = sheet_error(medium, component, filled, 60);
    CHECK(fine < 3e-3);
    CHECK(fine < coarse / 3);
  }
}

}  // namespace colonnade
