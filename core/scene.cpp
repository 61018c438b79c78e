#include "core/scene.hpp"

namespace colonnade {

Scene damped(Scene scene, double loss_tangent) {
  const auto add_loss = [&](Complex& entry) { entry += Complex(0, loss_tangent * std::abs(entry)); };
  const auto damp = [&](Permittivity& tensor) {
    for (Complex* entry : {&tensor.xx, &tensor.yy, &tensor.zz}) add_loss(*entry);
  };
  for (Shape& shape : scene.shapes) damp(shape.permittivity);
  for (PillarRow& row : scene.rows) damp(row.permittivity);
  for (PostGroup& group : scene.posts) add_loss(group.permittivity);
  return scene;
}

}  // namespace colonnade
