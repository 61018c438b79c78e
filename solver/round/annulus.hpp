// The work on one segment: how its ends are joined, what loads put on them, and the field between them.
// radial_modes.hpp has the method.
#pragma once

#include "solver/chain/gradient.hpp"
#include "solver/round/loads.hpp"

namespace colonnade::round {

using walls::ChainField;
using walls::Range;
using walls::SegmentChain;

/// A design's segments for one azimuthal order, with all that the passes over them need made ready.
class RoundChain {
 public:
  /// `tolerance` is for the fastest mode, which carries the least. The model and the chain must outlive it.
  RoundChain(Model& model, int order, const SegmentChain& chain, double tolerance);

  const Model& model;
  Harmonic& harmonic;
  const SegmentChain& chain;

  const walls::Packings& packings() const { return harmonic.links.packings; }
  const RoundSection& section(Index segment) const { return model.section(*chain.segments[segment].section); }
  /// The permittivity at a height of the frame.
  Complex on_axis(double y) const {
    return section(0).plane.permittivities[model.functions().shapes_at(y).element];
  }
  /// A dipole's own field is nearly static, and so a large real number over the permittivity round it. Even a
  /// faint loss would turn much of that into power. For a dipole at this height on the axis, this factor
  /// turns it back, so that its power is the one without the loss in its near field.
  Complex loss_turn(double y) const {
    if (!contains(model.stack.span, y)) return 1;
    const Complex host = on_axis(y);
    return absorbs(host, quenching_loss_tangent) ? 1 : host / host.real();
  }

 private:
  friend class Annulus;
  std::vector<int> degrees_;
  std::map<Index, RadialModes> innermost_;  ///< Of the segments that the tables do not serve.
};

/// A field on this process's segments, with the loads that made it.
struct Solved {
  const Loads& loads;
  const ChainField& field;
};

/// Each thread needs its own.
class Annulus {
 public:
  explicit Annulus(const RoundChain& chain)
      : chain_(chain), order_(chain.harmonic.order), sums_(Index{2} * chain.model.unknowns()) {}

  /// Unless it is opened `whole`, it serves no probe and gives no field at a point.
  void open(Index segment, bool whole);

  /// What the left end sees of itself, the right end of itself, and each of the other. Here and in
  /// `end_loads`, each vector must have a place for every unknown.
  void couplings(std::array<Vector, 3>& found) noexcept;
  /// Takes those loads that lie on this segment.
  void load(const Loads& loads);
  /// Those loads as the left and the right end feel them.
  void end_loads(std::array<Vector, 2>& found) noexcept;
  /// Opens a segment, and finds its field from its loads and that on its walls.
  void expand(Index segment, Solved solved, bool whole = true) {
    open(segment, whole);
    load(solved.loads);
    add_walls(
        {solved.field.read(segment, walls::left_value), solved.field.read(segment, walls::right_value)});
  }

  /// These take the expanded field. The first adds to a patch that covers the segment.
  void add_traces(BoxValues& patch) const;
  /// A, b and their derivatives at a radius, for each mode.
  struct Radial {
    Vector along, around, curl;  ///< A_r, A_phi, and (m A_r + v') / r.
    Vector value, slope;         ///< b and b'.
    double radius = 0;
  };
  Radial at(double radius) const;
  Cylindrical fields(const Radial& radial, const Profiles& profiles) const;

 private:
  /// A complex value for each function and each mode of one family.
  struct Table {
    std::vector<double> re, im;
    int modes = 0;

    void clear(int functions, int count) {
      modes = count;
      re.assign(static_cast<std::size_t>(functions) * count, 0);
      im.assign(re.size(), 0);
    }
    /// Adds factor times the modes' weights to one function's row.
    void add(int function, Complex factor, const Split& weights) noexcept;
  };
  /// Each function's a or b', its v or b, and the slope of that, at a radius.
  struct Values {
    std::vector<double> radial, value, slope;
  };

  /// Of a disc's radius. Nearer to the axis, v / r would lose its digits.
  static constexpr double least_radius = 1e-6;
  double off_axis(double radius) const { return std::max(radius, least_radius * half_); }
  Values values_at(int family, double radius) const;
  walls::lanes::Window window(Index first) const {
    return window_of(chain_.chain.segments[segment_], chain_.model.radii(), first);
  }
  void find_poles(int family, int rows) noexcept;
  /// Takes the Legendre moments of a wave's loads on this segment.
  void add_wave(const Channels* moments) noexcept;
  void add_probe(const Probe& probe);
  /// From the loads to the field, given the one on the walls.
  void add_walls(const std::array<Vector, 2>& ends) noexcept;
  /// The factor before a family's integral.
  double scale(int family) const { return family == te ? 1 / (half_ * middle_) : middle_ / half_; }

  const RoundChain& chain_;
  const int order_;
  Index segment_ = 0;
  const RoundSection* section_ = nullptr;
  double middle_ = 0, half_ = 0;
  int degree_ = 0;
  RadialModes interpolated_;
  const RadialModes* modes_ = nullptr;
  std::array<Split, 2> squares_;  ///< z^2.
  std::array<Table, 2> poles_;    ///< 1 / (eigenvalue - z^2).
  std::array<Table, 2> series_;   ///< The loads over the scale, and after `expand` the field's coefficients.
  std::vector<double> sums_;      ///< Work space, since a COLONNADE_WIDE function must not allocate.
};

/// For the derivatives of gradient.cpp. All that it is given must outlive it.
walls::FieldPair field_pair(const RoundChain& chain, Solved forward, Solved adjoint);

}  // namespace colonnade::round
