#include "solver/grid/smoothing/rows.hpp"

#include "core/special/lagrange.hpp"

namespace colonnade::smoothing {
namespace {

constexpr int extrapolation_degree = 2;

bool on_face(const Medium& medium, const Slot& slot) {
  return slot.component == Component::Ex && slot.layer > 0 && slot.y == medium.faces[slot.layer - 1];
}

std::vector<double> layer_pitches(const Medium& medium, const Grid& grid) {
  std::vector<double> pitches(medium.permittivity.size(), grid.spacing);
  int last_floor = -2;
  for (const Slot& slot : grid.slots) {
    if (!on_face(medium, slot)) continue;
    if (last_floor == slot.layer - 1) {
      const double thickness = layer_span(medium, last_floor).length();
      pitches[last_floor] = thickness / whole_cells(thickness, grid.spacing);
    }
    last_floor = slot.layer;
  }
  return pitches;
}

/// The row from 0 to `last` whose mirror image this is. The mirrors lie on the end rows, or half a cell
/// outside.
int mirrored(int row, int last, bool on_ends) {
  const int gap = on_ends && last > 0 ? 0 : 1;
  while (row < 0 || row > last) row = (row < 0 ? -gap : 2 * last + gap) - row;
  return row;
}

}  // namespace

Rows::Rows(const Medium& medium, const Grid& grid, Component component, Filter filter)
    : component_(component), filter_(filter), spacing_(grid.spacing), cell_heights_(grid.slots.size()) {
  const std::vector<double> pitches = layer_pitches(medium, grid);
  const auto add = [&](int index, int layer, double share) {
    const double y = grid.slots[index].y, pitch = pitches[layer];
    cell_heights_[index] += share * pitch / spacing_;
    if (!bands_.empty() && bands_.back().layer == layer &&
        y - bands_.back().y < (bands_.back().count + 0.5) * pitch) {
      ++bands_.back().count;
    } else {
      bands_.push_back({layer, index, 1, y, pitch});
    }
  };
  for (int index = 0; index < grid.slot_count(); ++index) {
    const Slot& slot = grid.slots[index];
    if (slot.component != component) continue;
    const bool shared = on_face(medium, slot);
    if (shared) add(index, slot.layer - 1, 0.5);
    add(index, slot.layer, shared ? 0.5 : 1);
  }
}

const Rows::Band* Rows::find(int layer, double y) const {
  const auto top = [](const Band& band) { return band.y + band.count * band.pitch; };
  const auto band = std::partition_point(bands_.begin(), bands_.end(), [&](const Band& b) {
    return b.layer < layer || (b.layer == layer && top(b) < y);
  });
  return band != bands_.end() && band->layer == layer && y >= band->y - band->pitch ? &*band : nullptr;
}

template <class Weight>
RowWeights Rows::fold(const Band& band, double low, double high, Weight weight) const {
  const int degree = std::min(extrapolation_degree, band.count - 1), last = band.count - 1;
  const int from = static_cast<int>(std::floor(low)) + 1 - Filter::reach;
  const int to = static_cast<int>(std::ceil(high)) - 1 + Filter::reach;
  const int first = std::max(0, to > last ? std::min(from, last - degree) : from);
  const int end = std::min(last, from < 0 ? std::max(to, degree) : to) + 1;
  RowWeights weights{band.first + first, std::vector<double>(end - first)};
  for (int row = from; row <= to; ++row) {
    const double value = weight(row);
    if (component_ != Component::Ez || (row >= 0 && row <= last)) {
      weights.values[std::clamp(mirrored(row, last, component_ == Component::Ex), first, end - 1) - first] +=
          value;
      continue;
    }
    const LagrangeWeights<extrapolation_degree + 1> beyond(row < 0 ? row : last - row, degree + 1);
    for (int node = 0; node <= degree; ++node)
      weights.values[(row < 0 ? node : last - node) - first] += value * beyond.value[node];
  }
  return weights;
}

RowWeights Rows::integral(int layer, Interval y) const {
  const Band* band = find(layer, y.middle());
  if (!band) return {};
  const auto position = [&](double height) {
    return std::clamp((height - band->y) / band->pitch, -1.0, double(band->count));
  };
  const double low = position(y.low), high = position(y.high), scale = band->pitch / spacing_;
  return fold(*band, low, high, [&](int row) { return scale * filter_.cover(low, high, row); });
}

RowWeights Rows::sample(int layer, double y, double height) const {
  const Band* band = find(layer, y);
  if (!band) return {};
  const double t = (y - band->y) / band->pitch, scale = height / spacing_;
  return fold(*band, t, t, [&](int row) { return scale * filter_.value(row - t); });
}

void Rows::add_knots(int layer, Interval y, std::vector<double>& knots) const {
  const Band* band = find(layer, y.middle());
  if (!band) return;
  for (int row = 0; row < band->count; ++row) {
    const double knot = band->y + row * band->pitch;
    if (knot > y.low && knot < y.high) knots.push_back(knot);
  }
}

}  // namespace colonnade::smoothing
