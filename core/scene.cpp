#include "core/scene.hpp"

namespace colonnade {

Scene damped(Scene scene, double loss_tangent) {
  const auto damp = [&](Permittivity& tensor) {
    for (Complex* entry : {&tensor.xx, &tensor.yy, &tensor.zz})
      *entry += Complex(0, loss_tangent * std::abs(*entry));
  };
  for (Shape& shape : scene.shapes) damp(shape.permittivity);
  for (PillarRow& row : scene.rows) damp(row.permittivity);
  return scene;
}

}  // namespace colonnade
