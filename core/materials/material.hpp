// A material: a constant permittivity, or an index that depends on the wavelength.
#pragma once

#include <memory>
#include <string>

#include "core/scene.hpp"

namespace colonnade {

struct Dispersion;

class Material {
 public:
  /// Vacuum.
  Material() = default;
  explicit Material(const Permittivity& constant) : constant_(constant) {}
  explicit Material(Dispersion dispersion);
  static Material from_index(Complex index) { return Material(Permittivity::isotropic(index * index)); }
  /// `text` is the file's YAML in UTF-8, and `file` names it in messages. Throws InputError.
  static Material from_yaml(const std::string& text, const std::string& file);

  /// Throws InputError, with the range, where the data do not cover the wavelength.
  Permittivity at(double wavelength_um) const;
  /// Null for a constant.
  const Dispersion* dispersion() const { return dispersion_.get(); }

 private:
  Permittivity constant_;
  std::shared_ptr<const Dispersion> dispersion_;
};

}  // namespace colonnade
