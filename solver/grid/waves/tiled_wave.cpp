#include "solver/grid/waves/tiled_wave.hpp"

#include "solver/background/sources/kinds.hpp"
#include "solver/grid/waves/line_source.hpp"

namespace colonnade {

TiledWave::TiledWave(std::shared_ptr<const Source> source, Complex factor)
    : TiledWave([source = std::move(source)](const Grid& window) { return on_slots(*source, window); },
                factor) {}

void TiledWave::add_to(const Grid& window, Complex weight, Field& field) const {
  if (factor_ != 0.0) on(window)->add_to(factor_ * weight, field);
}

Complex TiledWave::dot(const Grid& window, const Field& field) const {
  return factor_ == 0.0 ? 0 : factor_ * on(window)->dot(field);
}

std::shared_ptr<const TiledField> TiledWave::on(const Grid& window) const {
  constexpr std::size_t windows_kept = 4;  // A whole grid and its two mirror halves, and one to spare.
  const std::lock_guard lock(cache_->mutex);
  auto& entries = cache_->entries;
  for (const auto& [known, tiles] : entries) {
    if (known == window) return tiles;
  }
  if (entries.size() == windows_kept) entries.erase(entries.begin());
  const bool empty = window.columns == 0 || window.slots.empty();
  entries.emplace_back(window,
                       std::make_shared<TiledField>(window, empty ? FieldSampler() : sampler_(window)));
  return entries.back().second;
}

FieldSampler on_slots(const Source& source, const Grid& window) {
  if (const auto* dipole = std::get_if<Dipole>(&source.spec)) {
    const DipoleMoment moment(*dipole, source.medium);
    return LineSources(source.medium, moment.components, {dipole->at.x, dipole->at.x}, dipole->at.y, window)
        .sampler(dipole->at.x, moment.strengths);
  }
  const std::vector<SlotRun> runs = slot_runs(window);
  std::vector<FieldSampler> parts;
  for (const SlotRun& run : runs)
    parts.push_back(source.sampler(run.sites, {window.x(-1), window.x(window.columns)}, window.columns));
  FieldSampler whole = parts.front();
  whole.sample = [runs, parts](double x, std::span<Complex> column) {
    for (std::size_t i = 0; i < runs.size(); ++i) parts[i].sample(x + runs[i].offset, runs[i].of(column));
  };
  return whole;
}

}  // namespace colonnade
