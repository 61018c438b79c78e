#include "solver/thickness/crystals.hpp"

#include <algorithm>

namespace colonnade::walls {
namespace {

/// Far above rounding, and far below any accuracy.
constexpr double trace = 1e-10;

Complex label_from(Complex xx, Complex yy) {
  return yy + trace * (xx - yy);
}

}  // namespace

Complex label_of(const Permittivity& tensor, Polarization polarization) {
  return polarization == Polarization::TE ? tensor.zz : label_from(tensor.xx, tensor.yy);
}

Complex label_of(const Medium& medium, int layer) {
  return label_from(medium.permittivity_across(layer), medium.permittivity[layer]);
}

std::vector<double> key_of(const std::vector<Complex>& labels) {
  const auto* parts = reinterpret_cast<const double*>(labels.data());
  return {parts, parts + 2 * labels.size()};
}

bool has_label(const Permittivity& tensor, Polarization polarization) {
  return polarization == Polarization::TE ||
         (tensor.xy == 0.0 && (tensor.xx == tensor.yy || std::min(tensor.xx.real(), tensor.yy.real()) > 0));
}

Crystals::Crystals(const Medium& medium, const Scene& scene) {
  if (medium.polarization == Polarization::TE) return;
  const auto add = [&](Complex xx, Complex yy) {
    if (across(label_from(xx, yy)) != xx) known.emplace_back(label_from(xx, yy), xx);
  };
  for (int layer = 0; layer < std::ssize(medium.permittivity); ++layer)
    add(medium.permittivity_across(layer), medium.permittivity[layer]);
  for (const Shape& shape : scene.shapes) add(shape.permittivity.xx, shape.permittivity.yy);
  for (const PillarRow& row : scene.rows) add(row.permittivity.xx, row.permittivity.yy);
}

Complex Crystals::across(Complex label) const {
  const auto found = std::ranges::find(known, label, &std::pair<Complex, Complex>::first);
  return found == known.end() ? label : found->second;
}

}  // namespace colonnade::walls
