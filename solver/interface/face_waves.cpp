#include "solver/interface/face_waves.hpp"

#include <algorithm>

#include "core/fourier/phasors.hpp"

namespace colonnade {

FaceWaves::FaceWaves(const Medium& medium, Interval levels, WaveRule rule, Between between)
    : medium_(medium), levels_(levels), rule_(std::move(rule)), between_(std::move(between)) {
  for (std::size_t side = 0; side < ky_.size(); ++side) {
    const int layer = medium.outer_layer(side == 0 ? Side::Below : Side::Above);
    const Complex k = layer_wavenumber(medium, layer), stretch = medium.stretch(layer);
    amplitudes_[side].resize(rule_.kx.count);
    for (Index m = 0; m < rule_.kx.count; ++m) ky_[side].push_back(stretch * outgoing_root(k, rule_.kx[m]));
  }
}

void FaceWaves::fill_between(double y, Index count, Spectra& out) const {
  for (std::vector<Complex>& values : out) values.assign(count, 0);
  StackSpectrum stack(medium_, 0);
  for (Index m = 0; between_ && m < count; ++m) {
    stack.tune(rule_.kx[m]);
    const Fields fields = fields_of(medium_, y, between_(stack, m, y), rule_.kx[m]);
    for (std::size_t c = 0; c < out.size(); ++c) out[c][m] = rule_.weights[m] * (fields.*field_members[c]);
  }
}

void FaceWaves::spectra_at(double y, Index count, Spectra& out) const {
  if (levels_.low <= y && y < levels_.high) return fill_between(y, count, out);
  const bool below = y < levels_.low;
  const int layer = medium_.outer_layer(below ? Side::Below : Side::Above);
  const double path = distance_from(levels_, y);
  const auto components = components_of(medium_.polarization);
  const Complex by_ky =
      (below ? -imaginary_unit : imaginary_unit) * component_rule(medium_, components[1], layer).across;
  const Complex by_kx = imaginary_unit * component_rule(medium_, components[2], layer).along;
  const std::vector<Complex>&ky = ky_[below ? 0 : 1], &amplitudes = amplitudes_[below ? 0 : 1];
  const auto is_alive = [&](Complex root) { return root.imag() * path <= extinction; };
  const Index first = std::find_if(ky.begin(), ky.begin() + count, is_alive) - ky.begin();
  for (std::vector<Complex>& values : out) {
    values.resize(count);
    std::fill_n(values.begin(), first, Complex{});
  }
  phasors(std::span(ky).subspan(first), path, std::span(out[0]).subspan(first));
  for (Index m = first; m < count; ++m) {
    out[0][m] = is_alive(ky[m]) ? amplitudes[m] * out[0][m] : 0;
    out[1][m] = by_ky * ky[m] * out[0][m];
    out[2][m] = by_kx * rule_.kx[m] * out[0][m];
  }
}

}  // namespace colonnade
