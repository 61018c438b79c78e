#include "solver/background/green/modes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>

#include "colonnade/errors.hpp"
#include "solver/background/green/poles.hpp"
#include "solver/background/green/terminals.hpp"

namespace colonnade {
namespace {

/// A mode whose index has a larger imaginary part dies within a third of a wavelength.
constexpr double largest_decay = 0.5;
/// A handle that moves an index further than this is no small disturbance, and the mode is not guided.
constexpr double largest_leak = 0.02;
/// Poles that agree to this share belong to guides that differ by rounding alone.
constexpr double degenerate_poles = 1e-10;

/// The integral of exp(i rate t) from 0 to `length`, which may be infinite.
Complex wave_integral(Complex rate, double length) {
  const Complex exponent = imaginary_unit * rate;
  if (std::isinf(length)) return -1.0 / exponent;
  const Complex z = exponent * length;
  return std::abs(z) < 1e-4 ? length * (1.0 + z / 2.0 + z * z / 6.0) : (std::exp(z) - 1.0) / exponent;
}

/// n_eff * integral of u v / p dy, where v is u or its conjugate. That leaves out the layer `handle`.
Complex overlap(const Medium& medium, const Mode& mode, bool conjugate, int handle = -1) {
  Complex sum = 0;
  for (int layer = 0; layer < std::ssize(mode.pieces); ++layer) {
    if (layer == handle) continue;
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
    sum += integral / slope_divisor(medium.polarization, medium.permittivity[layer]);
  }
  return mode.effective_index * sum;
}

/// Next to a pole, g(y, y') is the mode's profile in y.
Mode shape_from(const Medium& medium, const StackSpectrum& spectrum, Complex pole, double face) {
  const int source = medium.layer_at(face);
  const auto reads = spectrum.waves(source, face);
  Mode mode;
  mode.effective_index = pole / medium.wavenumber();
  mode.faces = medium.faces;
  for (int layer = 0; layer < medium.layers(); ++layer) {
    const auto [rising, falling] = sent(spectrum.coupling(layer, source), reads);
    mode.pieces.push_back(
        {spectrum.ky(layer), layer > 0 ? rising : 0.0, layer + 1 < medium.layers() ? falling : 0.0});
  }
  return mode;
}

/// The source goes on the face where the mode is strongest.
Mode shape_at(const Medium& medium, Complex pole) {
  constexpr double beside = 1e-14;
  const StackSpectrum spectrum(medium, pole * Complex(1, beside));
  const auto strength = [&](double face) { return std::abs(spectrum.scattered(face, face).value); };
  return shape_from(medium, spectrum, pole, *std::ranges::max_element(medium.faces, {}, strength));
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

/// Gives the mode its norm, and makes it real and positive at a height.
void normalize(const Medium& medium, Mode& mode, double height, int handle) {
  const Complex value = mode.profile(height).value;
  rescale(medium, mode,
          std::abs(value) / value / std::sqrt(std::abs(overlap(medium, mode, true, handle).real())));
}

using Square = std::vector<std::vector<double>>;

/// Of a small symmetric matrix, by falling eigenvalue. Jacobi's rotations keep tiny couplings exact.
Square eigenvectors(Square matrix) {
  constexpr int sweeps = 12;
  const std::size_t size = matrix.size();
  Square vectors(size, std::vector<double>(size));
  for (std::size_t i = 0; i < size; ++i) vectors[i][i] = 1;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    for (std::size_t p = 0; p < size; ++p) {
      for (std::size_t q = 0; q < p; ++q) {
        if (matrix[p][q] == 0) continue;
        const double angle = std::atan(2 * matrix[p][q] / (matrix[p][p] - matrix[q][q])) / 2;
        const auto rotate = [c = std::cos(angle), s = std::sin(angle)](double& a, double& b) {
          std::tie(a, b) = std::pair(c * a + s * b, c * b - s * a);
        };
        for (std::size_t i = 0; i < size; ++i) rotate(matrix[p][i], matrix[q][i]);
        for (std::size_t i = 0; i < size; ++i) rotate(matrix[i][p], matrix[i][q]);
        for (std::size_t i = 0; i < size; ++i) rotate(vectors[p][i], vectors[q][i]);
        matrix[p][q] = matrix[q][p] = 0;
      }
    }
  }
  std::multimap<double, std::vector<double>, std::greater<>> by_value;
  for (std::size_t i = 0; i < size; ++i) by_value.emplace(matrix[i][i], vectors[i]);
  Square sorted;
  for (const auto& [value, vector] : by_value) sorted.push_back(vector);
  return sorted;
}

/// The most that the guides at the `known` faces leave of the field at any face, and that face.
std::pair<double, double> next_guide(const Medium& medium, const StackSpectrum& spectrum,
                                     const std::vector<double>& known) {
  const auto green = [&](double a, double b) { return spectrum.green(a, b).value; };
  std::pair<double, double> best{-1, 0};
  for (const double face : medium.faces) {
    Complex rest = green(face, face);
    for (const double other : known) rest -= std::pow(green(face, other), 2) / green(other, other);
    if (std::abs(rest) > best.first) best = {std::abs(rest), face};
  }
  return best;
}

/// How many guides have this pole, to rounding. The argument principle may count such poles as one.
std::size_t degeneracy(const Medium& medium, Complex pole) {
  // This close, any other pole is a hundred times weaker.
  constexpr double beside = degenerate_poles / 100, least_share = 0.1;
  const StackSpectrum spectrum(medium, pole * Complex(1, beside));
  std::vector<double> known;
  const double strongest = next_guide(medium, spectrum, known).first;
  while (known.size() < medium.faces.size()) {
    const auto [size, face] = next_guide(medium, spectrum, known);
    if (!(size > least_share * strongest)) break;
    known.push_back(face);
  }
  return known.size();
}

/// Alike guides that lie far apart have poles too close for the Green's function to tell their modes apart.
/// Seen from further off, at kx = pole + i eta, it is each guide's own mode next to a source in that guide,
/// and between two guides it is smaller by coupling / (i eta), to full relative accuracy however thick the
/// barrier is. The modes are the eigenvectors of those couplings: even and odd, for two guides.
///
/// This gives, for each mode by falling index, the shares of the guides' own modes, taken positive at one
/// face of each guide. eta is far above the spread of their poles and far below the distance to any other.
Square supermode_shares(const StackSpectrum& spectrum, const std::vector<double>& faces) {
  const auto green = [&](double a, double b) { return spectrum.green(a, b).value; };
  Square couplings(faces.size(), std::vector<double>(faces.size()));
  for (std::size_t i = 0; i < faces.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      const double a = faces[i], b = faces[j];
      couplings[i][j] = couplings[j][i] = (imaginary_unit * green(a, b) / green(a, a)).real() *
                                          std::sqrt(std::abs(green(a, a) / green(b, b)));
    }
  }
  return eigenvectors(std::move(couplings));
}

/// The modes of some poles that nearly coincide. No other lies within `clearance` times their size.
std::vector<Mode> supermode_shapes(const Medium& medium, std::span<const Complex> poles, double clearance,
                                   int handle) {
  // The guides' own modes then err by about this much.
  constexpr double furthest = 1e-7;
  const double beside = std::min(furthest, std::sqrt(degenerate_poles * clearance));
  const StackSpectrum spectrum(medium, poles.front() * Complex(1, beside));
  std::vector<double> faces;
  while (faces.size() < poles.size()) faces.push_back(next_guide(medium, spectrum, faces).second);
  const Square shares = supermode_shares(spectrum, faces);
  std::vector<Mode> own, modes;
  for (const double face : faces)
    normalize(medium, own.emplace_back(shape_from(medium, spectrum, poles.front(), face)), face, handle);
  for (std::size_t number = 0; number < poles.size(); ++number) {
    Mode& mode = modes.emplace_back(own.front());
    mode.effective_index = poles[number] / medium.wavenumber();
    for (std::size_t layer = 0; layer < mode.pieces.size(); ++layer) {
      Mode::Piece& piece = mode.pieces[layer];
      piece.rising = piece.falling = 0;
      for (std::size_t guide = 0; guide < own.size(); ++guide) {
        piece.rising += shares[number][guide] * own[guide].pieces[layer].rising;
        piece.falling += shares[number][guide] * own[guide].pieces[layer].falling;
      }
    }
  }
  return modes;
}

/// By falling index. `handle` is the layer that they leak into, or -1.
std::vector<Mode> modes_at(const Medium& medium, std::vector<Complex> poles, int handle) {
  std::sort(poles.begin(), poles.end(), [](Complex a, Complex b) { return a.real() > b.real(); });
  std::vector<Mode> modes;
  for (std::size_t first = 0, end = 0; first < poles.size(); first = end) {
    const auto apart = [&](std::size_t other) {
      return other < poles.size() ? std::abs(poles[other] / poles[first] - 1.0) : HUGE_VAL;
    };
    while (end < poles.size() && apart(end) < degenerate_poles) ++end;
    const double clearance = std::min(apart(end), first > 0 ? apart(first - 1) : HUGE_VAL);
    std::vector<Complex> group(&poles[first], &poles[end - 1] + 1);
    group.resize(std::max(group.size(), degeneracy(medium, poles[first])), poles[end - 1]);
    for (Mode& mode : group.size() == 1 ? std::vector{shape_at(medium, group[0])}
                                        : supermode_shapes(medium, group, clearance, handle)) {
      normalize(medium, mode, peak_height(mode), handle);
      mode.leaky = handle >= 0;
      modes.push_back(std::move(mode));
    }
  }
  return modes;
}

std::vector<Mode> bound_modes(const Medium& medium) {
  // Right of the outer layers' cuts. This close to cut-off a mode is 10^5 wavelengths deep.
  constexpr double past_cut_off = 1 + 1e-12;
  const double k0 = medium.wavenumber(), height = largest_decay * k0;
  double cladding = 1e-3 * k0;
  for (const int layer : {0, medium.outer_layer(Side::Above)}) {
    const Complex k = layer_wavenumber(medium, layer);
    if (k.imag() <= height) cladding = std::max(cladding, k.real());
  }
  std::vector<Complex> poles =
      PoleFinder(medium).locate({past_cut_off * cladding, -0.01 * k0}, {spectrum_limit(medium), height});
  std::erase_if(poles, [](Complex pole) { return pole.imag() > pole.real(); });

  const bool lossless = std::ranges::all_of(medium.permittivity, [](Complex eps) { return eps.imag() == 0; });
  for (Complex& pole : poles) {
    if (lossless && std::abs(pole.imag()) < 1e-9 * k0) pole.imag(0);
  }
  return modes_at(medium, std::move(poles), -1);
}

/// The denser outer layer, if it is at least as dense as its neighbour.
std::optional<int> handle_of(const Medium& medium) {
  const int last = medium.outer_layer(Side::Above);
  if (last < 2) return std::nullopt;
  const auto& permittivity = medium.permittivity;
  const double bottom = permittivity.front().real(), top = permittivity.back().real();
  const bool below = bottom >= top;
  if (std::max(bottom, top) < permittivity[below ? 1 : last - 1].real()) return std::nullopt;
  return below ? 0 : last;
}

/// What the handle makes of degenerate modes of the stack without it. It may well tell their guides apart.
std::vector<Mode> leaky_supermodes(const Medium& medium, const std::vector<Mode>& ideal, Complex index,
                                   int handle) {
  const double k0 = medium.wavenumber();
  double reach = largest_leak;
  for (const Mode& other : ideal) {
    if (const double apart = std::abs(other.effective_index - index);
        apart >= degenerate_poles * std::abs(index))
      reach = std::min(reach, apart / 3);
  }
  for (const Complex outer : {medium.permittivity.front(), medium.permittivity.back()})
    reach = std::min(reach, std::abs((std::sqrt(outer) - index).real()) / 2);
  const Complex corner(reach, reach);
  return modes_at(medium, PoleFinder(medium).locate(k0 * (index - corner), k0 * (index + corner)), handle);
}

/// Effective indices by their real parts, since a thick plate has tens of thousands.
class IndexSet {
 public:
  explicit IndexSet(const std::vector<Mode>& modes) {
    for (const Mode& mode : modes) add(mode.effective_index);
  }
  void add(Complex index) { all_.emplace(index.real(), index); }
  /// How many all but coincide with it.
  Index count(Complex index) const {
    const double reach = degenerate_poles * std::abs(index);
    return std::count_if(all_.lower_bound(index.real() - reach), all_.upper_bound(index.real() + reach),
                         [&](const auto& other) { return std::abs(other.second - index) < reach; });
  }

 private:
  std::multimap<double, Complex> all_;
};

std::vector<Mode> search_modes(const Medium& background) {
  const Medium medium = without_idle_faces(background);
  if (medium.uniform()) return {};
  std::vector<Mode> modes = bound_modes(medium);
  const std::optional<int> handle = handle_of(medium);
  if (!handle) return modes;

  const double k0 = medium.wavenumber();
  const int last = medium.outer_layer(Side::Above);
  const std::vector<Mode> ideals =
      search_modes(*handle == 0 ? medium.part(1, last) : medium.part(0, last - 1));
  const IndexSet ideal_indices(ideals);
  IndexSet known(modes);
  PoleFinder finder(medium);
  for (const Mode& ideal : ideals) {
    if (ideal_indices.count(ideal.effective_index) > 1) {
      std::vector<Mode> group = leaky_supermodes(medium, ideals, ideal.effective_index, *handle);
      std::erase_if(group, [&](const Mode& mode) { return known.count(mode.effective_index) > 0; });
      for (const Mode& mode : group) known.add(mode.effective_index);
      modes.insert(modes.end(), group.begin(), group.end());
      continue;
    }
    const auto pole = finder.polish(k0 * ideal.effective_index, largest_leak * k0);
    if (!pole || known.count(*pole / k0) > 0) continue;
    known.add(*pole / k0);
    Mode mode = shape_at(medium, *pole);
    mode.leaky = true;
    const double peak = peak_height(ideal);
    rescale(medium, mode, ideal.profile(peak).value / mode.profile(peak).value);
    modes.push_back(std::move(mode));
  }
  std::ranges::stable_sort(modes, std::greater{},
                           [](const Mode& mode) { return mode.effective_index.real(); });
  return modes;
}

/// Each thread keeps its last answer. A thick layer has hundreds of modes, and a power balance asks for each.
const std::vector<Mode>& remembered_modes(const Medium& medium) {
  thread_local std::optional<std::pair<Medium, std::vector<Mode>>> last;
  if (!last || last->first != medium) last.emplace(medium, search_modes(medium));
  return last->second;
}

}  // namespace

Wave Mode::profile(double y) const {
  const auto layer = static_cast<int>(std::upper_bound(faces.begin(), faces.end(), y) - faces.begin());
  const Piece& piece = pieces[layer];
  return superposed({piece.rising, piece.falling}, layer_waves(faces, layer, piece.ky, y), piece.ky);
}

std::vector<Mode> find_modes(const Medium& medium) {
  return remembered_modes(medium);
}

Mode find_mode(const Medium& medium, int order) {
  const std::vector<Mode>& modes = remembered_modes(medium);
  if (order >= 0 && order < std::ssize(modes)) return modes[order];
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
