#include "solver/green/modes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "colonnade/errors.hpp"
#include "core/polarization.hpp"
#include "solver/green/poles.hpp"

namespace colonnade {
namespace {

/// A mode whose index has a larger imaginary part dies within a third of a wavelength.
constexpr double largest_decay = 0.5;
/// A handle that moves an index further than this is no small disturbance, and the mode is not guided.
constexpr double largest_leak = 0.02;

/// The integral of exp(i rate t) from 0 to `length`, which may be infinite.
Complex wave_integral(Complex rate, double length) {
  const Complex exponent = imaginary_unit * rate;
  if (std::isinf(length)) return -1.0 / exponent;
  const Complex z = exponent * length;
  return std::abs(z) < 1e-4 ? length * (1.0 + z / 2.0 + z * z / 6.0) : (std::exp(z) - 1.0) / exponent;
}

/// n_eff * integral of u v / p dy, where v is u or its conjugate.
Complex overlap(const Medium& medium, const Mode& mode, bool conjugate) {
  Complex sum = 0;
  for (int layer = 0; layer < std::ssize(mode.pieces); ++layer) {
    const Mode::Piece& u = mode.pieces[layer];
    const Mode::Piece v =
        conjugate ? Mode::Piece{-std::conj(u.ky), std::conj(u.rising), std::conj(u.falling)} : u;
    const bool inner = layer > 0 && layer < std::ssize(mode.faces);
    const double thickness = inner ? mode.faces[layer] - mode.faces[layer - 1] : HUGE_VAL;
    Complex integral = (u.rising * v.rising + u.falling * v.falling) * wave_integral(u.ky + v.ky, thickness);
    if (inner) {
      integral += (u.rising * v.falling + u.falling * v.rising) *
                  std::exp(imaginary_unit * v.ky * thickness) * wave_integral(u.ky - v.ky, thickness);
    }
    sum += integral / slope_divisor(medium, layer);
  }
  return mode.effective_index * sum;
}

/// Next to a pole, g(y, y') is the mode's profile in y. The source goes on the face where it is strongest.
Mode shape_at(const Medium& medium, Complex pole) {
  constexpr double beside = 1e-14;
  const StackSpectrum spectrum(medium, pole * Complex(1, beside));
  const auto weaker = [&](double a, double b) {
    return std::abs(spectrum.scattered(a, a).value) < std::abs(spectrum.scattered(b, b).value);
  };
  const double face = *std::max_element(medium.faces.begin(), medium.faces.end(), weaker);
  const int source = medium.layer_at(face);
  const auto sent = spectrum.waves(source, face);
  Mode mode;
  mode.effective_index = pole / medium.wavenumber();
  mode.faces = medium.faces;
  for (int layer = 0; layer < std::ssize(medium.permittivity); ++layer) {
    const auto c = spectrum.coupling(layer, source);
    mode.pieces.push_back({spectrum.ky(layer), layer > 0 ? c[0][0] * sent[0] + c[0][1] * sent[1] : 0.0,
                           layer < std::ssize(medium.faces) ? c[1][0] * sent[0] + c[1][1] * sent[1] : 0.0});
  }
  return mode;
}

/// The height where |u| is largest. Of lobes that are equal, or equal but for the sampling, it is the lowest.
double peak_height(const Mode& mode) {
  constexpr double samples_per_radian = 32, clearly_more = 1.001;
  double peak = mode.faces.front(), largest = std::abs(mode.profile(peak).value);
  for (std::size_t layer = 1; layer < mode.faces.size(); ++layer) {
    const double bottom = mode.faces[layer - 1], thickness = mode.faces[layer] - bottom;
    const double wavenumber = std::abs(mode.pieces[layer].ky.real());
    // Each lobe in a layer repeats the first, so that one and the top face suffice.
    const double searched = std::min(thickness, pi / wavenumber);
    const int samples = 1 + static_cast<int>(samples_per_radian * wavenumber * searched);
    double best = bottom + thickness, size = std::abs(mode.profile(best).value);
    for (int sample = 1; sample <= samples; ++sample) {
      const double y = bottom + searched * sample / samples, value = std::abs(mode.profile(y).value);
      if (value > size) best = y, size = value;
    }
    if (size > clearly_more * largest) peak = best, largest = size;
  }
  return peak;
}

void rescale(const Medium& medium, Mode& mode, Complex factor) {
  for (Mode::Piece& piece : mode.pieces) {
    piece.rising *= factor;
    piece.falling *= factor;
  }
  mode.self_overlap = overlap(medium, mode, false);
}

std::vector<Mode> bound_modes(const Medium& medium) {
  // Right of the outer layers' cuts. This close to cut-off a mode is 10^5 wavelengths deep.
  constexpr double past_cut_off = 1 + 1e-12;
  const double k0 = medium.wavenumber(), height = largest_decay * k0;
  double cladding = 1e-3 * k0;
  for (const int layer : {0, static_cast<int>(medium.faces.size())}) {
    const Complex k = layer_wavenumber(medium, layer);
    if (k.imag() <= height) cladding = std::max(cladding, k.real());
  }
  std::vector<Complex> poles =
      PoleFinder(medium).locate({past_cut_off * cladding, -0.01 * k0}, {spectrum_limit(medium), height});
  std::erase_if(poles, [](Complex pole) { return pole.imag() > pole.real(); });
  std::sort(poles.begin(), poles.end(), [](Complex a, Complex b) { return a.real() > b.real(); });

  const bool lossless = std::all_of(medium.permittivity.begin(), medium.permittivity.end(),
                                    [](Complex permittivity) { return permittivity.imag() == 0; });
  std::vector<Mode> modes;
  for (Complex pole : poles) {
    if (lossless && std::abs(pole.imag()) < 1e-9 * k0) pole.imag(0);
    Mode mode = shape_at(medium, pole);
    const Complex peak = mode.profile(peak_height(mode)).value;
    rescale(medium, mode, std::abs(peak) / peak / std::sqrt(std::abs(overlap(medium, mode, true).real())));
    modes.push_back(std::move(mode));
  }
  return modes;
}

/// The stack without its denser outer layer, of those that are at least as dense as their neighbours.
std::optional<Medium> without_handle(const Medium& medium) {
  if (medium.faces.size() < 2) return std::nullopt;
  const auto& permittivity = medium.permittivity;
  const double bottom = permittivity.front().real(), top = permittivity.back().real();
  const bool below = bottom >= top;
  if (std::max(bottom, top) < permittivity[below ? 1 : permittivity.size() - 2].real()) return std::nullopt;
  Medium rest = medium;
  rest.permittivity.erase(below ? rest.permittivity.begin() : rest.permittivity.end() - 1);
  rest.faces.erase(below ? rest.faces.begin() : rest.faces.end() - 1);
  return rest;
}

}  // namespace

Wave Mode::profile(double y) const {
  const auto layer = static_cast<int>(std::upper_bound(faces.begin(), faces.end(), y) - faces.begin());
  const Piece& piece = pieces[layer];
  return superposed({piece.rising, piece.falling}, layer_waves(faces, layer, piece.ky, y), piece.ky);
}

std::vector<Mode> find_modes(const Medium& background) {
  const Medium medium = without_idle_faces(background);
  if (medium.uniform()) return {};
  std::vector<Mode> modes = bound_modes(medium);
  const std::optional<Medium> rest = without_handle(medium);
  if (!rest) return modes;

  const double k0 = medium.wavenumber();
  PoleFinder finder(medium);
  for (const Mode& ideal : find_modes(*rest)) {
    const auto pole = finder.polish(k0 * ideal.effective_index, largest_leak * k0);
    const auto same = [&](const Mode& known) { return std::abs(known.effective_index - *pole / k0) < 1e-10; };
    if (!pole || std::any_of(modes.begin(), modes.end(), same)) continue;
    Mode mode = shape_at(medium, *pole);
    mode.leaky = true;
    const double peak = peak_height(ideal);
    rescale(medium, mode, ideal.profile(peak).value / mode.profile(peak).value);
    modes.push_back(std::move(mode));
  }
  std::stable_sort(modes.begin(), modes.end(), [](const Mode& a, const Mode& b) {
    return a.effective_index.real() > b.effective_index.real();
  });
  return modes;
}

Mode find_mode(const Medium& medium, int order) {
  std::vector<Mode> modes = find_modes(medium);
  if (order >= 0 && order < std::ssize(modes)) return std::move(modes[order]);
  std::string list;
  for (std::size_t known = 0; known < modes.size(); ++known) {
    list += fmt::format("{} {} (effective index {:.6g})", known == 0 ? "Its modes are of order" : ",", known,
                        modes[known].effective_index.real());
  }
  throw InputError(fmt::format(
      "the background has no guided {} mode of order {} at the wavelength {:g}. {}",
      name_of(medium.polarization), order, medium.wavelength,
      modes.empty() ? "It guides none: that takes a layer of higher index than those around it" : list));
}

}  // namespace colonnade
