// The light of one coherent source in the bare stack, and what it brings to the posts. Lengths are in
// wavelengths, those of the medium and of the source too.
#pragma once

#include <memory>

#include "solver/posts/light/emission.hpp"
#include "solver/posts/light/sheets.hpp"
#include "solver/posts/waves/light_waves.hpp"

namespace colonnade::posts {

/// For LightWaves. A wave of a larger kappa decays to less than the tolerance across `near_zone`.
double highest_kappa(const Medium& medium, double tolerance);

/// Whether a height lies at least `near_zone` over or under all posts, but for rounding.
bool is_distant(Interval post_heights, double z);

/// A source whose lengths were in the job's unit.
SpaceSource in_wavelengths(SpaceSource source, double wavelength);

/// All of its functions are safe to call from many threads.
class Illumination : public SpaceLight {
 public:
  /// The source is one of `coherent_parts`. Throws InputError if its light cannot travel where it comes from.
  static std::unique_ptr<Illumination> of(const Medium& medium, const SpaceSource& source, double tolerance);

  const BareStack stack;
  const SpaceSource source;

  /// The bare field anywhere. At a dipole's own place it leaves out the part that a uniform medium would
  /// have.
  virtual void add_fields(const FieldRequest& request) const = 0;
  std::vector<SpaceFields> at(std::span<const SpacePoint> points) const final;
  std::vector<SpaceFields> on(const LevelPlane& plane) const final;
  /// Its waves. A dipole's end at `highest_kappa`.
  virtual const Fan& fan() const = 0;
  /// The same waves, if they come from a current.
  virtual const Sheets* currents() const { return nullptr; }

  /// A beam's whole power, what a dipole emits without the posts, or what a plane wave brings to a unit of
  /// level area.
  virtual double power() const = 0;
  /// What it brings to a level disc round the z axis, as if the medium that it comes from had no end.
  virtual double power_on(double radius, double z) const = 0;

  /// For each place and pattern: the sum over the light waves of the pattern's amplitude times the one that
  /// falls there. `sites` may be null. A dipole's height must be distant.
  Strengths loads(const LightWaves& light, const Patterns& patterns, std::span<const Point> places,
                  const Sites* sites, const Poll& poll = {}) const;
  /// A row for each place, with the amplitudes a of the light waves alone, for m = -orders ... orders in
  /// turn.
  Matrix falling(const LightWaves& light, int orders, std::span<const Point> places) const;

 protected:
  Illumination(const Medium& medium, const SpaceSource& source, double tolerance)
      : stack(medium, tolerance), source(source) {}
};

}  // namespace colonnade::posts
