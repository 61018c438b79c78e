#include "design/mirror.hpp"

#include <algorithm>
#include <cmath>

#include "core/parallel.hpp"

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

void fill_left_half(const Grid& grid, Field& field) {
  constexpr Index columns_per_task = 1024;
  const Index middle = middle_column(grid);
  parallel_for(middle, columns_per_task, [&](Index begin, Index end) {
    std::vector<Complex> values(grid.slots.size());
    for (Index column = begin; column < end; ++column) {
      for (int slot = 0; slot < grid.slot_count(); ++slot) {
        const bool odd = grid.slots[slot].component == Component::Ey;  // And half a cell to the left.
        values[slot] = (odd ? -1.0 : 1.0) * field.at(2 * middle - column - (odd ? 0 : 1), slot);
      }
      field.write(column, values);
    }
  });
}

Index middle_column(const Grid& grid) {
  return std::lround(0.5 - grid.first_x / grid.spacing);
}

}  // namespace colonnade
