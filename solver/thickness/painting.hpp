// A scene of rectangles as cross-sections. The faces of all shapes, rows and layers cut the thickness into
// slabs, and a cross-section is a permittivity for each slab.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "core/algebra/dense.hpp"
#include "core/medium.hpp"
#include "core/outline.hpp"

namespace colonnade::walls {

/// Past these, finding the modes alone would take minutes.
inline constexpr std::size_t most_slabs = 200, most_sections = 2000;

/// In wavelengths. Faces this close differ only by rounding, or by less than any accuracy can tell.
inline constexpr double same_face = 1e-8;

/// Why walls cannot describe the scene, if so. The words name the shape or the region. For one polarization
/// alone, they take some tensors too: see crystals.hpp.
std::optional<std::string> foreign_shape(const Scene& scene, std::optional<Polarization> polarization = {});

/// A rectangle, in wavelengths.
struct Block {
  Box box;
  Complex permittivity;
};

/// The shapes, and after them the room that each row's pillars may take. The scene must have no foreign
/// shape.
std::vector<Block> blocks_of(const Medium& medium, const Scene& scene);

class Painting {
 public:
  /// `span` holds every face. It stops short where the scene passes one of the limits above.
  Painting(const Medium& medium, const Scene& scene, Interval span);

  /// Of the slabs, from the bottom.
  const std::vector<double>& faces() const { return faces_; }
  /// The cross-sections of the fixed shapes. The first is the bare background's.
  const std::vector<Vector>& backdrops() const { return backdrops_; }
  struct Change {
    double x = 0;
    int backdrop = 0;  ///< From there on.
  };
  const std::vector<Change>& changes() const { return changes_; }
  const std::vector<Block>& rows() const { return rows_; }

  void paint(const Block& block, Vector& section) const;
  /// The distinct permittivities that each slab can have.
  std::vector<Vector> materials() const;
  /// The largest |permittivity| that any slab can have.
  double densest() const;
  /// How many cross-sections the designs can have between them, at most.
  double section_count() const;

 private:
  void find_backdrops(std::span<const Block> blocks);

  std::vector<double> faces_;
  std::vector<Vector> backdrops_;
  std::vector<Change> changes_;
  std::vector<Block> rows_;
  std::vector<int> wholes_;  ///< For each row, a number that only slices of the same row share.
};

/// A height, in wavelengths, at which a weak metal and a dielectric may meet in a corner. See corners.cpp.
struct PlasmonicFace {
  double y = 0;
  Complex metal;
  double dielectric = 1;  ///< Of those that it may meet, the one that is nearest to a resonance.
};

/// None in TE, or where the scene passes `most_slabs`. It must have no foreign shape.
std::vector<PlasmonicFace> plasmonic_faces(const Medium& medium, const Scene& scene);

/// Warns of a corner that has no converged answer. Two bases may then agree, and both be wrong.
std::vector<std::string> corner_doubts(const Medium& medium, const Scene& scene);

}  // namespace colonnade::walls
