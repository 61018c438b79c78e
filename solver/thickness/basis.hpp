// The basis N(y) across the thickness. With u = Ez (a = 1, b = permittivity) or Hz (a = 1 / permittivity,
// b = 1), Galerkin's method turns d/dx (a du/dx) + d/dy (a du/dy) + k^2 b u = -s into
//     M u'' + K u = -f,      M = integral of a N N^T,      K = integral of k^2 b N N^T - a N' N'^T.
// N is continuous, a polynomial between two faces, and linear in the two outer chains of absorber.cpp.
// Lengths are in wavelengths, here and in all of this solver, so k = 2 pi. In a crystal, a is 1 / yy along x
// and 1 / xx across.
#pragma once

#include <array>
#include <span>

#include "core/algebra/dense.hpp"
#include "core/polarization.hpp"
#include "solver/thickness/crystals.hpp"

namespace colonnade::walls {

inline constexpr double wavenumber = 2 * pi;
inline constexpr std::array both_sides{Side::Below, Side::Above};

constexpr std::size_t index_of(Side side) {
  return side == Side::Below ? 0 : 1;
}

/// 1 above, and -1 below.
constexpr double outward(Side side) {
  return side == Side::Above ? 1 : -1;
}

/// See Basis::smeared_at.
inline constexpr int kernel_loss = 2;

struct Element {
  Interval y;
  int degree = 1;
  Complex bare;  ///< The background's permittivity.
  int slab = 0;  ///< The one of painting.hpp that it lies in.
};

struct OuterChain {
  Complex permittivity;
  std::vector<Complex> waves;  ///< The ky / k0 that its elements absorb. See absorber.cpp.

  /// Of the element that absorbs this wave.
  static Complex length_for(Complex wave) { return 2.0 * imaginary_unit / (wavenumber * wave); }
};

/// All that defines a basis. It is cheap to make.
struct BasisPlan {
  Polarization polarization = Polarization::TE;
  std::vector<Element> elements;     ///< From the bottom, without gaps.
  std::array<OuterChain, 2> chains;  ///< Below and above.
  Crystals crystals{};               ///< Every permittivity of a basis or a cross-section is a label.
  int size() const {
    // The field is zero at the far end of each chain.
    int count = static_cast<int>(chains[0].waves.size() + chains[1].waves.size()) - 1;
    for (const Element& element : elements) count += element.degree;
    return count;
  }
  Interval span() const { return {elements.front().y.low, elements.back().y.high}; }
};

/// The functions that are not zero at one height.
struct Shapes {
  int element = 0, first = 0;
  std::vector<double> values, slopes;
};

/// A height, and the weights of the field there in a value and in a slope.
struct KernelNode {
  double y = 0, value = 0, slope = 0;
};

/// A cross-section's modes: K V = M V diag(beta^2), with V^T M V = I. A field u = V alpha has the amplitudes
/// alpha = (M V)^T u, each of which varies along x by itself.
struct Modes {
  Vector squares;  ///< beta^2.
  Matrix vectors;  ///< V.
  Matrix duals;    ///< M V.
};

class Basis {
 public:
  explicit Basis(BasisPlan plan);

  int size() const { return size_; }
  const std::vector<Element>& elements() const { return plan_.elements; }
  Interval span() const { return plan_.span(); }
  const OuterChain& outer(Side side) const { return plan_.chains[index_of(side)]; }
  /// The node on an outer face, and the next one out.
  std::array<int, 2> outer_nodes(Side side) const {
    const auto count = static_cast<int>(outer(side).waves.size());
    if (side == Side::Below) return {count - 1, count - 2};
    return {size_ - count, size_ - count + 1};
  }
  /// Of the nodes from one outer face to the other. A coefficient is the field at its node.
  const std::vector<double>& heights() const { return heights_; }
  /// A height on a face belongs to the element above it, if there is one.
  Shapes shapes_at(double y) const;
  /// The same as a dipole or a probe sees them: through a kernel that vanishes at the element's ends, and is
  /// exact for polynomials `kernel_loss` degrees lower. That kernel lies in the basis. So the jump that a
  /// dipole makes at its wall stays within the element, and a probe reads the same on both sides of a wall.
  Shapes smeared_at(double y) const;
  /// That kernel, as a rule of so many nodes.
  std::vector<KernelNode> kernel_at(double y, int count) const;

  /// a and b.
  Complex stiffness_weight(Complex permittivity) const {
    return 1.0 / slope_divisor(plan_.polarization, permittivity);
  }
  Complex mass_weight(Complex permittivity) const {
    return plan_.polarization == Polarization::TE ? permittivity : 1;
  }
  /// The a of du/dy.
  Complex across_weight(Complex permittivity) const {
    return stiffness_weight(plan_.crystals.across(permittivity));
  }
  /// From a permittivity for each slab to one for each element.
  Vector on_elements(const Vector& slabs) const {
    Vector permittivities;
    for (const Element& element : elements()) permittivities.push_back(slabs[element.slab]);
    return permittivities;
  }
  /// M and K, for a permittivity in each element.
  std::array<Matrix, 2> matrices(std::span<const Complex> permittivities) const;
  /// The imaginary parts of M and K, without the chains.
  std::array<Matrix, 2> losses(std::span<const Complex> permittivities) const {
    return assembled(permittivities, true);
  }
  Modes modes(std::span<const Complex> permittivities) const;

 private:
  /// Of one element: its first node, its nodes on [-1, 1], and the integrals of N N^T and N' N'^T.
  struct Integrals {
    int first = 0;
    std::vector<double> nodes, mass, stiffness;
  };

  std::array<Matrix, 2> assembled(std::span<const Complex> permittivities, bool imaginary) const;

  BasisPlan plan_;
  int size_;
  std::vector<Integrals> integrals_;
  std::vector<double> heights_;
};

}  // namespace colonnade::walls
