#include "solver/posts/response/mirror_class.hpp"

#include <algorithm>

namespace colonnade::posts {
namespace {

/// Nearer to its cutoff than this, a mode makes TE and TM cancel by more than a factor of 100, which single
/// precision cannot spare.
constexpr double least_beta_in_single = 0.1 * wavenumber;
/// Of the largest amplitude. Smaller ones are what rounding left of a zero.
constexpr double rounded_zero = 1e-14;

/// Where a block of the system starts.
struct SystemPlace {
  int row, column;
};

/// Adds left diag(z[p][q]) right^T to the block (p, q) of the system, for q <= p alone if it is `symmetric`.
void add_blocks(Matrix& system, SystemPlace place, const WaveMixing& left, BlockView z,
                const WaveMixing& right, bool symmetric) {
  const int height = left.shares.columns(), width = right.shares.columns();
  for (int q = 0; q < z.columns; ++q) {
    for (int p = symmetric ? q : 0; p < z.rows; ++p) {
      const Blocks scaled = z.in_rows({p, 1}).in_columns({q, 1}) * left.shares;
      right.back.apply(scaled.at(0, 0), z.waves, &system[place.row + p * height][place.column + q * width],
                       system.columns(), height, true);
    }
  }
}

/// The rows from the first to the last that have anything in one column.
Range filled_rows(const Blocks& blocks, int column, double least_square) {
  const auto is_empty = [&](int row) {
    return std::all_of(blocks.at(row, column), blocks.at(row, column) + blocks.waves(),
                       [&](Complex value) { return std::norm(value) <= least_square; });
  };
  int first = 0, end = blocks.rows();
  while (first < end && is_empty(first)) ++first;
  while (first < end && is_empty(end - 1)) --end;
  return {first, end - first};
}

}  // namespace

Blocks MirrorClass::Elimination::reduced(const Blocks& loads) const {
  Blocks found(loads.view().in_columns(kept));
  found.add_product(loads.view().in_columns(dropped), coupling.view().transposed(), -1);
  return found;
}

Blocks MirrorClass::Elimination::completed(const Blocks& kept_half, const Blocks& loads) const {
  Blocks whole(kept_half.rows(), kept.count + dropped.count, kept_half.waves());
  whole.add(kept_half, 1, {0, kept.first});
  whole.add_product(kept_half, coupling, -1, {0, dropped.first});
  if (loads.rows() > 0) whole.add_product(loads.view().in_columns(dropped), inverse, 1, {0, dropped.first});
  return whole;
}

Blocks MirrorClass::eliminate(const Blocks& form, const RealMatrix& masses, int family, double sign,
                              Elimination& elimination) {
  const bool is_tm = family == tm_family;
  const Range values{0, masses.columns}, slopes{masses.columns, masses.rows};
  const Range kept = is_tm ? values : slopes, dropped = is_tm ? slopes : values;
  // The kept functions' equations gain the flux through the wall, which makes them symmetric to the others.
  Blocks mixed(form.view().in_rows(kept).in_columns(dropped));
  for (int i = 0; i < kept.count; ++i) {
    for (int j = 0; j < dropped.count; ++j) {
      const double half = sign * (is_tm ? masses[j][i] : -masses[i][j]) / 2;
      for (Complex& value : std::span(mixed.at(i, j), mixed.waves())) value += half;
    }
  }
  elimination = {kept, dropped, inverted(form.view().in_rows(dropped).in_columns(dropped)), {}};
  elimination.coupling = mixed * elimination.inverse;
  Blocks left(form.view().in_rows(kept).in_columns(kept));
  left.add_product(elimination.coupling, mixed.view().transposed(), -1);
  return left;
}

MirrorClass::MirrorClass(int tm_symmetry, const OutlineBasis& basis, const WallTables& tables,
                         const KernelTable& kernels, const LayerWeights& weights, const RegularTraces& traces)
    : tables_(tables), areas_(traces.areas({symmetry_of(te_family, tm_symmetry), tm_symmetry})) {
  ByFamily<Blocks> inner, outer;
  for (const int family : both_families) {
    const int symmetry = symmetry_of(family, tm_symmetry);
    const WallFunctions functions{basis.values_of(symmetry), basis.slopes_of(symmetry)};
    const auto form = [&](bool is_inner) {
      return weights.form(kernels.kernels(is_inner).in_waves(tables.modes[family]), functions, functions);
    };
    Family& own = families_[family];
    own.values = functions.values.count;
    own.varying = basis.varying(symmetry);
    own.inner_form = form(true);
    own.mode_loads = traces.mode_loads(family, symmetry);
    own.light_traces = traces.light_traces(family, symmetry);
    const RealMatrix masses = traces.masses(symmetry);
    own.bracket = RealMatrix(functions.count(), functions.count());
    for (int q = 0; q < masses.rows; ++q) {
      for (int p = 0; p < masses.columns; ++p) {
        own.bracket[own.values + q][p] = masses[q][p];
        own.bracket[p][own.values + q] = -masses[q][p];
      }
    }
    inner[family] = eliminate(own.inner_form, masses, family, 1, own.inner);
    outer[family] = eliminate(form(false), masses, family, -1, own.outer);
  }
  factor(inner, outer, basis.needs.richness);
}

void MirrorClass::factor(const ByFamily<Blocks>& inner, const ByFamily<Blocks>& outer, double richness) {
  // The unknowns are the inner modes' kept halves: each function of TE, and then of TM, with all its modes.
  const Blocks &te = outer[te_family], &tm = outer[tm_family];
  const int first_tm = te.rows() * te.waves(), size = first_tm + tm.rows() * tm.waves();
  const Range varying{0, families_[tm_family].varying};
  Matrix system(size, size);
  add_blocks(system, {0, 0}, tables_.slopes, te, tables_.slopes, true);
  add_blocks(system, {first_tm, 0}, tables_.crossed, te.view().in_rows(varying), tables_.slopes, false);
  add_blocks(system, {first_tm, first_tm}, tables_.crossed, te.view().in_rows(varying).in_columns(varying),
             tables_.crossed, true);
  add_blocks(system, {first_tm, first_tm}, tables_.values, tm, tables_.values, true);
  for (const int family : both_families) {
    const Blocks& own = inner[family];
    const int first = family == tm_family ? first_tm : 0, modes = own.waves();
    for (int p = 0; p < own.rows(); ++p) {
      for (int j = 0; j < modes; ++j) {
        Complex* row = system[first + p * modes + j];
        scales_.push_back(
            std::pow(std::norm(row[first + p * modes + j]) + std::norm(own.at(p, p)[j]), -0.25));
        for (int q = 0; q <= p; ++q) row[first + q * modes + j] += own.at(p, q)[j];
      }
    }
  }
  // A strip of a few rows is mirrored at a time, so that whole cache lines are written.
  constexpr int strip = 4;
  for (int first = 0; first < size; first += strip) {
    const int end = std::min(first + strip, size);
    for (int j = 0; j < end; ++j)
      for (int i = std::max(first, j); i < end; ++i) system[j][i] = system[i][j] *= scales_[i] * scales_[j];
  }
  if (richness <= richest_in_single && tables_.least_beta >= least_beta_in_single)
    factors_.emplace<Lu<float>>(system);
  else
    factors_.emplace<Lu<double>>(system);
}

ByFamily<Blocks> MirrorClass::solved(ByFamily<Blocks> loads) const {
  Matrix sides(loads[te_family].rows(), std::ssize(scales_));
  const auto for_each_unknown = [&](const auto& visit) {
    for (int row = 0; row < sides.rows(); ++row) {
      int at = 0;
      for (Blocks& own : loads) {
        for (Complex& value : std::span(own.at(row, 0), own.at(row + 1, 0))) {
          visit(value, sides[row][at], scales_[at]);
          ++at;
        }
      }
    }
  };
  for_each_unknown([](Complex& value, Complex& side, double scale) { side = scale * value; });
  std::visit([&](const auto& factors) { factors.solve(sides[0], sides.rows()); }, factors_);
  for_each_unknown([](Complex& value, Complex& side, double scale) { value = scale * side; });
  return loads;
}

ByFamily<Blocks> MirrorClass::added_by(const ByFamily<Blocks>& light) const {
  ByFamily<Blocks> added;
  for (const int family : both_families)
    added[family] = Blocks(light[family].rows(), families_[family].bracket.rows, tables_.modes[family].count);
  for (const int family : both_families) {
    const Family& own = families_[family];
    const LightFamily& waves = tables_.light[family];
    const Blocks psi = light[family] * own.light_traces;
    added[family].add_mixed(waves.value.forward, psi.view().in_columns({0, own.values}));
    added[family].add_mixed(waves.slope.forward,
                            psi.view().in_columns({own.values, psi.columns() - own.values}), {0, own.values});
    added[1 - family].add_mixed(waves.crossed.forward, psi.view().in_columns({0, own.varying}),
                                {0, families_[1 - family].values});
  }
  return added;
}

ByFamily<Blocks> MirrorClass::tested_by_light(const ByFamily<Blocks>& loads) const {
  ByFamily<Blocks> tested;
  for (const int family : both_families) {
    const Family& own = families_[family];
    const LightFamily& waves = tables_.light[family];
    const BlockView same = loads[family], other = loads[1 - family];
    Blocks psi(same.rows, same.columns, waves.count());
    psi.add_mixed(waves.value.back, same.in_columns({0, own.values}));
    psi.add_mixed(waves.slope.back, same.in_columns({own.values, same.columns - own.values}),
                  {0, own.values});
    psi.add_mixed(waves.crossed.back, other.in_columns({families_[1 - family].values, own.varying}));
    tested[family] = psi * own.light_traces.view().transposed();
  }
  return tested;
}

void MirrorClass::add_volume(const ByFamily<Blocks>& light, ByFamily<Blocks>& tested) const {
  for (const int from : both_families) {
    const Blocks& falling = light[from];
    const LightFamily& own = tables_.light[from];
    double largest = 0;
    for (const Complex value : std::span(falling.at(0, 0), falling.at(falling.rows(), 0)))
      largest = std::max(largest, std::norm(value));
    for (int m = 0; m < falling.columns(); ++m) {
      // A library's rows each hold one order.
      const Range rows = filled_rows(falling, m, rounded_zero * rounded_zero * largest);
      const auto add = [&](int to, const std::vector<PanelMatrix<double>>& overlaps, const Matrix& areas) {
        const std::vector<Range>& groups = tables_.light[to].groups;
        const int orders = tested[to].columns(), count = static_cast<int>(own.groups.size());
        Blocks profiles(rows.count, count, tested[to].waves()), shares(count, orders, tested[to].waves());
        for (int g = 0; g < count; ++g) {
          profiles.add_mixed(overlaps[g],
                             falling.view().in_rows(rows).in_columns({m, 1}).in_waves(own.groups[g]), {0, g});
          for (int n = 0; n < orders; ++n) {
            for (int h = 0; h < std::ssize(groups); ++h) {
              std::fill_n(shares.at(g, n) + groups[h].first, groups[h].count,
                          areas[g * falling.columns() + m][h * orders + n]);
            }
          }
        }
        tested[to].add_product(profiles, shares, 1, {rows.first, 0});
      };
      if (rows.count == 0) continue;
      for (const int to : both_families) add(to, own.tangential_overlaps[to], areas_.tangential[from][to]);
      if (from == tm_family) add(tm_family, own.axial_overlaps, areas_.axial);
    }
  }
}

ClassWaves MirrorClass::solve(ClassWaves drive, bool with_inside) const {
  const int rows = drive.modes[te_family].rows();
  const bool is_lit = drive.light[te_family].rows() > 0;
  const ByFamily<Blocks> added = is_lit ? added_by(drive.light) : ByFamily<Blocks>{};
  ByFamily<Blocks> inner_loads = drive.inner, outside, inside;
  for (const int family : both_families) {
    const Family& own = families_[family];
    const auto started = [&](Blocks& loads) -> Blocks& {
      if (loads.rows() == 0) loads = Blocks(rows, own.bracket.rows, own.inner_form.waves());
      return loads;
    };
    started(drive.outer[family]).add_product(drive.modes[family], own.mode_loads);
    outside[family] = own.outer.reduced(drive.outer[family]);
    if (is_lit) {
      started(inner_loads[family]).add_product(added[family], own.inner_form);
      inner_loads[family].add(combined(added[family], own.bracket), 0.5);
    }
    inside[family] = inner_loads[family].rows() > 0
                         ? own.inner.reduced(inner_loads[family])
                         : Blocks(rows, own.inner.kept.count, own.inner_form.waves());
  }

  const Range varying{0, families_[tm_family].varying};
  inside[te_family].add_mixed(tables_.slopes.back, outside[te_family]);
  inside[tm_family].add_mixed(tables_.values.back, outside[tm_family]);
  inside[tm_family].add_mixed(tables_.crossed.back, outside[te_family].view().in_columns(varying));
  inside = solved(std::move(inside));
  for (Blocks& each : outside) each = Blocks(rows, each.columns(), each.waves());
  outside[te_family].add_mixed(tables_.slopes.forward, inside[te_family]);
  outside[tm_family].add_mixed(tables_.values.forward, inside[tm_family]);
  outside[te_family].add_mixed(tables_.crossed.forward, inside[tm_family].view().in_columns(varying));

  ClassWaves answer;
  ByFamily<Blocks> on_light;
  for (const int family : both_families) {
    const Family& own = families_[family];
    answer.outer[family] = own.outer.completed(outside[family], drive.outer[family]);
    answer.modes[family] = answer.outer[family] * own.mode_loads.view().transposed();
    if (!with_inside) continue;
    Blocks& x = answer.inner[family] = own.inner.completed(inside[family], inner_loads[family]);
    const Blocks brackets = combined(x, own.bracket);
    if (is_lit) x.add(added[family], -1);
    on_light[family] = x * own.inner_form;
    on_light[family].add(brackets, -0.5);
    // By reciprocity, a source within the post meets the light's h, which has -w on the wall.
    on_light[family].add(drive.inner[family], -1);
  }
  if (!with_inside) return answer;
  answer.light = tested_by_light(on_light);
  if (is_lit) add_volume(drive.light, answer.light);
  return answer;
}

}  // namespace colonnade::posts
