#include "solver/hbs/basis.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/parallel.hpp"

namespace colonnade::hbs {
namespace {

/// Wavenumbers along x, over the densest material's: radiating, guided and evanescent ones.
constexpr std::array<double, 8> wavenumbers{0, 0.25, 0.45, 0.6, 0.8, 1, 1.5, 2.5};
/// T(kx) is summed under a window that reaches this many wavelengths, which also blunts its poles.
constexpr double window_wavelengths = 1.0;
constexpr Index most_masks = 2048;
/// The weight of a mask that covers every slot, for material where the sample has none.
constexpr double everywhere = 1e-3;

/// The sum of chi chi^H over some of the sample's columns, scaled to a largest entry of 1.
Matrix mask_covariance(const Field& chi, double& largest) {
  const Index step = std::max<Index>(1, ceil_div(chi.columns(), most_masks)) | 1;
  Matrix masks(chi.slots(), ceil_div(chi.columns(), step));
  for (Index i = 0; i < masks.columns(); ++i)
    chi.read(i * step, {&masks(0, i), static_cast<size_t>(chi.slots())});
  for (Index i = 0; i < masks.rows() * masks.columns(); ++i) {
    largest = std::max(largest, std::abs(masks.data()[i]));
  }
  Matrix covariance = masks * masks.adjoint();
  double peak = 1e-300;
  for (Index i = 0; i < covariance.rows(); ++i) peak = std::max(peak, covariance(i, i).real());
  for (Index i = 0; i < covariance.rows() * covariance.columns(); ++i) {
    covariance.data()[i] = covariance.data()[i] / peak + everywhere;
  }
  return covariance;
}

std::vector<Matrix> windowed_spectra(const Medium& medium, const Grid& grid, const ColumnKernel& kernel,
                                     double densest_wavenumber) {
  const Index slots = grid.slot_count();
  const Index reach =
      std::min(2 * grid.columns + 8, std::lround(window_wavelengths * medium.wavelength / grid.spacing) + 1);
  std::vector<Matrix> spectra(wavenumbers.size(), Matrix(slots, slots));
  parallel_for(slots, 16, [&](Index begin, Index end) {
    std::vector<Complex> field(slots);
    for (Index d = 1 - reach; d < reach; ++d) {
      const auto distance = static_cast<double>(d);
      const double window = 0.5 + 0.5 * std::cos(pi * distance / static_cast<double>(reach));
      std::array<Complex, wavenumbers.size()> weights;
      for (size_t k = 0; k < weights.size(); ++k) {
        weights[k] = std::polar(window, wavenumbers[k] * densest_wavenumber * grid.spacing * distance);
      }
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

}  // namespace

ProfileBasis::ProfileBasis(const Medium& medium, const Grid& grid, const ColumnKernel& kernel,
                           const Contrast& sample) {
  const Index slots = grid.slot_count();
  Matrix sources = mask_covariance(sample.diagonal, largest_contrast_);
  double densest = 1;
  for (const Slot& slot : grid.slots) {
    const Complex background = medium.permittivity[slot.layer];
    densest = std::max(densest, background.real());
    if (medium.polarization == Polarization::TM) {
      local_.push_back(slot.component == Component::Ey ? -1.0 / background : 0.0);
    }
  }
  const double k = medium.wavenumber() * std::sqrt(densest + largest_contrast_);
  // Plane waves with ky spread evenly over [-k, k] have the covariance sinc(k (y - y')).
  for (Index a = 0; a < slots; ++a) {
    for (Index b = 0; b < slots; ++b) {
      const double phase = k * (grid.slots[a].y - grid.slots[b].y);
      const bool alike = grid.slots[a].component == grid.slots[b].component;
      sources(a, b) *= !alike ? 0 : phase == 0 ? 1 : std::sin(phase) / phase;
    }
  }

  std::vector<Matrix> spectra = windowed_spectra(medium, grid, kernel, k);
  parallel_for(std::ssize(spectra), 1, [&](Index i, Index) {
    for (Index a = 0; a < std::ssize(local_); ++a) spectra[i](a, a) -= local_[a];
    spectra[i] = spectra[i] * sources * spectra[i].adjoint();
  });
  Matrix gram(slots, slots);
  for (const Matrix& part : spectra) gram.add(part);
  for (Index a = 0; a < slots; ++a) {
    for (Index b = 0; b < slots; ++b) {
      gram(a, b) = grid.slots[a].component == grid.slots[b].component ? gram(a, b).real() : 0;
    }
  }
  Directions found = principal_directions(gram);
  vectors_ = std::move(found.vectors);
  tails_.assign(slots + 1, 0);
  for (Index i = slots - 1; i >= 0; --i) tails_[i] = std::hypot(tails_[i + 1], found.strengths[i]);
}

Matrix ProfileBasis::profiles(double loss) const {
  Index count = 1;
  while (count < vectors_.columns() && tails_[count] >= loss * tails_[0]) ++count;
  return vectors_.column_range(0, count);
}

}  // namespace colonnade::hbs
