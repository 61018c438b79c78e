#include "solver/posts/response/outline_post.hpp"

#include <algorithm>
#include <numeric>

namespace colonnade::posts {
namespace {

/// A class with less than this share of a row's amplitudes holds only what rounding left of zeros.
constexpr double unexcited_share = 1e-9;

/// Where some waves lie in a row of amplitudes.
struct WavePlaces {
  int orders, per_order, first;
  const std::vector<int>* numbers;  ///< From `first`. Without them, the waves follow each other.
  int count;

  int of(int order, int wave) const {
    return (orders + order) * per_order + first + (numbers != nullptr ? (*numbers)[wave] : wave);
  }
};

Blocks real_amplitudes(const Matrix& falling, const WavePlaces& places, int symmetry) {
  Blocks found(falling.rows(), order_count(symmetry, places.orders), places.count);
  for (int row = 0; row < found.rows(); ++row) {
    for (int n = 0; n < found.columns(); ++n) {
      const RealWave wave(symmetry, n);
      const Complex* from = falling[row];
      Complex* to = found.at(row, n);
      for (int w = 0; w < places.count; ++w)
        to[w] = wave.plus * from[places.of(wave.order, w)] + wave.minus * from[places.of(-wave.order, w)];
    }
  }
  return found;
}

void add_currents(const Blocks& tested, const std::vector<int>& rows, const WavePlaces& places, int symmetry,
                  Matrix& leaving) {
  for (int row = 0; row < tested.rows(); ++row) {
    for (int n = 0; n < tested.columns(); ++n) {
      const RealWave wave(symmetry, n);
      const Complex* from = tested.at(row, n);
      Complex* to = leaving[rows[row]];
      for (int w = 0; w < places.count; ++w) {
        to[places.of(wave.order, w)] += std::conj(wave.plus) * from[w];
        to[places.of(-wave.order, w)] += std::conj(wave.minus) * from[w];
      }
    }
  }
}

/// One family's functions of one symmetry, out of a list for the whole wall.
Blocks class_part(const Blocks& whole, const OutlineBasis& basis, int symmetry, Range modes) {
  if (whole.rows() == 0) return {};
  const Range values = basis.values_of(symmetry), slopes = basis.slopes_of(symmetry);
  Blocks part(whole.rows(), values.count + slopes.count, modes.count);
  const BlockView own = whole.view().in_waves(modes);
  part.add(own.in_columns(values));
  part.add(own.in_columns({basis.values().rows + slopes.first, slopes.count}), 1, {0, values.count});
  return part;
}

void set_class_part(const Blocks& part, const std::vector<int>& rows, const OutlineBasis& basis, int symmetry,
                    Range modes, Blocks& whole) {
  if (whole.rows() == 0) return;
  const Range values = basis.values_of(symmetry), slopes = basis.slopes_of(symmetry);
  for (int row = 0; row < part.rows(); ++row) {
    for (int f = 0; f < part.columns(); ++f) {
      const int column =
          f < values.count ? values.first + f : basis.values().rows + slopes.first + f - values.count;
      std::copy_n(part.at(row, f), modes.count, whole.at(rows[row], column) + modes.first);
    }
  }
}

using DrivePart = ByFamily<Blocks> ClassWaves::*;
constexpr std::array<DrivePart, 4> drive_parts{&ClassWaves::modes, &ClassWaves::light, &ClassWaves::outer,
                                               &ClassWaves::inner};

/// The rows that drive each class. The parts of a drive have different units, so each is weighed by itself.
std::array<std::vector<int>, symmetry_count> driving_rows(
    const std::array<ClassWaves, symmetry_count>& drives) {
  std::array<std::vector<int>, symmetry_count> rows;
  for (int row = 0; row < drives[0].modes[0].rows(); ++row) {
    for (const DrivePart part : drive_parts) {
      std::array<double, symmetry_count> squares{};
      for (int c = 0; c < symmetry_count; ++c) {
        for (const Blocks& own : drives[c].*part) {
          if (own.rows() == 0) continue;
          for (const Complex value : std::span(own.at(row, 0), own.at(row + 1, 0)))
            squares[c] += std::norm(value);
        }
      }
      const double least = unexcited_share * unexcited_share * std::ranges::max(squares);
      for (int c = 0; c < symmetry_count; ++c)
        if (!(squares[c] <= least) && (rows[c].empty() || rows[c].back() != row)) rows[c].push_back(row);
    }
  }
  return rows;
}

void keep_rows(ClassWaves& drive, const std::vector<int>& rows) {
  for (const DrivePart part : drive_parts) {
    for (Blocks& own : drive.*part) {
      if (own.rows() == 0 || own.rows() == std::ssize(rows)) continue;
      Blocks kept(static_cast<int>(rows.size()), own.columns(), own.waves());
      for (int i = 0; i < kept.rows(); ++i)
        std::copy(own.at(rows[i], 0), own.at(rows[i] + 1, 0), kept.at(i, 0));
      own = std::move(kept);
    }
  }
}

}  // namespace

OutlinePost::OutlinePost(const Body& body, const ModeScales& scales, double richness, double refinement)
    : body_(body),
      scales_(scales),
      richness_(richness),
      tables_(body.steps.front().wall->tables()),
      basis_(body, {tables_.index, scales.orders(), refinement * richness}),
      kernels_(kernels(2 * body.radius())),
      weights_(basis_, *kernels_),
      traces_(basis_, tables_, scales) {}

const MirrorClass& OutlinePost::class_of(int symmetry) const {
  std::call_once(factored_[symmetry], [&] {
    classes_[symmetry].emplace(symmetry, basis_, tables_, *kernels_, weights_, traces_);
  });
  return *classes_[symmetry];
}

Matrix OutlinePost::scatter(const Matrix& falling, bool with_light) const {
  return respond(falling, {}, with_light, Detail::None).leaving;
}

OutlinePost::Response OutlinePost::respond(const Matrix& falling, const OnWall& loads, bool with_light,
                                           Detail detail) const {
  const int orders = scales_.orders(), modes = tables_.modes[tm_family].end();
  const int in = falling.columns() / (2 * orders + 1),
            out = modes + (with_light ? tables_.wall.light.count() : 0);
  const auto mode_places = [&](int family, int per_order) {
    return WavePlaces{orders, per_order, tables_.modes[family].first, nullptr, tables_.modes[family].count};
  };
  const auto light_places = [&](int family, int per_order) {
    return WavePlaces{orders, per_order, modes, &tables_.light[family].numbers,
                      tables_.light[family].count()};
  };
  std::array<ClassWaves, symmetry_count> drives;
  for (int c = 0; c < symmetry_count; ++c) {
    for (const int family : both_families) {
      const int symmetry = MirrorClass::symmetry_of(family, c);
      drives[c].modes[family] = real_amplitudes(falling, mode_places(family, in), symmetry);
      if (in > modes) drives[c].light[family] = real_amplitudes(falling, light_places(family, in), symmetry);
      drives[c].outer[family] = class_part(loads.outer, basis_, symmetry, tables_.modes[family]);
      drives[c].inner[family] = class_part(loads.inner, basis_, symmetry, tables_.modes[family]);
    }
  }

  Response found{Matrix(falling.rows(), Index{2 * orders + 1} * out), {}};
  if (detail != Detail::None) found.wall.outer = Blocks(falling.rows(), basis_.size(), modes);
  if (detail == Detail::Both) found.wall.inner = found.wall.outer;
  const auto rows = driving_rows(drives);
  for (int c = 0; c < symmetry_count; ++c) {
    if (rows[c].empty()) continue;
    keep_rows(drives[c], rows[c]);
    const ClassWaves answer = class_of(c).solve(std::move(drives[c]), with_light || detail == Detail::Both);
    for (const int family : both_families) {
      const int symmetry = MirrorClass::symmetry_of(family, c);
      add_currents(answer.modes[family], rows[c], mode_places(family, out), symmetry, found.leaving);
      if (with_light)
        add_currents(answer.light[family], rows[c], light_places(family, out), symmetry, found.leaving);
      set_class_part(answer.outer[family], rows[c], basis_, symmetry, tables_.modes[family],
                     found.wall.outer);
      set_class_part(answer.inner[family], rows[c], basis_, symmetry, tables_.modes[family],
                     found.wall.inner);
    }
  }
  return found;
}

}  // namespace colonnade::posts
