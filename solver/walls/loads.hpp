// Sources and measurements. By reciprocity both are loads: linear functionals of the field.
//
// A wave phi from outside is known exactly in the bare background. The unknown Z is the scattered field W
// outside the frame's box and W + phi within it, so phi enters only where the outside meets the box:
//     load(v) = B_outside(v, phi on the box's boundary) + integral round the box of v a dphi/dn,
// with B the bilinear form of basis.hpp. Along x that is a function on four nodes, the channels. On the end
// walls it is a vector. The same functional of W is the integral of a (W dphi/dn - phi dW/dn) round the box,
// which by Green's identity is what phi's own source would measure. So nothing is propagated through the
// outer chains: far, grazing and guided light is as exact as the field on the box.
#pragma once

#include "solver/chain/section.hpp"
#include "solver/thickness/frame.hpp"

namespace colonnade::walls {

using Channels = std::array<Complex, lanes::channels>;

/// Takes plain * u + a (along * du/dx + across * du/dy) at a point of the frame, from the right of its wall.
struct PointLoad {
  Point at;
  Complex plain, along, across;
};

struct Loads {
  std::vector<Channels> line;  ///< On the frame's lattice. It may be empty, and so may the others.
  std::array<Vector, 2> ends;  ///< On the left and the right end wall, in the bare section's amplitudes.
  std::vector<PointLoad> points;

  void add(const Loads& other, Complex factor);
  /// The same functional for even fields, on the right half alone.
  Loads folded() const;
};

/// What a wave's loads take from a field.
struct Traces {
  /// The integral of the field on the channels times any smooth function is the sum of these weights times
  /// its values on the lattice. Patches may overlap.
  struct Patch {
    Index first = 0;
    std::vector<Channels> weights;
  };
  std::vector<Patch> patches;
  std::array<Vector, 2> ends;  ///< Empty where this process does not hold that end.
};

/// Leaves out the points.
Complex pairing(const Loads& loads, const Traces& traces);

/// A face's two channels, from the wave's value, its a dphi/dn, and its second derivative along x.
std::array<Complex, 2> face_loads(const Basis& basis, Side side, Complex value, Complex flux,
                                  Complex curvature);

/// A point's load is `value` . amplitudes + `slope` . their slopes.
struct PointWeights {
  Vector value, slope;
};
PointWeights weights_of(const PointLoad& point, const Basis& basis, const Section& section);

/// Makes loads. The arguments must outlive it.
class LoadMaker {
 public:
  LoadMaker(const Medium& medium, const Frame& frame, const Sections& sections)
      : medium_(medium), frame_(frame), sections_(sections) {}

  /// Whether it lies in the box. Its field is then all in the unknown, and it has no bare part.
  bool holds(const SourceSpec& source) const;
  bool holds(const Measurement& measurement) const;

  Loads source(const Light& light) const;
  Loads measurement(const Measurement& measurement) const;
  /// What the bare background gives the measurement. 0 if either lies in the box.
  Complex direct(const Measurement& measurement, const Light& light) const;

 private:
  /// A wave's fields on a line in the job's unit, for each of some heights.
  using Sampler = std::function<std::vector<Fields>(Line, std::span<const double>)>;
  /// A line source's components, as in green.hpp, and their strengths.
  using Emitter = std::vector<std::pair<Component, Complex>>;

  Loads wave(const Sampler& sampler, Complex factor) const;
  Loads wave(const Source& source, Complex factor) const;
  /// The functional that adds up those components of the field, each times its strength.
  Loads point(Point at, const Emitter& emitter) const;
  double decay(const Measurement& measurement) const;

  const Medium& medium_;
  const Frame& frame_;
  const Sections& sections_;
};

/// A dipole emits this times the imaginary part of what its own load takes from the field.
double dipole_power_factor(const Medium& medium);

}  // namespace colonnade::walls
