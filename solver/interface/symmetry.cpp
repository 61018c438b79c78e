#include "solver/interface/symmetry.hpp"

#include <algorithm>

namespace colonnade {

bool is_even(const SourceSpec& source) {
  if (const auto* wave = std::get_if<PlaneWave>(&source)) return wave->angle == 0;
  if (const auto* beam = std::get_if<GaussianBeam>(&source)) return beam->angle == 0 && beam->center.x == 0;
  if (const auto* dipole = std::get_if<Dipole>(&source)) return dipole->at.x == 0 && dipole->angle == pi / 2;
  return false;
}

bool is_even(const Edges& edges) {
  return std::all_of(edges.begin(), edges.end(), [](const std::vector<double>& row) {
    return std::equal(row.begin(), row.end(), row.rbegin(), [](double a, double b) { return a == -b; });
  });
}

std::pair<Measurement, double> mirror_image(Measurement measurement) {
  double sign = 1;
  if (auto* point = std::get_if<PointField>(&measurement)) {
    point->at.x = -point->at.x;
    if (point->component == Component::Ey || point->component == Component::Hy) sign = -1;
  } else if (auto* beam = std::get_if<BeamOverlap>(&measurement)) {
    beam->center.x = -beam->center.x;
    beam->angle = -beam->angle;
  } else if (auto* far = std::get_if<FarField>(&measurement)) {
    far->angle = -far->angle;
  } else if (auto* order = std::get_if<OrderAmplitude>(&measurement)) {
    order->order = -order->order;
  } else if (auto* dipole = std::get_if<DipolePower>(&measurement)) {
    *dipole = {{-dipole->at.x, dipole->at.y}, 180 - dipole->angle};
  } else {
    End& towards = std::get<ModeAmplitude>(measurement).towards;
    towards = towards == End::Left ? End::Right : End::Left;
  }
  return {measurement, sign};
}

void add_mirror_image(Edges& gradient) {
  for (std::vector<double>& row : gradient) {
    const std::vector<double> image(row.rbegin(), row.rend());
    for (std::size_t i = 0; i < row.size(); ++i) row[i] -= image[i];
  }
}

}  // namespace colonnade
