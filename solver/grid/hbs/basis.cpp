#include "solver/grid/hbs/basis.hpp"

#include <algorithm>
#include <array>
#include <cmath>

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

/// Some of the sample's columns.
Matrix masks_of(const Field& chi) {
  const Index step = std::max<Index>(1, ceil_div(chi.columns(), most_masks)) | 1;
  Matrix masks(chi.slots(), ceil_div(chi.columns(), step));
  for (Index i = 0; i < masks.columns(); ++i)
    chi.read(i * step, {&masks(0, i), static_cast<size_t>(chi.slots())});
  return masks;
}

/// The sum of chi chi^H over them, scaled to a largest entry of 1.
Matrix mask_covariance(const Field& chi) {
  const Matrix masks = masks_of(chi);
  Matrix covariance = masks * masks.adjoint();
  double peak = 1e-300;
  for (Index i = 0; i < covariance.rows(); ++i) peak = std::max(peak, covariance(i, i).real());
  for (Index i = 0; i < covariance.rows() * covariance.columns(); ++i) {
    covariance.data()[i] = covariance.data()[i] / peak + everywhere;
  }
  return covariance;
}

}  // namespace

ProfileBasis::ProfileBasis(const Matrix& gram) : tails_(gram.rows() + 1) {
  Matrix real = gram;
  for (Index i = 0; i < gram.rows() * gram.columns(); ++i) real.data()[i].imag(0);
  Directions found = principal_directions(real);
  vectors_ = std::move(found.vectors);
  for (Index i = gram.rows() - 1; i >= 0; --i) tails_[i] = std::hypot(tails_[i + 1], found.strengths[i]);
}

Index ProfileBasis::count_for(double loss) const {
  Index count = std::min<Index>(1, vectors_.columns());
  while (count < vectors_.columns() && tails_[count] >= loss * tails_[0]) ++count;
  return count;
}

double largest_contrast(const Field& sample) {
  const Matrix masks = masks_of(sample);
  double largest = 0;
  for (Index i = 0; i < masks.rows() * masks.columns(); ++i)
    largest = std::max(largest, std::abs(masks.data()[i]));
  return largest;
}

TypicalSources::TypicalSources(const Medium& medium, const Grid& grid, const Field& sample,
                               double largest_contrast)
    : covariance(mask_covariance(sample)) {
  double densest = 1;
  for (const Slot& slot : grid.slots) densest = std::max(densest, medium.permittivity[slot.layer].real());
  const double k = medium.wavenumber() * std::sqrt(densest + largest_contrast);
  densest_wavenumber = k * grid.spacing;
  for (const double share : relative_wavenumbers) wavenumbers.push_back(share * densest_wavenumber);
  // Plane waves with ky spread evenly over [-k, k] have the covariance sinc(k (y - y')).
  for (Index a = 0; a < grid.slot_count(); ++a) {
    for (Index b = 0; b < grid.slot_count(); ++b) {
      const double phase = k * (grid.slots[a].y - grid.slots[b].y);
      const bool alike = grid.slots[a].component == grid.slots[b].component;
      covariance(a, b) *= !alike ? 0 : phase == 0 ? 1 : std::sin(phase) / phase;
    }
  }
}

std::vector<Matrix> windowed_spectra(const Medium& medium, const Grid& grid, const ColumnKernel& kernel,
                                     Index slots, const TypicalSources& sources) {
  const Index reach =
      std::min(2 * grid.columns + 8, std::lround(window_wavelengths * medium.wavelength / grid.spacing) + 1);
  std::vector<Matrix> spectra(sources.wavenumbers.size(), Matrix(slots, slots));
  parallel_for(slots, 16, [&](Index begin, Index end) {
    std::vector<Complex> field(slots);
    std::vector<double> weights(spectra.size());
    // A scalar kernel is even in the distance.
    for (Index d = 0; d < reach; ++d) {
      const auto distance = static_cast<double>(d);
      const double window = (d == 0 ? 0.5 : 1) * (1 + std::cos(pi * distance / static_cast<double>(reach)));
      for (size_t k = 0; k < weights.size(); ++k)
        weights[k] = window * std::cos(sources.wavenumbers[k] * distance);
      for (Index source = begin; source < end; ++source) {
        kernel.response(d, static_cast<int>(source), field);
        for (size_t k = 0; k < weights.size(); ++k) {
          for (Index slot = 0; slot < slots; ++slot) spectra[k](slot, source) += weights[k] * field[slot];
        }
      }
    }
  });
  return spectra;
}

ProfileBasis field_profiles(const Medium& medium, const Grid& grid, const ColumnKernel& kernel,
                            const Field& sample, double largest_contrast) {
  const TypicalSources sources(medium, grid, sample, largest_contrast);
  std::vector<Matrix> spectra = windowed_spectra(medium, grid, kernel, grid.slot_count(), sources);
  parallel_for(std::ssize(spectra), 1,
               [&](Index i, Index) { spectra[i] = spectra[i] * sources.covariance * spectra[i].adjoint(); });
  Matrix gram(grid.slot_count(), grid.slot_count());
  for (const Matrix& part : spectra) gram.add(part);
  return ProfileBasis(gram);
}

}  // namespace colonnade::hbs
