#include "solver/grid/curl/profiles.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/machine/parallel.hpp"
#include "solver/grid/hbs/reduction.hpp"

namespace colonnade::curl {
namespace {

using namespace hbs;

/// D, from rows to slots, for a wave whose difference between columns is `sideways` times itself.
Matrix differences(const CurlForm& form, double sideways) {
  Matrix d(form.slot_count(), form.rows());
  for (int slot = 0; slot < form.slot_count(); ++slot) {
    const CurlForm::Difference& each = form.slots[slot];
    d(slot, each.row) = each.weight * (slot < form.first_ey ? -1 : sideways);
    if (slot < form.first_ey) d(slot, each.row + 1) = each.weight;
  }
  return d;
}

double sideways_of(double wavenumber) {
  return 2 * std::sin(std::min(wavenumber, pi) / 2);
}

/// The sum of u u^H over the Hz that the sources radiate.
Matrix radiated(const Medium& medium, const Grid& grid, const CurlForm& form, const TypicalSources& sources) {
  std::vector<Matrix> spectra = windowed_spectra(medium, grid, *form.scalar, form.rows(), sources);
  parallel_for(std::ssize(spectra), 1, [&](Index i, Index) {
    const Matrix field = spectra[i] * differences(form, sideways_of(sources.wavenumbers[i])).transposed();
    spectra[i] = field * sources.covariance * field.adjoint();
  });
  Matrix gram(form.rows(), form.rows());
  for (const Matrix& part : spectra) gram.add(part);
  return gram;
}

/// Fills `from_gradient`, and returns `radiated` in its coordinates.
Matrix gradient_gram(const Medium& medium, const Grid& grid, const CurlForm& form,
                     const std::vector<bool>& inner, const TypicalSources& sources, Matrix& from_gradient) {
  Matrix choice(form.rows(), std::count(inner.begin(), inner.end(), true));
  if (choice.columns() == 0) return {};
  for (int row = 0, next = 0; row < form.rows(); ++row) {
    if (inner[row]) choice(row, next++) = 1;
  }
  // An outer row's own profile can undo the difference to it.
  Matrix d = differences(form, sideways_of(sources.densest_wavenumber));
  for (int slot = 0; slot < form.first_ey; ++slot) {
    const int row = form.slots[slot].row;
    if (!inner[row] || !inner[row + 1]) d(slot, row) = d(slot, row + 1) = 0;
  }
  d = d * choice;
  Matrix metric = d.adjoint() * d;
  for (Index i = 0; i < metric.rows() * metric.columns(); ++i) metric.data()[i].imag(0);
  const Directions axes = principal_directions(metric);
  Matrix to_gradient = from_gradient = choice * axes.vectors;
  for (Index i = 0; i < choice.columns(); ++i) {
    to_gradient.scale_column(i, axes.strengths[i]);
    from_gradient.scale_column(i, 1 / axes.strengths[i]);
  }
  return to_gradient.transposed() * radiated(medium, grid, form, sources) * to_gradient;
}

/// Q^T A Q - (Q^T A^-1 Q)^-1, for the finite differences A that G inverts, without their small mass. It does
/// not depend on the outer rows' own entries, since Q spans those rows.
Matrix yielding(const CurlForm& form, const std::vector<bool>& inner, const Matrix& profiles,
                double sideways) {
  const Matrix d = differences(form, sideways);
  Matrix fluxes = d.transposed();
  for (int slot = 0; slot < form.slot_count(); ++slot)
    fluxes.scale_column(slot, 1.0 / form.slots[slot].local);
  Matrix a = fluxes * d;
  // Outer rows that absorb keep A from being singular.
  for (int row = 0; row < form.rows(); ++row) a(row, row) -= inner[row] ? 0 : imaginary_unit;
  Matrix result = profiles.transposed() * a * profiles;
  result.add((profiles.transposed() * a.inverse() * profiles).inverse(), -1);
  return result;
}

/// That for a leaf whose ends are free. It separates into cosines along x, with half weights at the ends.
Matrix leaf_stiffening(const CurlForm& form, const std::vector<bool>& inner, const Matrix& profiles) {
  constexpr Index last = leaf_columns;
  const Index count = profiles.columns();
  const auto weight = [](Index i) { return i == 0 || i == last ? 0.5 : 1; };
  std::vector<Matrix> parts(last + 1);
  const auto wavenumber = [](Index mode) { return pi * static_cast<double>(mode) / last; };
  parallel_for(last + 1, 1, [&](Index mode, Index) {
    parts[mode] = yielding(form, inner, profiles, sideways_of(wavenumber(mode)));
  });
  Matrix result((last + 1) * count, (last + 1) * count);
  for (Index i = 0; i <= last; ++i) {
    for (Index j = 0; j <= last; ++j) {
      Matrix block(count, count);
      for (Index mode = 0; mode <= last; ++mode) {
        const auto wave = [&](Index at) {
          return weight(at) * std::cos(wavenumber(mode) * static_cast<double>(at));
        };
        block.add(parts[mode], wave(i) * wave(j) * weight(mode) * 2 / last);
      }
      result.set_block(i * count, j * count, block);
    }
  }
  return result;
}

}  // namespace

std::vector<bool> inner_rows(const CurlForm& form) {
  std::vector<int> touching(form.rows());
  for (int slot = 0; slot < form.slot_count(); ++slot) {
    ++touching[form.slots[slot].row];
    if (slot < form.first_ey) ++touching[form.slots[slot].row + 1];
  }
  std::vector<bool> inner(form.rows());
  std::transform(touching.begin(), touching.end(), inner.begin(), [](int count) { return count == 3; });
  return inner;
}

Profiles::Profiles(const Medium& medium, const Grid& grid, const CurlForm& form, const Field& sample,
                   double largest_contrast)
    : form_(form),
      inner_(inner_rows(form)),
      basis_(gradient_gram(medium, grid, form, inner_, {medium, grid, sample, largest_contrast},
                           from_gradient_)) {}

/// The strongest of the inner profiles, and then the outer rows.
Matrix Profiles::orthonormal(Index inner_count) const {
  const Matrix skew = from_gradient_ * basis_.leading(inner_count);
  const Directions axes = principal_directions(skew.transposed() * skew);
  Matrix profiles = skew * axes.vectors;
  for (Index i = 0; i < inner_count; ++i) profiles.scale_column(i, 1 / axes.strengths[i]);
  profiles = leading_columns(profiles, inner_count + std::count(inner_.begin(), inner_.end(), false));
  for (Index row = 0, next = inner_count; row < form_.rows(); ++row) {
    if (!inner_[row]) profiles(row, next++) = 1;
  }
  return profiles;
}

Index Profiles::count_for(double loss) const {
  const Index count = std::count(inner_.begin(), inner_.end(), false) + basis_.count_for(loss);
  return count + count % 2;
}

LeafBasis Profiles::leaf_basis(Index count) const {
  const Index rows = form_.rows(), outer = std::count(inner_.begin(), inner_.end(), false);
  LeafBasis leaf;
  if (count < rows) {
    leaf.profiles = orthonormal(count - outer);
    leaf.stiffening = leaf_stiffening(form_, inner_, leaf.profiles);
  } else {
    leaf.profiles = leading_columns(Matrix::identity(rows), count);
  }
  CurlForm unweighted = form_;
  leaf.weights = Matrix(1, form_.slot_count());
  for (int slot = 0; slot < form_.slot_count(); ++slot)
    leaf.weights(0, slot) = std::exchange(unweighted.slots[slot].weight, 1);
  leaf.curls = differences(unweighted, 1) * leaf.profiles;
  leaf.first_ey = form_.first_ey;
  return leaf;
}

}  // namespace colonnade::curl
