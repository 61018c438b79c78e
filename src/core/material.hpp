// A material: a constant permittivity, or the dispersion in a file from refractiveindex.info.
#pragma once

#include <memory>
#include <string>

#include "core/scene.hpp"

namespace colonnade {

class Material {
 public:
  /// Vacuum.
  Material() = default;
  explicit Material(const Permittivity& constant) : constant_(constant) {}
  static Material from_index(Complex index) { return Material(Permittivity::isotropic(index * index)); }
  /// `text` is the file's YAML in UTF-8, and `file` names it in messages. Throws InputError.
  static Material from_yaml(const std::string& text, const std::string& file);

  /// Throws InputError, with the range, where the file does not cover the wavelength.
  Permittivity at(double wavelength_um) const;

 private:
  struct Dispersion;
  Permittivity constant_;
  std::shared_ptr<const Dispersion> dispersion_;
};

}  // namespace colonnade
