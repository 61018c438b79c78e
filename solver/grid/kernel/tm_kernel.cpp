// In TM, E = (i / k0) curl Hz / permittivity - P / permittivity, and the curl of P drives Hz. With D the
// difference of Hz between the two cells beside a slot, over the integral of the permittivity between them,
//   T = h^2 D (G + C) D^T - local term,
// where G is the background's Green's function for Hz at the cells' centres and C is the lattice correction.
// Only Hz is sampled, and never on a face, so one formula serves every stack. A polarization without curl
// radiates nothing.
#include <algorithm>
#include <cassert>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "core/machine/wide.hpp"
#include "solver/background/green/contour.hpp"
#include "solver/background/green/green.hpp"
#include "solver/grid/kernel/kernel.hpp"

namespace colonnade {
namespace {

/// A difference reads a wave of wavenumber q short by a (q h)^2 / 24, where a = cos^4 + sin^4 of its
/// direction. Making that up at the background's wavenumber cancels the error for every q, so that waves
/// inside the shapes keep their speed too. Light runs mostly near an axis, so this lies between a's mean,
/// 0.75, and 1.
constexpr double mean_anisotropy = 0.85;

struct YeeCell {
  double y = 0, height = 0;
  Complex permittivity;
};

/// The cells of the Yee grid across a column. Hz lies at their centres, at the x of Ex and the height of Ey.
/// The Ex rows and the background's faces bound them, so each cell lies in one layer.
struct YeeCells {
  /// Rising and without gaps. YeeCells of the grid's spacing continue the first and last without end.
  std::vector<YeeCell> cells;
  /// For each slot: the cell of an Ey, or the cell under an Ex.
  std::vector<int> of_slot;

  /// The integral of the permittivity from the centre of a cell to that of the next.
  Complex resistance(int cell) const {
    const YeeCell &below = cells[cell], &above = cells[cell + 1];
    return (below.permittivity * below.height + above.permittivity * above.height) / 2.0;
  }
};

YeeCells yee_cells(const Medium& medium, const Grid& grid) {
  const double h = grid.spacing;
  // Heights closer than `same` are one. An Ey further than `beside` from any boundary has its own cell.
  const double same = 1e-6 * h, beside = 0.76 * h;
  std::vector<double> bounds = medium.faces;
  const auto above = [&](double y) { return std::lower_bound(bounds.begin(), bounds.end(), y - same); };
  const auto add = [&](double y) {
    const auto at = above(y);
    if (at == bounds.end() || *at > y + same) bounds.insert(at, y);
  };
  for (const Slot& slot : grid.slots) {
    if (slot.component == Component::Ex) add(slot.y);
  }
  for (const Slot& slot : grid.slots) {
    if (slot.component != Component::Ey) continue;
    const auto at = above(slot.y);
    double half = std::min(at == bounds.end() ? h : *at - slot.y, at == bounds.begin() ? h : slot.y - at[-1]);
    if (half > beside) half = h / 2;
    add(slot.y - half);
    add(slot.y + half);
  }
  if (bounds.empty()) return {};
  add(bounds.front() - h);
  add(bounds.back() + h);

  YeeCells result;
  for (std::size_t top = 1; top < bounds.size(); ++top) {
    const double gap = bounds[top] - bounds[top - 1], middle = bounds[top] - gap / 2;
    const Complex permittivity = medium.permittivity[medium.layer_at(middle)];
    const Index count = gap < 2 * beside ? 1 : std::llround(gap / h);
    const double height = gap / static_cast<double>(count);
    for (Index cell = 0; cell < count; ++cell) {
      result.cells.push_back(
          {bounds[top - 1] + (static_cast<double>(cell) + 0.5) * height, height, permittivity});
    }
  }
  for (const Slot& slot : grid.slots) {
    const auto lower = [&](const YeeCell& cell) { return cell.y < slot.y + same; };
    const auto next = std::partition_point(result.cells.begin(), result.cells.end(), lower);
    result.of_slot.push_back(static_cast<int>(next - result.cells.begin()) - 1);
  }
  return result;
}

/// In cells. Over the least range the taper bends T by under 1e-6, which the compression does not notice.
/// C also mends the speed of waves in the shapes, but only of those that are short beside its range. So on a
/// fine grid the range stays near a wavelength, or else refining would make a resonance worse.
int taper_range(double points_per_wavelength) {
  constexpr double least = 48, most = 192, wavelengths = 0.9;
  return 2 * static_cast<int>(std::clamp(wavelengths * points_per_wavelength, least, most) / 2);
}

/// `share` is the distance over the range.
double taper(double share) {
  constexpr double start = 0.25;
  const double t = std::clamp((share - start) / (1 - start), 0.0, 1.0);
  return 1 - t * t * t * t * (35 + t * (-84 + t * (70 - 20 * t)));
}

/// A 1D Green's function in the rows: g(b, a) is diagonal[a] times ratio[a] ... ratio[b - 1], for b >= a.
struct Chain {
  std::vector<Complex> diagonal, ratio;
};

Chain continuum_chain(const StackSpectrum& spectrum, const YeeCells& grid, const std::vector<int>& rows) {
  Chain chain;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    const double y = grid.cells[rows[row]].y, next = grid.cells[rows[std::min(row + 1, rows.size() - 1)]].y;
    chain.diagonal.push_back(spectrum.green(y, y).value);
    chain.ratio.push_back(spectrum.green(next, y).value / chain.diagonal.back());
  }
  return chain;
}

/// The cells form a ladder of resistances, each with a shunt. Its conductance is summed from both ends.
Chain lattice_chain(Complex k, double h, const YeeCells& grid, const std::vector<int>& rows) {
  const auto& cells = grid.cells;
  const int last = static_cast<int>(cells.size()) - 1;
  const Complex sine = std::sin(k * h / 2.0);
  const auto shunt = [&](int cell) {
    return 4.0 * sine * sine / (h * h) * cells[cell].height / cells[cell].permittivity;
  };
  // Along an endless uniform ladder g falls by exp(-2 asinh(sine)) in each cell.
  const Complex endless = (1.0 - std::exp(-2.0 * std::asinh(sine))) / h;

  std::vector<Complex> below(cells.size());
  below[0] = endless / cells[0].permittivity;
  for (int cell = 1; cell <= rows.back(); ++cell) {
    const Complex load = below[cell - 1] + shunt(cell - 1);
    below[cell] = load / (1.0 + load * grid.resistance(cell - 1));
  }
  Chain chain{std::vector<Complex>(rows.size()), std::vector<Complex>(rows.size())};
  Complex above = endless / cells[last].permittivity, ratio = 1;
  for (int cell = last, row = static_cast<int>(rows.size()) - 1; row >= 0; --cell) {
    const Complex load = above + shunt(cell);
    if (cell == rows[row]) {
      chain.diagonal[row] = 1.0 / (load + below[cell]);
      chain.ratio[row--] = std::exchange(ratio, 1);
    }
    if (cell == 0) break;
    const Complex divider = 1.0 / (1.0 + load * grid.resistance(cell - 1));
    above = load * divider;
    ratio *= divider;
  }
  return chain;
}

/// From 0 to pi / h, under the static plasmons that a metal film has on the real axis.
std::vector<ContourNode> zone_contour(double h, int range) {
  const double depth = 2 / (range * h), end = pi / h;
  const int panels = range / 2;  // Each holds one period of the fastest cosine.
  std::vector<ContourNode> nodes;
  Complex from = 0;
  const auto go = [&](Complex to) { add_gauss_nodes(std::exchange(from, to), to, nodes); };
  for (const double share : {1.0 / 16, 1.0 / 4, 1.0}) go(share * Complex(depth, -depth));
  for (int panel = 1; panel < panels; ++panel) go({end * panel / panels, -depth});
  go(end);
  return nodes;
}

COLONNADE_WIDE void add_outer_product(std::span<const Complex> column, std::span<const Complex> row,
                                      Complex* sums) noexcept {
  for (const Complex factor : column) {
#pragma omp simd
    for (std::size_t i = 0; i < row.size(); ++i) sums[i] += factor * row[i];
    sums += row.size();
  }
}

/// What turns samples of the continuum's G for Hz into the Yee grid's: the difference of their static limits,
///   C(d) = 1 / pi * integral over k > 0 of (lattice(k) - continuum(k)) cos(k d h) dk.
/// The continuum's spectrum is g of stack.hpp at k0 = 0. The lattice's ends at k = pi / h, and solves
///   (2 sin(k h / 2) / h)^2 height / permittivity * g + sum over both neighbours of (g - g') / resistance
///     = delta.
/// So the direct term and every image are as singular as finite differences would make them, while waves
/// keep the continuum's speed. C falls as the square of the distance, and is tapered to nothing.
class LatticeCorrection {
 public:
  /// `rows` are the cells that it is needed in, rising.
  LatticeCorrection(const Medium& medium, double spacing, const YeeCells& cells, const std::vector<int>& rows)
      : range_(taper_range(medium.wavelength / spacing)), first_pair_{0} {
    const double h = spacing;
    const auto y = [&](std::size_t row) { return cells.cells[rows[row]].y; };
    double thinnest = h;
    for (std::size_t row = 0, end = 0; row < rows.size(); ++row) {
      while (end < rows.size() && y(end) - y(row) < range_ * h) ++end;
      first_pair_.push_back(first_pair_.back() + end - row);
      thinnest = std::min(thinnest, cells.cells[rows[row]].height);
    }
    values_.resize(first_pair_.back() * range_);
    if (rows.empty()) return;

    Medium still = medium;
    still.wavelength = HUGE_VAL;
    StackSpectrum spectrum(still, 1);
    std::vector<Complex> differences(first_pair_.back());
    std::vector<Complex> waves(range_);
    const auto gather = [&](const Chain& chain, Complex weight) {
      for (std::size_t row = 0; row < rows.size(); ++row) {
        Complex value = weight * chain.diagonal[row];
        for (std::size_t pair = first_pair_[row], other = row; pair < first_pair_[row + 1]; ++pair, ++other) {
          differences[pair] += value;
          value *= chain.ratio[other];
        }
      }
    };
    const auto integrate = [&](const ContourNode& node, bool in_zone, const auto& wave) {
      spectrum.tune(node.kx);
      std::fill(differences.begin(), differences.end(), Complex{});
      gather(continuum_chain(spectrum, cells, rows), -node.weight / pi);
      if (in_zone) gather(lattice_chain(node.kx, h, cells, rows), node.weight / pi);
      for (int d = 0; d < range_; ++d) waves[d] = wave(node.kx * (d * h));
      add_outer_product(differences, waves, values_.data());
    };
    for (const ContourNode& node : zone_contour(h, range_))
      integrate(node, true, [](Complex z) { return std::cos(z); });

    // Beyond the zone, each half of the cosine goes along the ray on which it decays, until only the source's
    // own direct term is left. That is permittivity / (2 k), and its logarithm cancels the Hankel function's.
    constexpr double decay = 40, ratio = 2.5;
    Complex end;
    for (const double side : {1.0, -1.0}) {
      std::vector<ContourNode> ray;
      end = pi / h;
      for (double t = 4 / (range_ * h); t < ratio * decay / thinnest; t *= ratio) {
        const Complex next = pi / h + std::polar(t, side * pi / 4);
        add_gauss_nodes(std::exchange(end, next), next, ray);
      }
      const auto half_cosine = [&](Complex z) { return std::exp(Complex(0, side) * z) / 2.0; };
      for (const ContourNode& node : ray) integrate(node, false, half_cosine);
    }

    for (std::size_t row = 0; row < rows.size(); ++row) {
      const int layer = medium.layer_at(y(row));
      const Complex logarithm = std::log(layer_wavenumber(medium, layer) / (2 * std::abs(end)));
      values_[first_pair_[row] * range_] +=
          medium.permittivity[layer] * (Complex(0, 0.25) - logarithm / (2 * pi));
      for (std::size_t pair = first_pair_[row], other = row; pair < first_pair_[row + 1]; ++pair, ++other) {
        for (int d = 0; d < range_; ++d)
          values_[pair * range_ + d] *= taper(std::hypot(d, (y(other) - y(row)) / h) / range_);
      }
    }
  }

  /// Adds C in every row, `columns` >= 0 away from a source in one row. At the source itself it adds the
  /// whole direct term, which the continuum leaves out.
  void add(Index columns, int source, std::span<Complex> out) const {
    if (columns >= range_) return;
    for (int target = 0; target < std::ssize(out); ++target) {
      const int lower = std::min(source, target);
      const std::size_t pair = first_pair_[lower] + std::abs(target - source);
      if (pair < first_pair_[lower + 1]) out[target] += values_[pair * range_ + columns];
    }
  }

 private:
  int range_;  ///< In cells: where the taper ends.
  /// For each row, the pairs that it forms with the rows from itself upwards that are within the taper.
  std::vector<std::size_t> first_pair_;
  std::vector<Complex> values_;  ///< For each pair and distance.
};

/// The cells that some slot touches.
std::vector<int> touched_cells(const Grid& grid, const YeeCells& cells) {
  std::vector<int> rows = cells.of_slot;
  for (int slot = 0; slot < grid.slot_count(); ++slot) {
    if (grid.slots[slot].component == Component::Ex) rows.push_back(cells.of_slot[slot] + 1);
  }
  std::sort(rows.begin(), rows.end());
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  return rows;
}

std::vector<Site> centres(const YeeCells& cells, const std::vector<int>& rows) {
  std::vector<Site> sites;
  for (const int row : rows) sites.push_back({Component::Hz, cells.cells[row].y});
  return sites;
}

/// G + C.
class HzKernel final : public ColumnKernel {
 public:
  HzKernel(const Medium& medium, const Grid& grid, const YeeCells& cells, const std::vector<int>& rows)
      : spacing_(grid.spacing),
        scale_(std::pow(medium.wavenumber(), -2)),
        green_(medium, centres(cells, rows), centres(cells, rows), kernel_reach(grid)),
        correction_(medium, grid.spacing, cells, rows) {}

  void response(Index distance, int source, std::span<Complex> field) const override {
    const Index columns = std::abs(distance);
    green_.field(static_cast<double>(columns) * spacing_, source, field);
    for (Complex& value : field) value *= scale_;
    correction_.add(columns, source, field);
  }

 private:
  double spacing_, scale_;
  Green green_;
  LatticeCorrection correction_;
};

class TmKernel final : public ColumnKernel {
 public:
  TmKernel(const Medium& medium, const Grid& grid, const YeeCells& cells, const std::vector<int>& rows)
      : scalar_(medium, grid, cells, rows) {
    const double h = grid.spacing, k = medium.wavenumber();
    const auto gain = [&](Complex permittivity) {
      return 1.0 + mean_anisotropy * permittivity * std::pow(k * h, 2) / 24.0;
    };
    form_.scalar = &scalar_;
    for (const int row : rows) form_.mass.push_back(k * k * h * cells.cells[row].height);
    for (int slot = 0; slot < grid.slot_count(); ++slot) {
      const int cell = cells.of_slot[slot];
      const auto row = static_cast<int>(std::lower_bound(rows.begin(), rows.end(), cell) - rows.begin());
      if (grid.slots[slot].component == Component::Ex) {
        assert(form_.first_ey == slot && grid.slots[slot].shift == 0);
        ++form_.first_ey;
        const Complex weight = h / cells.resistance(cell);
        const double dual = (cells.cells[cell].height + cells.cells[cell + 1].height) / 2;
        form_.slots.push_back({row, weight * gain(cells.resistance(cell) / dual), weight});
      } else {
        assert(grid.slots[slot].shift == -0.5);
        const Complex weight = 1.0 / cells.cells[cell].permittivity;
        form_.slots.push_back({row, weight * gain(1.0 / weight), weight * h / cells.cells[cell].height});
      }
    }
  }

  void response(Index distance, int source, std::span<Complex> field) const override {
    const CurlForm::Difference& from = form_.slots[source];
    std::vector<Complex> hz(2 * form_.mass.size()), part(form_.mass.size());
    // In the targets' own column, and then in the one to its left.
    const auto add_node = [&](Index away, int row, Complex weight) {
      for (int aside = 0; aside < 2; ++aside) {
        scalar_.response(away - aside, row, part);
        for (std::size_t i = 0; i < part.size(); ++i) hz[aside * part.size() + i] += weight * part[i];
      }
    };
    add_node(distance, from.row, -from.weight);
    if (source < form_.first_ey) {
      add_node(distance, from.row + 1, from.weight);
    } else {
      add_node(distance + 1, from.row, from.weight);
    }
    for (int target = 0; target < form_.slot_count(); ++target) {
      const CurlForm::Difference& to = form_.slots[target];
      field[target] = to.weight * (hz[to.row + (target < form_.first_ey ? 1 : form_.rows())] - hz[to.row]);
    }
    if (distance == 0) field[source] -= from.local;
  }

  const CurlForm* curl_form() const override { return &form_; }

 private:
  HzKernel scalar_;
  CurlForm form_;
};

}  // namespace

std::shared_ptr<const ColumnKernel> make_tm_kernel(const Medium& medium, const Grid& grid) {
  const YeeCells cells = yee_cells(medium, grid);
  return std::make_shared<TmKernel>(medium, grid, cells, touched_cells(grid, cells));
}

}  // namespace colonnade
