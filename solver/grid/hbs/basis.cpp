#include "solver/grid/hbs/basis.hpp"

#include <array>

#include "core/machine/parallel.hpp"

namespace colonnade::hbs {
namespace {

/// Wavenumbers along x, over the densest material's: radiating, guided and evanescent ones.
constexpr std::array<double, 8> relative_wavenumbers{0, 0.25, 0.45, 0.6, 0.8, 1, 1.5, 2.5};
/// T(kx) is summed under a window that reaches this many wavelengths, which also blunts its poles.
constexpr double window_wavelengths = 1.0;
constexpr Index most_masks = 2048;
/// The weight of a mask that covers every slot, for material where the sample has none.
constexpr double everywhere = 1e-3;

}  // namespace

TypicalSources::TypicalSources(const Medium& medium, const Grid& grid, const Field& sample)
    : window_(std::min(2 * grid.columns + 8,
                       std::lround(window_wavelengths * medium.wavelength / grid.spacing) + 1)) {
  // The masks are some of the sample's columns.
  const Index step = std::max<Index>(1, ceil_div(sample.columns(), most_masks)) | 1;
  Matrix masks(ceil_div(sample.columns(), step), sample.slots());
  for (Index i = 0; i < masks.rows(); ++i) sample.read(i * step, {masks[i], masks[i + 1]});
  for (const Complex chi : masks.values()) largest_contrast = std::max(largest_contrast, std::abs(chi));
  covariance_ = masks.transposed() * masks.conjugated();
  double peak = 1e-300;
  for (Index i = 0; i < covariance_.rows(); ++i) peak = std::max(peak, covariance_[i][i].real());

  double densest = 1;
  for (const Slot& slot : grid.slots) densest = std::max(densest, medium.permittivity[slot.layer].real());
  const double k = medium.wavenumber() * std::sqrt(densest + largest_contrast);
  densest_wavenumber = k * grid.spacing;
  // Plane waves with ky spread evenly over [-k, k] have the covariance sinc(k (y - y')).
  for (Index a = 0; a < grid.slot_count(); ++a) {
    for (Index b = 0; b < grid.slot_count(); ++b) {
      const double phase = k * (grid.slots[a].y - grid.slots[b].y);
      const bool alike = grid.slots[a].component == grid.slots[b].component;
      const double waves = !alike ? 0 : phase == 0 ? 1 : std::sin(phase) / phase;
      covariance_[a][b] = (covariance_[a][b] / peak + everywhere) * waves;
    }
  }
}

Matrix TypicalSources::radiated(const ColumnKernel& kernel, Index slots,
                                const std::function<Matrix(double)>& from_grid) const {
  // T(kx) for each wavenumber, with a row for each source.
  std::vector<Matrix> spectra(relative_wavenumbers.size(), Matrix(slots, slots));
  parallel_for(slots, 16, [&](Index begin, Index end) {
    Vector field(slots);
    std::vector<double> weights(spectra.size());
    // A scalar kernel is even in the distance.
    for (Index d = 0; d < window_; ++d) {
      const auto distance = static_cast<double>(d);
      const double window = (d == 0 ? 0.5 : 1) * (1 + std::cos(pi * distance / static_cast<double>(window_)));
      for (size_t k = 0; k < weights.size(); ++k)
        weights[k] = window * std::cos(relative_wavenumbers[k] * densest_wavenumber * distance);
      for (Index source = begin; source < end; ++source) {
        kernel.response(d, static_cast<int>(source), field);
        for (size_t k = 0; k < weights.size(); ++k)
          for (Index slot = 0; slot < slots; ++slot) spectra[k][source][slot] += weights[k] * field[slot];
      }
    }
  });
  parallel_for(std::ssize(spectra), 1, [&](Index k, Index) {
    Matrix response = spectra[k].transposed();
    if (from_grid) response = response * from_grid(relative_wavenumbers[k] * densest_wavenumber);
    spectra[k] = response * covariance_ * response.adjoint();
  });
  Matrix gram(slots, slots);
  for (const Matrix& part : spectra) gram.add(part);
  return gram;
}

}  // namespace colonnade::hbs
