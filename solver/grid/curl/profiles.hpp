// Profiles Q across the thickness for Hz, on which the factors are Galerkin's method for
//   (G^-1 - D^T chi' D) u = f.
// Relaxation finds what they leave out, but not in the outer rows, beyond which it would have to know the
// field. So each outer row is a profile of its own.
//
// The tree holds Q^T G Q, whose inverse is not Q^T G^-1 Q but its Schur complement: it lets the background,
// but not the material, yield in the directions that Q leaves out. The difference acts only over a few cells,
// so each leaf adds it back from the finite differences. Without it the factors could even be singular.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/machine/parallel.hpp"
#include "solver/grid/hbs/basis.hpp"
#include "solver/grid/hbs/plan.hpp"

namespace colonnade::curl {

/// For each row: whether it has an Ey, and an Ex on either side.
inline std::vector<bool> inner_rows(const CurlForm& form) {
  std::vector<int> touching(form.rows());
  for (int slot = 0; slot < form.slot_count(); ++slot) {
    ++touching[form.slots[slot].row];
    if (slot < form.first_ey) ++touching[form.slots[slot].row + 1];
  }
  std::vector<bool> inner(form.rows());
  std::transform(touching.begin(), touching.end(), inner.begin(), [](int count) { return count == 3; });
  return inner;
}

class Profiles {
 public:
  Profiles(const CurlForm& form, const hbs::TypicalSources& sources)
      : form_(form), inner_(inner_rows(form)), basis_(gradient_gram(form, inner_, sources, from_gradient_)) {}

  /// The even number of profiles that leave out no more than the share `loss` of the scattered E.
  Index count_for(double loss) const {
    const Index count = std::count(inner_.begin(), inner_.end(), false) + basis_.count_for(loss);
    return count + count % 2;
  }

  hbs::LeafBasis leaf_basis(Index count) const {
    const Index rows = form_.rows(), outer = std::count(inner_.begin(), inner_.end(), false);
    hbs::LeafBasis leaf;
    if (count < rows) {
      leaf.profiles = orthonormal(count - outer);
      leaf.stiffening = leaf_stiffening(form_, inner_, leaf.profiles);
    } else {
      leaf.profiles = Matrix::identity(rows).column_range(0, count);
    }
    CurlForm unweighted = form_;
    leaf.weights = Matrix(1, form_.slot_count());
    for (int slot = 0; slot < form_.slot_count(); ++slot)
      leaf.weights[0][slot] = std::exchange(unweighted.slots[slot].weight, 1);
    leaf.curls = differences(unweighted, 1) * leaf.profiles;
    leaf.first_ey = form_.first_ey;
    return leaf;
  }

 private:
  /// D, from rows to slots, for a wave whose difference between columns is `sideways` times itself.
  static Matrix differences(const CurlForm& form, double sideways) {
    Matrix d(form.slot_count(), form.rows());
    for (int slot = 0; slot < form.slot_count(); ++slot) {
      const CurlForm::Difference& each = form.slots[slot];
      d[slot][each.row] = each.weight * (slot < form.first_ey ? -1 : sideways);
      if (slot < form.first_ey) d[slot][each.row + 1] = each.weight;
    }
    return d;
  }

  static double sideways_of(double wavenumber) { return 2 * std::sin(std::min(wavenumber, pi) / 2); }

  /// Fills `from_gradient`, and returns the sum of u u^H in its coordinates, over the Hz that the sources
  /// radiate.
  static Matrix gradient_gram(const CurlForm& form, const std::vector<bool>& inner,
                              const hbs::TypicalSources& sources, Matrix& from_gradient) {
    Matrix choice(form.rows(), std::count(inner.begin(), inner.end(), true));
    if (choice.columns() == 0) return {};
    for (int row = 0, next = 0; row < form.rows(); ++row) {
      if (inner[row]) choice[row][next++] = 1;
    }
    // An outer row's own profile can undo the difference to it.
    Matrix d = differences(form, sideways_of(sources.densest_wavenumber));
    for (int slot = 0; slot < form.first_ey; ++slot) {
      const int row = form.slots[slot].row;
      if (!inner[row] || !inner[row + 1]) d[slot][row] = d[slot][row + 1] = 0;
    }
    d = d * choice;
    Matrix metric = d.adjoint() * d;
    for (Complex& value : metric.values()) value.imag(0);
    const SingularVectors axes = singular_vectors(metric);
    Matrix to_gradient = from_gradient = choice * axes.vectors;
    for (Index i = 0; i < choice.columns(); ++i) {
      to_gradient.scale_column(i, axes.values[i]);
      from_gradient.scale_column(i, 1 / axes.values[i]);
    }
    const auto curl = [&](double wavenumber) {
      return differences(form, sideways_of(wavenumber)).transposed();
    };
    return to_gradient.transposed() * sources.radiated(*form.scalar, form.rows(), curl) * to_gradient;
  }

  /// Q^T A Q - (Q^T A^-1 Q)^-1, for the finite differences A that G inverts, without their small mass. It
  /// does not depend on the outer rows' own entries, since Q spans those rows.
  static Matrix stiffening(const CurlForm& form, const std::vector<bool>& inner, const Matrix& profiles,
                           double sideways) {
    const Matrix d = differences(form, sideways);
    Matrix fluxes = d.transposed();
    for (int slot = 0; slot < form.slot_count(); ++slot)
      fluxes.scale_column(slot, 1.0 / form.slots[slot].local);
    Matrix a = fluxes * d;
    // Outer rows that absorb keep A from being singular.
    for (int row = 0; row < form.rows(); ++row) a[row][row] -= inner[row] ? 0 : imaginary_unit;
    const Matrix rows = profiles.transposed();
    return (rows * a * profiles).add((rows * a.inverse() * profiles).inverse(), -1);
  }

  /// The same difference for a whole leaf, whose ends are free. It separates into cosines along x, with half
  /// weights at the ends.
  static Matrix leaf_stiffening(const CurlForm& form, const std::vector<bool>& inner,
                                const Matrix& profiles) {
    constexpr Index last = hbs::leaf_columns;
    const Index count = profiles.columns();
    const auto weight = [](Index i) { return i == 0 || i == last ? 0.5 : 1; };
    std::vector<Matrix> parts(last + 1);
    const auto wavenumber = [](Index mode) { return pi * static_cast<double>(mode) / last; };
    parallel_for(last + 1, 1, [&](Index mode, Index) {
      parts[mode] = stiffening(form, inner, profiles, sideways_of(wavenumber(mode)));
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

  /// The strongest of the inner profiles, and then the outer rows.
  Matrix orthonormal(Index inner_count) const {
    const Matrix skew = from_gradient_ * basis_.leading(inner_count);
    const SingularVectors axes = singular_vectors(skew.transposed() * skew);
    Matrix profiles = skew * axes.vectors;
    for (Index i = 0; i < inner_count; ++i) profiles.scale_column(i, 1 / axes.values[i]);
    profiles = profiles.column_range(0, inner_count + std::count(inner_.begin(), inner_.end(), false));
    for (Index row = 0, next = inner_count; row < form_.rows(); ++row) {
      if (!inner_[row]) profiles[row][next++] = 1;
    }
    return profiles;
  }

  CurlForm form_;
  std::vector<bool> inner_;
  Matrix from_gradient_;     ///< To Hz, from coordinates for the inner rows in which its size is E's.
  hbs::ProfileBasis basis_;  ///< In those coordinates.
};

}  // namespace colonnade::curl
