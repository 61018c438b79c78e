#include "solver/background/green/stack.hpp"

#include <cmath>

namespace colonnade {
namespace {

/// Rising and falling waves coincide at ky = 0. Rounding in kx moves ky / k by this much anyway.
constexpr double least_root = 1e-8;

/// The square root whose cut runs down the imaginary axis.
inline Complex turned_root(Complex value) {
  // Wavenumbers are far from overflow, so the library's costly guard against that is left out.
  const double a = value.real(), b = value.imag();
  const double larger = std::sqrt((std::sqrt(a * a + b * b) + std::abs(a)) / 2);
  if (larger == 0) return 0;
  return a < 0 ? Complex(b / (2 * larger), larger) : Complex(larger, b / (2 * larger));
}

Complex phase(Complex angle) {
  return std::exp(imaginary_unit * angle);
}

}  // namespace

Wave superposed(const std::array<Complex, 2>& amplitudes, const std::array<Complex, 2>& waves, Complex ky) {
  const Complex rising = amplitudes[0] * waves[0], falling = amplitudes[1] * waves[1];
  return {rising + falling, imaginary_unit * ky * (rising - falling)};
}

ComponentRule component_rule(const Medium& medium, Component component, int layer) {
  const Complex scale = imaginary_unit / (medium.wavenumber() * slope_divisor(medium, layer));
  if (medium.polarization == Polarization::TE) {
    if (component == Component::Ez) return {1, 0, 0};
    if (component == Component::Hx) return {0, 0, -scale};
    if (component == Component::Hy) return {0, scale, 0};
  } else {
    if (component == Component::Hz) return {1, 0, 0};
    if (component == Component::Ex) return {0, 0, scale};
    if (component == Component::Ey)
      return {0, -imaginary_unit / (medium.wavenumber() * medium.permittivity[layer]), 0};
  }
  return {};
}

Fields fields_of(const Medium& medium, double y, Wave wave, Complex kx) {
  const auto components = components_of(medium.polarization);
  const int layer = medium.layer_at(y);
  return {wave.value, component_rule(medium, components[1], layer).of(wave, kx),
          component_rule(medium, components[2], layer).of(wave, kx)};
}

Medium without_idle_faces(const Medium& medium) {
  const auto same = [](Complex a, Complex b) { return std::abs(a - b) <= 1e-12 * std::abs(a); };
  Medium merged = medium.part(0, 0);
  for (int face = 0; face < std::ssize(medium.faces); ++face) {
    const Complex above = medium.permittivity[face + 1], across = medium.permittivity_across(face + 1);
    if (same(above, merged.permittivity.back()) && same(across, medium.permittivity_across(face))) continue;
    if (medium.birefringent()) merged.crystal_xx.push_back(across);
    merged.permittivity.push_back(above);
    merged.faces.push_back(medium.faces[face]);
  }
  return merged;
}

Complex slope_divisor(const Medium& medium, int layer) {
  return medium.polarization == Polarization::TE ? 1.0 : medium.permittivity_across(layer);
}

Complex layer_wavenumber(const Medium& medium, int layer) {
  return medium.wavenumber() * turned_root(medium.permittivity[layer]);
}

Complex outgoing_root(Complex k, Complex kx) {
  if (k.imag() == 0 && kx.imag() == 0 && k.real() >= 0) {
    const double square = (k.real() - kx.real()) * (k.real() + kx.real());
    return square < 0 ? Complex(0, std::sqrt(-square)) : Complex(std::sqrt(square), 0);
  }
  return turned_root(k - kx) * turned_root(k + kx);
}

std::array<Complex, 2> layer_waves(std::span<const double> faces, int layer, Complex ky, double y) {
  return {layer > 0 ? phase(ky * (y - faces[layer - 1])) : 0.0,
          layer < std::ssize(faces) ? phase(ky * (faces[layer] - y)) : 0.0};
}

StackSpectrum::StackSpectrum(const Medium& medium, Complex kx, std::span<const int> continued)
    : medium_(&medium), layers_(medium.permittivity.size()) {
  for (int layer = 0; layer < std::ssize(layers_); ++layer) {
    layers_[layer].k = layer_wavenumber(medium, layer);
    layers_[layer].stretch = medium.stretch(layer);
    layers_[layer].divisor = slope_divisor(medium, layer);
  }
  layers_.front().continued = layers_.back().continued = true;
  for (const int layer : continued) layers_[layer].continued = true;
  tune(kx);
}

void StackSpectrum::tune(Complex kx) {
  kx_ = kx;
  const auto& faces = medium_->faces;
  const int last = static_cast<int>(faces.size());
  for (int index = 0; index <= last; ++index) {
    Layer& layer = layers_[index];
    layer.ky = outgoing_root(layer.k, kx);
    if (layer.stretch != 1.0) layer.ky *= layer.stretch;
    if (!layer.continued && layer.ky.imag() < 0) layer.ky = -layer.ky;
    if (layer.ky == 0.0) layer.ky = least_root * layer.k;
    layer.admittance = layer.ky / layer.divisor;
    layer.crossing = index > 0 && index < last ? phase(layer.ky * (faces[index] - faces[index - 1])) : 0.0;
  }
  const auto meet = [](const Layer& near, const Layer& far, Complex beyond, Complex& back, Complex& onward) {
    const Complex echo = beyond * far.crossing * far.crossing;
    const Complex own = near.admittance * (1.0 + echo), other = far.admittance * (1.0 - echo);
    const Complex inverse = 1.0 / (own + other);
    back = (own - other) * inverse;
    onward = 2.0 * near.admittance * inverse;
  };
  for (int index = last - 1; index >= 0; --index) {
    Layer& layer = layers_[index];
    meet(layer, layers_[index + 1], layers_[index + 1].up, layer.up, layer.into_above);
  }
  for (int index = 1; index <= last; ++index) {
    Layer& layer = layers_[index];
    meet(layer, layers_[index - 1], layers_[index - 1].down, layer.down, layer.into_below);
  }
}

std::array<Complex, 2> StackSpectrum::carried(int target, int source) const {
  const bool rising = target > source;
  Complex amplitude = 1;
  for (int index = source; index != target; index += rising ? 1 : -1) {
    const Layer& layer = layers_[index];
    amplitude *= (rising ? layer.into_above : layer.into_below) * (index == source ? 1.0 : layer.crossing);
  }
  const Layer& layer = layers_[target];
  if (rising) return {amplitude, amplitude * layer.crossing * layer.up};
  return {amplitude * layer.crossing * layer.down, amplitude};
}

Complex StackSpectrum::transmission(Side from) const {
  const int last = medium_->outer_layer(Side::Above);
  if (last == 0) return 1;
  return from == Side::Below ? carried(last, 0)[0] : carried(0, last)[1];
}

Wave StackSpectrum::plane_wave(Side from, double y, double origin) const {
  const bool below = from == Side::Below;
  const int first = medium_->outer_layer(from), layer = medium_->layer_at(y);
  const Complex signed_ky = below ? ky(first) : -ky(first);
  Wave total{};
  if (layer == first) {
    total.value = phase(signed_ky * (y - origin));
    total.slope = imaginary_unit * signed_ky * total.value;
  }
  if (medium_->uniform()) return total;
  const Complex arriving =
      phase(signed_ky * ((below ? medium_->faces.front() : medium_->faces.back()) - origin));
  // In the first layer only the wave that leaves the stack is not zero.
  const auto amplitudes =
      layer == first ? std::array{reflection(from), reflection(from)} : carried(layer, first);
  const Wave rest = superposed(amplitudes, waves(layer, y), ky(layer));
  return {total.value + arriving * rest.value, total.slope + arriving * rest.slope};
}

StackSpectrum::Coupling StackSpectrum::coupling(int target_layer, int source_layer) const {
  // The source's rising wave, read at its height, is what reaches the bottom face, and likewise the top.
  const Layer& layer = layers_[source_layer];
  const Complex up = layer.up * layer.crossing, down = layer.down * layer.crossing;
  const Complex scale = imaginary_unit / (2.0 * layer.admittance * (1.0 - up * down));
  const std::array<Complex, 2> at_top{scale * down, scale}, at_bottom{scale, scale * up};
  if (target_layer == source_layer) {
    return {{{layer.down * at_bottom[0], layer.down * at_bottom[1]},
             {layer.up * at_top[0], layer.up * at_top[1]}}};
  }
  const auto& leaving = target_layer > source_layer ? at_top : at_bottom;
  const auto arriving = carried(target_layer, source_layer);
  return {{{arriving[0] * leaving[0], arriving[0] * leaving[1]},
           {arriving[1] * leaving[0], arriving[1] * leaving[1]}}};
}

SpectralGreen StackSpectrum::scattered(double y, double source_y) const {
  const int target = medium_->layer_at(y), source = medium_->layer_at(source_y);
  const Coupling matrix = coupling(target, source);
  const auto sent = waves(source, source_y), received = waves(target, y);
  const Wave rising = superposed(matrix[0], sent, ky(source)),
             falling = superposed(matrix[1], sent, ky(source));
  const Wave plain = superposed({rising.value, falling.value}, received, ky(target));
  const Wave moved = superposed({rising.slope, falling.slope}, received, ky(target));
  return {plain.value, plain.slope, moved.value, moved.slope};
}

SpectralGreen StackSpectrum::green(double y, double source_y) const {
  SpectralGreen sum = scattered(y, source_y);
  const int index = medium_->layer_at(y);
  if (index != medium_->layer_at(source_y)) return sum;
  const Layer& layer = layers_[index];
  const Complex direct = imaginary_unit * phase(layer.ky * std::abs(y - source_y)) / (2.0 * layer.admittance);
  const double sign = (y > source_y) - (y < source_y);
  const Complex slope = sign * imaginary_unit * layer.ky * direct;
  return {sum.value + direct, sum.by_target + slope, sum.by_source - slope,
          sum.by_both + layer.ky * layer.ky * direct};
}

Complex StackSpectrum::log_dispersion() const {
  // The Wronskian of the two outgoing solutions: the first layer's admittance over the transmission.
  const auto& faces = medium_->faces;
  Complex sum = std::log(layers_.front().admittance);
  for (std::size_t index = 0; index < faces.size(); ++index) {
    sum -= std::log(layers_[index].into_above);
    if (index > 0) sum -= imaginary_unit * layers_[index].ky * (faces[index] - faces[index - 1]);
  }
  return sum;
}

}  // namespace colonnade
