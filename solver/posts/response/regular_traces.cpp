#include "solver/posts/response/regular_traces.hpp"

#include <algorithm>
#include <numeric>

#include "core/special/legendre.hpp"

namespace colonnade::posts {
namespace {

/// The integral of each function of one list with each of another. Both come times the nodes' weights.
RealMatrix inner_products(const RealMatrix& a, const RealMatrix& b, std::span<const WallNode> nodes) {
  RealMatrix found(a.rows, b.rows);
  for (int i = 0; i < a.rows; ++i) {
    for (int j = 0; j < b.rows; ++j)
      for (int k = 0; k < a.columns; ++k) found[i][j] += a[i][k] * b[j][k] / nodes[k].weight;
  }
  return found;
}

/// The weights that give the coefficients of the least-squares fit by some weighted functions.
RealMatrix fitting(const RealMatrix& functions, std::span<const WallNode> nodes) {
  const RealMatrix gram = inner_products(functions, functions, nodes);
  Matrix square(gram.rows, gram.rows), sides(functions.columns, functions.rows);
  std::ranges::copy(gram.values, square[0]);
  for (int f = 0; f < functions.rows; ++f)
    for (int i = 0; i < functions.columns; ++i) sides[i][f] = functions[f][i];
  sides = square.solved_for(std::move(sides));
  RealMatrix found(functions.rows, functions.columns);
  for (int f = 0; f < functions.rows; ++f)
    for (int i = 0; i < functions.columns; ++i) found[f][i] = sides[i][f].real();
  return found;
}

/// Writes weights of psi, or of its normal slope, into some rows of weights of WavesAtNodes::of.
void set_weights(RealMatrix& all, int first_row, const RealMatrix& own, std::span<const WallNode> nodes,
                 bool of_slope, double sign) {
  for (int f = 0; f < own.rows; ++f) {
    double* row = all[first_row + f];
    for (int i = 0; i < own.columns; ++i, row += 3) {
      row[0] = of_slope ? 0 : sign * own[f][i];
      row[1] = of_slope ? sign * own[f][i] * nodes[i].normal.x : 0;
      row[2] = of_slope ? sign * own[f][i] * nodes[i].normal.y : 0;
    }
  }
}

}  // namespace

WavesAtNodes::WavesAtNodes(const RadialWaves& waves, std::span<const WallNode> nodes, int orders)
    : kappa_(&waves.waves->kappa), orders_(orders) {
  for (const WallNode& node : nodes) {
    places_.emplace_back(node.at.x, node.at.y);
    radial_.push_back(waves.at(std::sqrt(std::norm(places_.back())), orders + 1));
  }
}

Blocks WavesAtNodes::of(int symmetry, Range waves) const {
  Blocks found(order_count(symmetry, orders_), 3 * static_cast<int>(places_.size()), waves.count);
  const Complex* kappa = kappa_->data() + waves.first;
  for (int i = 0; i < std::ssize(places_); ++i) {
    const double r = std::sqrt(std::norm(places_[i]));
    const Complex along = places_[i] / r;
    // A sine is the cosine of a right angle less.
    Complex turn = is_sine(symmetry) ? -imaginary_unit : 1;
    for (int m = 0; m < least_order(symmetry); ++m) turn *= along;
    for (int row = 0; row < found.rows(); ++row, turn *= along * along) {
      const int m = least_order(symmetry) + 2 * row;
      // The gradient, as x + i y, is the first times Z_m and the second times kappa Z_(m+1).
      const Complex of_own = m / r * std::conj(turn) * along, of_above = -turn.real() * along;
      const Complex *own = radial_[i][m] + waves.first, *next = radial_[i][m + 1] + waves.first;
      Complex *psi = found.at(row, 3 * i), *x = found.at(row, 3 * i + 1), *y = found.at(row, 3 * i + 2);
      for (int w = 0; w < waves.count; ++w) {
        const Complex above = kappa[w] * next[w];
        psi[w] = turn.real() * own[w];
        x[w] = of_own.real() * own[w] + of_above.real() * above;
        y[w] = of_own.imag() * own[w] + of_above.imag() * above;
      }
    }
  }
  return found;
}

RealMatrix load_weights(const OutlineBasis& basis, std::span<const WallNode> nodes, Range values,
                        Range slopes) {
  RealMatrix weights(values.count + slopes.count, 3 * static_cast<int>(nodes.size()));
  set_weights(weights, 0, basis.weighted(basis.values(), values, nodes), nodes, true, 1);
  set_weights(weights, values.count, basis.weighted(basis.slopes(), slopes, nodes), nodes, false, -1);
  return weights;
}

RegularTraces::RegularTraces(const OutlineBasis& basis, const WallTables& tables, const ModeScales& scales)
    : basis_(basis),
      tables_(tables),
      scales_(scales),
      nodes_(basis.smooth_rule()),
      modes_({&tables.wall.outer.modes(), false, scales.radius()}, nodes_, scales.orders()) {
  // The area is swept by the line from the centre to each node. Orders beyond the light's phase count little.
  double phase = 0;
  for (const Complex kappa : tables.wall.light.kappa)
    phase = std::max(phase, std::abs(kappa) * basis.outline.radius());
  for (const Node each : legendre_rule(static_cast<int>(phase + 2 + 2 * basis.needs.richness))) {
    const Node share = each.on({0, 1});
    for (WallNode node : nodes_) {
      node.weight *= share.weight * share.at * (node.at.x * node.normal.x + node.at.y * node.normal.y);
      node.at = {share.at * node.at.x, share.at * node.at.y};
      area_nodes_.push_back(node);
    }
  }
  for (const int family : both_families) {
    const RadialWaves light{&tables.light[family].kappas, false, 0};
    light_[family] = {light, nodes_, scales.orders()};
    light_within_[family] = {light, area_nodes_, scales.orders()};
  }
}

Blocks RegularTraces::mode_loads(int family, int symmetry) const {
  const Range modes = tables_.modes[family];
  Blocks loads = combined(modes_.of(symmetry, modes), load_weights(basis_, nodes_, basis_.values_of(symmetry),
                                                                   basis_.slopes_of(symmetry)));
  for (int row = 0; row < loads.rows(); ++row) {
    for (int f = 0; f < loads.columns(); ++f) {
      for (int j = 0; j < modes.count; ++j)
        loads.at(row, f)[j] *= scales_.mantissa(least_order(symmetry) + 2 * row, modes.first + j);
    }
  }
  return loads;
}

Blocks RegularTraces::light_traces(int family, int symmetry) const {
  const LightFamily& light = tables_.light[family];
  const Range values = basis_.values_of(symmetry), slopes = basis_.slopes_of(symmetry);
  RealMatrix weights(values.count + slopes.count, 3 * static_cast<int>(nodes_.size()));
  set_weights(weights, 0, fitting(basis_.weighted(basis_.values(), values, nodes_), nodes_), nodes_, false,
              1);
  set_weights(weights, values.count, fitting(basis_.weighted(basis_.slopes(), slopes, nodes_), nodes_),
              nodes_, true, 1);
  const Blocks by_group = combined(light_[family].of(symmetry, {0, light.kappas.count()}), weights);
  Blocks traces(by_group.rows(), by_group.columns(), light.count());
  for (int row = 0; row < traces.rows(); ++row) {
    for (int f = 0; f < traces.columns(); ++f) {
      for (int g = 0; g < by_group.waves(); ++g)
        std::fill_n(traces.at(row, f) + light.groups[g].first, light.groups[g].count, by_group.at(row, f)[g]);
    }
  }
  return traces;
}

RealMatrix RegularTraces::masses(int symmetry) const {
  return inner_products(basis_.weighted(basis_.slopes(), basis_.slopes_of(symmetry), nodes_),
                        basis_.weighted(basis_.values(), basis_.values_of(symmetry), nodes_), nodes_);
}

RegularTraces::Areas RegularTraces::areas(ByFamily<int> symmetries) const {
  const auto points = static_cast<int>(area_nodes_.size());
  ByFamily<Matrix> flat, upright;
  for (const int family : both_families) {
    const Vector& kappas = tables_.light[family].kappas.kappa;
    const Blocks waves = light_within_[family].of(symmetries[family], {0, static_cast<int>(kappas.size())});
    flat[family] = Matrix(Index{waves.waves()} * waves.rows(), Index{2} * points);
    upright[family] = Matrix(flat[family].rows(), points);
    for (int row = 0; row < flat[family].rows(); ++row) {
      const int g = row / waves.rows(), m = row % waves.rows();
      const Complex over = 1.0 / kappas[g];
      for (int i = 0; i < points; ++i) {
        const double root = std::sqrt(area_nodes_[i].weight);
        const Complex x = root * over * waves.at(m, 3 * i + 1)[g],
                      y = root * over * waves.at(m, 3 * i + 2)[g];
        flat[family][row][i] = family == tm_family ? x : y;
        flat[family][row][points + i] = family == tm_family ? y : -x;
        upright[family][row][i] = root * waves.at(m, 3 * i)[g];
      }
    }
  }
  Areas found{{}, upright[tm_family] * upright[tm_family].transposed()};
  for (const int from : both_families)
    for (const int to : both_families) found.tangential[from][to] = flat[from] * flat[to].transposed();
  return found;
}

}  // namespace colonnade::posts
