#include "solver/grid/waves/tiled_wave.hpp"

namespace colonnade {
namespace {

constexpr std::size_t windows_kept = 4;  // A whole grid and its two mirror halves, and one to spare.

bool same_window(const Grid& a, const Grid& b) {
  const auto same_slot = [](const Slot& u, const Slot& v) {
    return u.component == v.component && u.y == v.y && u.shift == v.shift;
  };
  return a.spacing == b.spacing && a.first_x == b.first_x && a.columns == b.columns &&
         std::equal(a.slots.begin(), a.slots.end(), b.slots.begin(), b.slots.end(), same_slot);
}

}  // namespace

std::shared_ptr<const TiledField> TileCache::on(const Grid& window,
                                                const std::function<ColumnSampler()>& sampler) const {
  const std::lock_guard lock(mutex_);
  for (const Entry& entry : entries_) {
    if (same_window(entry.window, window)) return entry.field;
  }
  if (entries_.size() == windows_kept) entries_.erase(entries_.begin());
  const bool empty = window.columns == 0 || window.slots.empty();
  entries_.push_back({window, std::make_shared<TiledField>(window, empty ? ColumnSampler() : sampler())});
  return entries_.back().field;
}

void TiledSource::add_to(const Grid& window, Complex weight, Field& field) const {
  tiles_.on(window, [&] { return sampler(window); })->add_to(weight, field);
}

Fields fields_of(const Medium& medium, double y, Wave wave, Complex kx) {
  const auto components = components_of(medium.polarization);
  const int layer = medium.layer_at(y);
  return {wave.value, component_rule(medium, components[1], layer).of(wave, kx),
          component_rule(medium, components[2], layer).of(wave, kx)};
}

Complex slot_value(const Medium& medium, const Slot& slot, double spacing, Wave wave, Complex kx) {
  const Complex value = component_rule(medium, slot.component, medium.layer_at(slot.y)).of(wave, kx);
  return slot.shift == 0 ? value : value * std::exp(imaginary_unit * kx * (slot.shift * spacing));
}

}  // namespace colonnade
