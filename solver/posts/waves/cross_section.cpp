// The symbols are those of waves.hpp and of solver/thickness/vector_modes.hpp. With g = p' - kappa e, a TM
// wave under the loads (lp, le) obeys
//     G^T d g - k^2 Ne p = lp,        -kappa d g - k^2 d permittivity e = le,
// and a TM mode has g = k h. On a wall, with C = curl E,
//     TE:  E_tau = -f psi_n / kappa,    C_z = kappa f psi,    C_tau = f' psi_tau / kappa,
//     TM:  E_tau = p psi_tau / kappa,   E_z = e psi,          C_tau = g psi_n / kappa.
#include "solver/posts/waves/cross_section.hpp"

namespace colonnade::posts {
namespace {

constexpr double k_squared = wavenumber * wavenumber;

/// f' or g, at the nodes of D.
Matrix turning_of(const Thickness& thickness, const Waves& waves) {
  Matrix turning = waves.tangential * thickness.broken.slopes.transposed();
  for (int w = 0; w < waves.count(); ++w)
    for (int i = 0; i < turning.columns(); ++i) turning[w][i] -= waves.kappa[w] * waves.axial[w][i];
  return turning;
}

/// Each column times its factor.
Matrix with_columns_scaled(Matrix matrix, const auto& factor_of) {
  for (int i = 0; i < matrix.columns(); ++i) matrix.scale_column(i, factor_of(i));
  return matrix;
}

}  // namespace

WavesAtHeight at_height(const Thickness& thickness, const Waves& waves, double z) {
  const walls::Shapes shapes = thickness.basis.shapes_at(z);
  const std::vector<double> broken = thickness.broken.values_for(thickness.basis, shapes);
  const int first = thickness.broken.firsts[shapes.element];
  WavesAtHeight found{Vector(waves.count()), Vector(waves.count()), Vector(waves.count())};
  for (int w = 0; w < waves.count(); ++w) {
    for (std::size_t i = 0; i < shapes.values.size(); ++i) {
      found.tangential[w] += shapes.values[i] * waves.tangential[w][shapes.first + i];
      found.turning[w] += shapes.slopes[i] * waves.tangential[w][shapes.first + i];
    }
    for (std::size_t i = 0; i < broken.size(); ++i) found.axial[w] += broken[i] * waves.axial[w][first + i];
    found.turning[w] -= waves.kappa[w] * found.axial[w];
  }
  return found;
}

std::vector<double> intensities_within(const Thickness& thickness, const Waves& waves, Interval heights) {
  const walls::BrokenBasis& broken = thickness.broken;
  std::vector<double> sums(waves.count());
  // The node of N just above each node of D stands in for it.
  for (int i = broken.firsts.front(); i < broken.firsts.back(); ++i) {
    if (broken.heights[i] < heights.low || broken.heights[i] > heights.high) continue;
    for (int w = 0; w < waves.count(); ++w)
      sums[w] +=
          broken.weights[i].real() * (std::norm(waves.tangential[w][i]) + std::norm(waves.axial[w][i]));
  }
  return sums;
}

CrossSection::CrossSection(const Thickness& thickness, Vector given)
    : thickness(thickness),
      permittivities(std::move(given)),
      tm_(thickness.basis, thickness.broken, permittivities) {
  const walls::Basis& basis = thickness.basis;
  const int size = basis.size();
  const walls::Modes te = basis.modes(permittivities);
  te_duals_ = te.duals;
  modes_ = {{}, std::vector<bool>(size), Matrix(2 * size + 1, size), Matrix(2 * size + 1, size + 1)};
  modes_.is_tm.resize(2 * size + 1, true);
  for (const Complex square : te.squares) modes_.kappa.push_back(walls::forward_root(square));
  for (const Complex square : tm_.squares) modes_.kappa.push_back(walls::forward_root(square));
  modes_.tangential.set_block(0, 0, te.vectors.transposed());
  modes_.tangential.set_block(size, 0, (tm_.to_tangential * tm_.magnetic).transposed());
  for (int j = 0; j <= size; ++j) {
    modes_.tangential.scale_row(size + j, wavenumber);
    for (int i = 0; i <= size; ++i)
      modes_.axial[size + j][i] =
          -modes_.kappa[size + j] * tm_.magnetic[i][j] / (wavenumber * tm_.permittivities[i]);
  }
  Vector bare;
  for (const walls::Element& element : basis.elements()) bare.push_back(element.bare);
  contrast_mass_ = basis.matrices(permittivities)[1].add(basis.matrices(bare)[1], -1);
}

WallData CrossSection::wall_data(const Waves& waves) const {
  const int size = te_count();
  const Vector &beta = modes_.kappa, &weights = thickness.broken.weights;
  // C_z and E_z give the values.
  Matrix te_values = with_columns_scaled(waves.tangential * te_duals_, [&](int j) { return 1.0 / beta[j]; });
  const Matrix tm_values =
      with_columns_scaled(with_columns_scaled(waves.axial, [&](int i) { return weights[i]; }) * tm_.magnetic,
                          [&](int j) { return -wavenumber / beta[size + j]; });
  Matrix along = waves.tangential, turning = turning_of(thickness, waves);
  for (int w = 0; w < waves.count(); ++w) {
    te_values.scale_row(w, waves.is_tm[w] ? 0 : waves.kappa[w]);
    along.scale_row(w, (waves.is_tm[w] ? 1.0 : -1.0) / waves.kappa[w]);
    turning.scale_row(w, 1.0 / waves.kappa[w]);
  }
  // What those values leave of E_tau and of C_tau gives the slopes.
  along.add(with_columns_scaled(tm_values, [&](int j) { return 1.0 / beta[size + j]; }) *
                modes_.tangential.row_range(size, size + 1),
            -1);
  turning.add(with_columns_scaled(te_values, [&](int j) { return 1.0 / beta[j]; }) *
                  (modes_.tangential.row_range(0, size) * thickness.broken.slopes.transposed()),
              -1);
  turning =
      with_columns_scaled(std::move(turning), [&](int i) { return weights[i] / tm_.permittivities[i]; });
  return {side_by_side(te_values, tm_values),
          side_by_side(with_columns_scaled(along * te_duals_, [&](int j) { return -beta[j]; }),
                       with_columns_scaled(turning * tm_.magnetic,
                                           [&](int j) { return beta[size + j] / wavenumber; }))};
}

ContrastLoads CrossSection::contrast_loads(const Waves& waves) const {
  const walls::BrokenBasis& broken = thickness.broken;
  Vector contrast(broken.weights.size());
  for (std::size_t e = 0; e < permittivities.size(); ++e) {
    for (int i = broken.firsts[e]; i < broken.firsts[e + 1]; ++i)
      contrast[i] = k_squared * broken.weights[i] * (permittivities[e] - thickness.basis.elements()[e].bare);
  }
  return {waves.tangential * contrast_mass_,
          with_columns_scaled(waves.axial, [&](int i) { return contrast[i]; })};
}

Waves CrossSection::added_to(const Waves& waves, const ContrastLoads& loads) const {
  const int size = te_count();
  const Vector &beta = modes_.kappa, &weights = thickness.broken.weights;
  const Matrix te_profiles = modes_.tangential.row_range(0, size);
  Matrix te = loads.tangential * te_profiles.transposed(), tm = loads.tangential * tm_.to_tangential;
  for (int w = 0; w < waves.count(); ++w) {
    for (int i = 0; i <= size; ++i)
      tm[w][i] = waves.kappa[w] * loads.axial[w][i] / tm_.permittivities[i] - k_squared * tm[w][i];
  }
  tm = tm * tm_.magnetic;
  for (int w = 0; w < waves.count(); ++w) {
    const Complex square = waves.kappa[w] * waves.kappa[w];
    for (int j = 0; j < size; ++j) te[w][j] /= square - beta[j] * beta[j];
    for (int j = 0; j <= size; ++j) tm[w][j] /= beta[size + j] * beta[size + j] - square;
  }
  const Matrix turning = tm * tm_.magnetic.transposed();
  const Matrix flat = (turning * tm_.to_tangential.transposed()).add(loads.tangential * tm_.inverse_mass, -1);
  Waves added{waves.kappa, waves.is_tm, te * te_profiles, Matrix(waves.count(), size + 1)};
  for (int w = 0; w < waves.count(); ++w) {
    if (!waves.is_tm[w]) continue;
    std::copy_n(flat[w], size, added.tangential[w]);
    for (int i = 0; i <= size; ++i) {
      added.axial[w][i] = -(waves.kappa[w] * turning[w][i] + loads.axial[w][i] / weights[i]) /
                          (k_squared * tm_.permittivities[i]);
    }
  }
  return added;
}

}  // namespace colonnade::posts
