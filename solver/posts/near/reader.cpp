#include "solver/posts/near/reader.hpp"

#include "core/machine/wide.hpp"
#include "solver/posts/near/interpolation.hpp"

namespace colonnade::posts {
namespace {

/// Complex numbers, which take 128 MB.
constexpr std::size_t most_kept_factors = 8'000'000;
/// The potentials of so many places take some megabytes.
constexpr std::size_t places_at_once = 256;
/// A table for one height takes as long to make as so many places do without it.
constexpr double places_per_table = 6;
/// Nodes in a wavelength, far from the centre. A table with more nodes than places saves nothing.
constexpr double far_node_density = 15;

/// How many radians the expansion's functions turn in a unit of length, at this distance from its circle.
/// Each counts by the root of its size that the error of the interpolation has.
double turning_rate(const Expansion& expansion, double distance) {
  const RadialWaves& radial = expansion.radial;
  const double r = radial.outgoing ? radial.radius + distance : std::max(radial.radius - distance, 0.0);
  const double fall = radial.outgoing ? radial.radius / r : r / radial.radius;
  double rate = 0;
  for (const Complex kappa : radial.waves->kappa) {
    const double decay = std::max(kappa.imag(), 0.0) * distance / Interpolation::taps;
    rate = std::max(rate, std::sqrt(std::norm(kappa)) * std::exp(-decay));
  }
  for (double order = 2; order < 2 * (expansion.orders() + 1); order *= 2) {
    const double size = std::pow(fall, order / Interpolation::taps);
    rate = std::max(rate, radial.outgoing ? (order + 2) / r * size : order / radial.radius * size);
  }
  return rate;
}

/// The sum over the orders -top ... top of a table's values between its nodes, each times turn^order. `own`
/// has room for one node's values at one height.
COLONNADE_WIDE void sum_orders(const Interpolation::Stencil& stencil, const Complex* table, Index node_step,
                               int top, Complex turn, Complex* own, CircularFields& sum) noexcept {
  constexpr Index width = std::tuple_size_v<CircularFields>;
  const auto* from = reinterpret_cast<const double*>(table + stencil.first * node_step);
  auto* to = reinterpret_cast<double*>(own);
  const Index count = 2 * width * (2 * top + 1), step = 2 * node_step;
  const std::array<double, Interpolation::taps> w = stencil.weights;
#pragma omp simd
  for (Index i = 0; i < count; ++i) {
    to[i] = w[0] * from[i] + w[1] * from[i + step] + w[2] * from[i + 2 * step] + w[3] * from[i + 3 * step] +
            w[4] * from[i + 4 * step] + w[5] * from[i + 5 * step];
  }
  // The orders n and -n give cos(n phi) times their sum, and i sin(n phi) times their difference.
  const double* middle = to + 2 * width * top;
  std::array<double, 2 * width> even{}, odd{};
  std::copy_n(middle, even.size(), even.begin());
  Complex phase = turn;
  for (Index n = 1; n <= top; ++n, phase *= turn) {
    const double *above = middle + 2 * width * n, *below = middle - 2 * width * n;
#pragma omp simd
    for (std::size_t i = 0; i < even.size(); ++i) {
      even[i] += phase.real() * (above[i] + below[i]);
      odd[i] += phase.imag() * (above[i] - below[i]);
    }
  }
  for (std::size_t c = 0; c < sum.size(); ++c)
    sum[c] = {even[2 * c] - odd[2 * c + 1], even[2 * c + 1] + odd[2 * c]};
}

}  // namespace

/// The functions Z_n of an expansion, at nodes that count the distance from its circle.
struct Reader::Radial {
  Interpolation grid;
  std::vector<int> column_of;  ///< For each wave. Those of one kappa share a column.
  std::vector<Matrix> by_order;
};

std::shared_ptr<const Reader::Factors> Reader::factors(const Waves& waves, int sheet) const {
  {
    const std::scoped_lock lock(mutex_);
    if (const auto found = factors_.find({&waves, sheet}); found != factors_.end()) return found->second;
  }
  const std::vector<double>& heights = columns.heights(sheet);
  auto made = std::make_shared<Factors>();
  Factors& own = *made;
  own.fill(Matrix(waves.count(), 2 * std::ssize(heights)));
  const Complex to_h(0, -1 / wavenumber);
  for (std::size_t h = 0; h < heights.size(); ++h) {
    const WavesAtHeight here = at_height(thickness_, waves, heights[h]);
    for (int w = 0; w < waves.count(); ++w) {
      const bool is_tm = waves.is_tm[w];
      for (const int sign : {1, -1}) {
        Complex* pair = own[sign > 0 ? 0 : 1][w] + 2 * h;
        pair[0] = here.tangential[w] * (is_tm ? 1 : Complex(0, -sign));
        pair[1] = to_h * here.turning[w] * (is_tm ? Complex(0, sign) : 1);
      }
      if (is_tm)
        own[2][w][2 * h] = here.axial[w];
      else
        own[2][w][2 * h + 1] = to_h * waves.kappa[w] * here.tangential[w];
    }
  }
  const std::scoped_lock lock(mutex_);
  factor_count_ += own.size() * own[0].values().size();
  if (factor_count_ > most_kept_factors) {
    factors_.clear();
    factor_count_ = 0;
  }
  return factors_[{&waves, sheet}] = std::move(made);
}

std::shared_ptr<const Reader::Radial> Reader::radial(const Expansion& expansion, double length) const {
  const RadialWaves& waves = expansion.radial;
  const int top = expansion.orders() + 1;
  const std::tuple key(waves.waves, waves.outgoing, waves.radius, top, length);
  {
    const std::scoped_lock lock(mutex_);
    if (const auto found = radial_.find(key); found != radial_.end()) return found->second;
  }
  const double phase = Interpolation::phase_step(tolerance);
  auto made = std::make_shared<Radial>(
      Radial{{length, [&](double distance) { return turning_rate(expansion, distance) / phase; }}, {}, {}});
  const Vector& kappa = waves.waves->kappa;
  int count = 0;
  for (std::size_t w = 0; w < kappa.size(); ++w)
    made->column_of.push_back(w > 0 && kappa[w] == kappa[w - 1] ? count - 1 : count++);
  const std::vector<double>& nodes = made->grid.nodes();
  made->by_order.resize(top + 1, Matrix(std::ssize(nodes), count));
  for (Index i = 0; i < std::ssize(nodes); ++i) {
    const Matrix z = waves.at(waves.radius + (waves.outgoing ? nodes[i] : -nodes[i]), top);
    for (int n = 0; n <= top; ++n)
      for (int w = 0; w < z.columns(); ++w) made->by_order[n][i][made->column_of[w]] = z[n][w];
  }
  const std::scoped_lock lock(mutex_);
  return radial_[key] = std::move(made);
}

std::vector<CircularFields> Reader::tabulated(const Expansion& expansion, double length, int sheet,
                                              std::span<const Point> places) const {
  const std::shared_ptr<const Radial> z = radial(expansion, length);
  const std::shared_ptr<const Factors> own = factors(*expansion.radial.waves, sheet);
  const int orders = expansion.orders(), top = orders + 1;
  const Index heights = std::ssize(columns.heights(sheet)), nodes = std::ssize(z->grid.nodes()),
              per_height = 6 * (2 * Index{top} + 1);
  // For each node, height, order and component in turn.
  Matrix table(nodes, heights * per_height);
  for (int size = 0; size <= top; ++size) {
    Matrix weights(z->by_order[size].columns(), 12 * heights);
    for (int way = 0; way < (size > 0 ? 2 : 1); ++way) {
      for (int part = 0; part < 3; ++part) {
        // g+ has W_n from the order n - 1 and with the other sign, and g- from n + 1.
        const int m = (way == 0 ? size : -size) + std::array{-1, 1, 0}[part];
        if (std::abs(m) > orders) continue;
        const double sign = (part == 0) == (way == 1 && size % 2 == 1) ? 1 : -1;
        for (int w = 0; w < expansion.amplitudes.columns(); ++w) {
          const Complex amplitude = sign * expansion.amplitudes[orders + m][w];
          Complex* to = weights[z->column_of[w]] + 6 * heights * way + part;
          for (Index i = 0; i < 2 * heights; ++i) to[3 * i] += amplitude * (*own)[part][w][i];
        }
      }
    }
    const Matrix found = z->by_order[size] * weights;
    for (Index node = 0; node < nodes; ++node) {
      for (Index i = 0; i < (size > 0 ? 2 : 1) * heights; ++i) {
        const Index order = i < heights ? size : -size;
        std::copy_n(found[node] + 6 * i, 6, table[node] + i % heights * per_height + 6 * (top + order));
      }
    }
  }

  std::vector<CircularFields> values(places.size() * heights);
  Vector work(per_height);
  CircularFields* value = values.data();
  for (const Point place : places) {
    const double r = std::sqrt(place.x * place.x + place.y * place.y);
    const Interpolation::Stencil stencil = z->grid.at(std::abs(r - expansion.radial.radius));
    const Complex turn = r > 0 ? Complex(place.x, place.y) / r : 1;
    for (Index h = 0; h < heights; ++h)
      sum_orders(stencil, table[0] + h * per_height, table.columns(), top, turn, work.data(), *value++);
  }
  return values;
}

std::vector<CircularFields> Reader::values(const PartsAt& parts, double rotation, int sheet,
                                           std::span<const Point> places) const {
  const std::size_t heights = columns.heights(sheet).size();
  const Complex turn = std::polar(1.0, rotation);
  std::vector<CircularFields> found(places.size() * heights);
  for (std::size_t first = 0; first < places.size(); first += places_at_once) {
    const auto local = parts(places.subspan(first, std::min(places_at_once, places.size() - first)));
    // g+, g- and psi of each list of waves, with a row for each place.
    std::vector<std::pair<const Waves*, std::array<Matrix, 3>>> lists;
    for (Index row = 0; row < std::ssize(local); ++row) {
      for (const LocalWaves& part : local[row]) {
        auto list = std::ranges::find(lists, part.waves, [](const auto& each) { return each.first; });
        if (list == lists.end()) {
          list = lists.insert(list, {part.waves, {}});
          list->second.fill(Matrix(std::ssize(local), part.waves->count()));
        }
        for (int w = 0; w < std::ssize(part.potentials); ++w) {
          const auto [psi, along_x, along_y] = part.potentials[w];
          const Complex inverse = std::conj(part.waves->kappa[w]) / std::norm(part.waves->kappa[w]);
          list->second[0][row][w] += (along_x + imaginary_unit * along_y) * inverse * turn;
          list->second[1][row][w] += (along_x - imaginary_unit * along_y) * inverse * std::conj(turn);
          list->second[2][row][w] += psi;
        }
      }
    }
    for (const auto& [waves, potentials] : lists) {
      const std::shared_ptr<const Factors> own = factors(*waves, sheet);
      for (std::size_t part = 0; part < 3; ++part) {
        const Matrix pairs = potentials[part] * (*own)[part];
        for (std::size_t i = 0; i < local.size() * heights; ++i) {
          found[first * heights + i][part] += pairs.values()[2 * i];
          found[first * heights + i][part + 3] += pairs.values()[2 * i + 1];
        }
      }
    }
  }
  return found;
}

Reading Reader::read(const Expansion& expansion, Point centre, std::vector<Index> chosen) const {
  const PartsAt parts = [&](std::span<const Point> places) {
    std::vector<std::vector<LocalWaves>> found(places.size());
    for (std::size_t i = 0; i < places.size(); ++i) found[i].push_back(expansion.at(places[i]));
    return found;
  };
  return columns.read(std::move(chosen), centre, [&](int sheet, std::span<const Point> places) {
    double length = expansion.radial.radius;
    if (expansion.radial.outgoing) {
      double furthest = 0;
      for (const Point place : places) furthest = std::max(furthest, place.x * place.x + place.y * place.y);
      // Rounded up, so that equal posts share their functions.
      length = std::exp2(std::ceil(std::log2(std::max(std::sqrt(furthest) - length, length))));
    }
    const double least = std::max(places_per_table * static_cast<double>(columns.heights(sheet).size()),
                                  far_node_density * length);
    return static_cast<double>(places.size()) > least ? tabulated(expansion, length, sheet, places)
                                                      : values(parts, 0, sheet, places);
  });
}

}  // namespace colonnade::posts
