#include "solver/grid/sheets.hpp"

#include <cmath>

#include "solver/background/green/stack.hpp"

namespace colonnade {
namespace {

/// Heights closer than this, in cells, differ only by rounding.
constexpr double same_level = 1e-9;
/// At ky = 0 the rising and falling waves coincide. This floor, over k0, keeps them apart.
constexpr double least_ky = 1e-7;

}  // namespace

Sheets::Sheets(const Medium& medium, const Grid& grid) : medium_(medium), grid_(grid), levels_(medium.faces) {
  const double slack = same_level * grid.spacing;
  const auto find = [&](double y) { return std::lower_bound(levels_.begin(), levels_.end(), y - slack); };
  for (const Slot& slot : grid.slots)
    if (const auto at = find(slot.y); at == levels_.end() || *at > slot.y + slack) levels_.insert(at, slot.y);
  if (levels_.empty()) levels_.push_back(0);
  for (const Slot& slot : grid.slots) level_of_.push_back(static_cast<int>(find(slot.y) - levels_.begin()));
  layers_.push_back(0);
  for (double level : levels_) layers_.push_back(medium.layer_at(level));
  for (int layer = 0; layer < medium.layers(); ++layer) {
    inverse_.push_back(1.0 / medium.permittivity[layer]);
    wavenumber_.push_back(layer_wavenumber(medium, layer));
  }
  for (const Slot& slot : grid.slots) {
    const double k = slot.component == Component::Ex ? -medium.wavenumber() : medium.wavenumber();
    couplings_.push_back(imaginary_unit * (slot.component == Component::Ey ? inverse_[slot.layer] : k));
  }
}

double Sheets::distance(double y) const {
  double least = HUGE_VAL;
  for (const Slot& slot : grid_.slots) least = std::min(least, std::abs(y - slot.y));
  return least;
}

std::vector<NearSheet> Sheets::near(double y) const {
  const int layer = medium_.layer_at(y);
  const double reach = 2 * grid_.spacing;
  const auto filled = [&](double low, double high) {
    return std::any_of(level_of_.begin(), level_of_.end(),
                       [&](int level) { return levels_[level] > low && levels_[level] < high; });
  };
  std::vector<NearSheet> found;
  for (int slot = 0; slot < grid_.slot_count(); ++slot) {
    const int level = level_of_[slot];
    const double height = levels_[level];
    const int below = layers_[level], above = layers_[level + 1];
    if (std::abs(y - height) >= reach || (layer != below && layer != above)) continue;
    if (below != above) {
      // A sheet on a face stands for the half cells beside it, on the sides that have other sheets.
      const bool under = filled(height - grid_.spacing, height),
                 over = filled(height, height + grid_.spacing);
      if (layer == below ? under : over) found.push_back({slot, y - height, under && over ? 1.0 : 2.0});
      continue;
    }
    found.push_back({slot, y - height});
    for (int face : {layer - 1, layer}) {
      if (face < 0 || face >= std::ssize(medium_.faces)) continue;
      const double offset = y - (2 * medium_.faces[face] - height);
      if (std::abs(offset) < reach) found.push_back({slot, offset});
    }
  }
  return found;
}

void Sheets::solve(Complex kx, std::span<const Complex> strengths, StripWaves& waves) const {
  const double k = medium_.wavenumber();
  const int last = strips() - 1;
  waves.ky.resize(inverse_.size());
  waves.admittance.resize(inverse_.size());
  for (auto* values :
       {&waves.rising, &waves.falling, &waves.crossing, &waves.echo, &waves.passed, &waves.fed})
    values->resize(strips());
  for (std::size_t layer = 0; layer < inverse_.size(); ++layer) {
    Complex ky = outgoing_root(wavenumber_[layer], kx);
    if (std::norm(ky / k) < least_ky * least_ky) ky = least_ky * k;
    waves.ky[layer] = ky;
    waves.admittance[layer] = (medium_.polarization == Polarization::TM ? ky * inverse_[layer] : ky) / k;
  }
  waves.jumps.assign(levels_.size(), {});
  for (int slot = 0; slot < grid_.slot_count(); ++slot) {
    const Jump step = jump(slot, kx, strengths[slot]);
    waves.jumps[level_of_[slot]].u += step.u;
    waves.jumps[level_of_[slot]].v += step.v;
  }

  // Upwards: rising[j] = echo[j] b + (what the sheets beneath give), where b is the falling wave at the
  // strip's bottom, and falling[j - 1] = passed[j] b + fed[j].
  double thickness = 0;
  Complex half_impedance;
  for (int j = 1; j <= last; ++j) {
    const Complex under = waves.admittance[layers_[j - 1]], over = waves.admittance[layers_[j]];
    const Complex across = waves.crossing[j - 1];
    const Complex echo = waves.echo[j - 1] * across * across, arriving = waves.rising[j - 1] * across;
    const Jump& step = waves.jumps[j - 1];
    const bool face = layers_[j] != layers_[j - 1];
    if (face || j == 1) half_impedance = 0.5 / over;
    Complex passed = 1, fed = step.v * half_impedance - step.u / 2.0;
    if (face) {
      const Complex scale = 1.0 / (over * (1.0 + echo) + under * (1.0 - echo));
      passed = 2.0 * over * scale;
      fed = ((under - over) * arriving + step.v - over * step.u) * scale;
    }
    waves.passed[j] = passed;
    waves.fed[j] = fed;
    waves.echo[j] = face ? (1.0 + echo) * passed - 1.0 : echo;
    waves.rising[j] = (1.0 + echo) * fed + arriving + step.u;
    if (j == last) break;
    const double next = levels_[j] - levels_[j - 1];
    const bool repeats = !face && std::abs(next - thickness) < same_level * grid_.spacing;
    waves.crossing[j] = repeats ? across : std::exp(imaginary_unit * waves.ky[layers_[j]] * next);
    thickness = next;
  }
  for (int j = last; j >= 1; --j) {
    const Complex bottom = waves.falling[j] * waves.crossing[j];
    waves.rising[j] += waves.echo[j] * bottom;
    waves.falling[j - 1] = waves.passed[j] * bottom + waves.fed[j];
  }
}

double Sheets::emitted(const StripWaves& waves, std::span<const Complex> strengths) const {
  double power = 0;
  for (int j = 1; j < strips(); ++j) {
    const Complex falling = waves.falling[j] * waves.crossing[j];
    const Complex u = waves.rising[j] + falling,
                  v = waves.admittance[layers_[j]] * (waves.rising[j] - falling);
    const Jump& step = waves.jumps[j - 1];
    power += std::real(std::conj(u) * v - std::conj(u - step.u) * (v - step.v));
  }
  // A sheet of Py holds the field -Py / permittivity, which a lossy layer absorbs on the spot.
  for (int slot = 0; slot < grid_.slot_count(); ++slot)
    if (const Slot& sheet = grid_.slots[slot]; sheet.component == Component::Ey)
      power -=
          medium_.wavenumber() * inverse_[sheet.layer].imag() * std::norm(strengths[slot]) / grid_.spacing;
  return power;
}

}  // namespace colonnade
