// What the background's faces add to G beyond the terms of potentials.hpp. It is continuous, so the mesh's
// own nodes integrate it. For each kx it separates, as in solver/background/green/terminals.hpp: the outlines
// send one moment into each of the two waves of each layer that they lie in, and a target reads a response to
// each moment.
#pragma once

#include "core/outline.hpp"
#include "solver/background/green/contour.hpp"
#include "solver/boundary/potentials.hpp"

namespace colonnade::boundary {

class Echo {
 public:
  /// The mesh must outlive it.
  explicit Echo(const Mesh& mesh);

  /// For targets up to `reach` along x from any site. Empty in a uniform medium. The weights hold 1 / (2 pi).
  std::vector<ContourNode> contour(double reach) const;
  /// Adds, to a row of the matrix for each target in the background, what each unknown gives there.
  void add_rows(std::span<const Target> targets, Matrix& matrix, const std::function<void()>& poll) const;

  /// For each node of the contour, and each wave.
  Vector moments(std::span<const ContourNode> contour, const Vector& unknowns) const;
  /// Adds the echo at each x of one height.
  void add_level(std::span<const ContourNode> contour, const Vector& moments, std::span<const double> x,
                 double y, std::span<Jet> out) const;

  /// The transform along x of the whole scattered field at some heights, with x measured from `origin`. Only
  /// the sites within `x` count.
  std::vector<Wave> spectrum(const StackSpectrum& stack, const Vector& unknowns, double origin, Interval x,
                             std::span<const double> heights) const;

  std::size_t wave_count() const { return waves_.size(); }
  double width() const { return x_.length(); }

 private:
  /// The rising (0) or the falling (1) wave of a layer.
  struct LayerWave {
    int layer = 0, way = 0;
  };
  /// What a site's u and q send into a wave exp(i rate (y - level)), with x measured from `origin`.
  std::array<Complex, 2> sent(Index site, Complex kx, double origin, Complex rate, double level) const;
  /// Calls visit(site, what it sends) for the sites in a wave's layer.
  template <class Visit>
  void for_senders(const StackSpectrum& stack, LayerWave wave, double origin, const Visit& visit) const;
  /// To a moment of 1. The singular terms are left in only if it is to be `whole`.
  Wave response(const StackSpectrum& stack, LayerWave wave, int layer, double y, bool whole) const;
  double from_faces(double y) const {
    double least = HUGE_VAL;
    for (const double face : medium_.faces) least = std::min(least, std::abs(y - face));
    return least;
  }

  const Mesh& mesh_;
  const Medium& medium_;
  std::vector<Index> outer_;  ///< The sites that meet the background.
  std::vector<LayerWave> waves_;
  Interval x_{HUGE_VAL, -HUGE_VAL};
  double clearance_ = HUGE_VAL;  ///< From those sites to the faces.
  double height_ = 0;            ///< The furthest that one is from a face.
};

}  // namespace colonnade::boundary
