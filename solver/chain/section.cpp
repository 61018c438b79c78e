#include "solver/chain/section.hpp"

#include <algorithm>
#include <cmath>

namespace colonnade::walls {
namespace {

/// The poles lie at beta w = pi. At this share of that, the coupling has grown to about three times beta.
constexpr double pole_share = 0.9;
/// In wavelengths. A metal's basis has modes of no physical meaning, whose poles may be passed.
constexpr double least_longest = 0.03;
/// The error of a segment's continued fraction. The fastest modes set it, and they carry the least.
constexpr double single_tolerance = 1e-3, double_tolerance = 1e-8;

/// The degree that gives cot z and tan z to this tolerance. The fraction's error is the square of what a
/// degree passes on to the ends, which falls by about this factor in each step.
int series_degree(Complex z, double tolerance) {
  double passed = 1;
  int degree = 1;
  for (; passed > tolerance && degree < most_degree; ++degree) {
    const double order = degree + 0.5;
    passed *= std::norm(z) / std::norm(order + std::sqrt(order * order - z * z));
  }
  return degree;
}

}  // namespace

Section::Section(int number, const Basis& basis, const Packings& packings, Vector given, double longest)
    : number(number),
      permittivities(std::move(given)),
      modes(basis.modes(permittivities)),
      longest_(longest) {
  Vector roots;
  for (const Complex square : modes.squares) {
    const Complex beta = roots.emplace_back(forward_root(square));
    endless.push_back(-imaginary_unit * beta);
    if (std::abs(beta.imag()) < travelling * beta.real())
      longest_ = std::min(longest_, std::max(pole_share * pi / beta.real(), least_longest));
  }
  degrees_.single.fill(load_terms<float> + 1);
  degrees_.twice.fill(load_terms<double> + 1);
  for (std::size_t part = 0; part < length_classes; ++part) {
    const double half = longest_ * static_cast<double>(part + 1) / length_classes / 2;
    // The modes are sorted, and the fastest few need the most.
    for (std::size_t mode = 0; mode < std::min<std::size_t>(roots.size(), 6); ++mode) {
      degrees_.single[part] =
          std::max(degrees_.single[part], series_degree(roots[mode] * half, single_tolerance));
      degrees_.twice[part] =
          std::max(degrees_.twice[part], series_degree(roots[mode] * half, double_tolerance));
    }
  }
  packed_ = packed(packings, 1, [&](const auto& packing, auto* out) {
    packing.add(out, modes.squares.data());
    for (int mode = packing.size(); mode < packing.shape.modes; ++mode)
      packing.add(out, mode, -wavenumber * wavenumber);
  });
  channels_ = packed(packings, lanes::channels, [&](const auto& packing, auto* out) {
    for (const Side side : both_sides) {
      for (const int node : basis.outer_nodes(side)) {
        packing.add(out, modes.vectors[node]);
        out += packing.vector();
      }
    }
  });
}

Sections::Sections(const Basis& basis, double longest)
    : basis_(basis), longest_(longest), packings_(packings_for(basis.size())) {
  Vector bare;
  for (const Element& element : basis.elements()) bare.push_back(element.bare);
  with(bare);
}

const Section& Sections::with(const Vector& permittivities) {
  std::vector<double> key = key_of(permittivities);
  if (const auto known = numbers_.find(key); known != numbers_.end()) return sections_[known->second];
  const auto number = static_cast<int>(sections_.size());
  const Section& made = sections_.emplace_back(number, basis_, packings_, permittivities, longest_);
  numbers_.emplace(std::move(key), number);
  return made;
}

}  // namespace colonnade::walls
