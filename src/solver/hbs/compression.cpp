#include "solver/hbs/compression.hpp"

#include <algorithm>
#include <cmath>
#include <random>
#include <utility>

#include "core/parallel.hpp"

namespace colonnade::hbs {
namespace {

/// The ratio of one cut's distance to the last one's. Fields vary with the logarithm of distance.
constexpr double cut_growth = 1.35;
/// Below this tolerance the field between such cuts would show, so they stand closer.
constexpr double fine_tolerance = 1e-8, fine_cut_growth = 1.12;
/// Each row of the proxy goes into this many rows of its random sketch.
constexpr int sketch_spread = 4;
constexpr Index sites_per_task = 32;

/// `depth` counts columns into the box from the port's end.
struct Site {
  Index depth;
  int slot;
};
using Sites = std::vector<Site>;

struct Cut {
  Index distance;
  double weight;  ///< The root of the number of columns that it stands for.
};

std::vector<Cut> vertical_cuts(Index farthest, double growth) {
  std::vector<Cut> cuts;
  for (Index last = 0; last < farthest; last = cuts.back().distance) {
    const auto grown = static_cast<Index>(static_cast<double>(last) * growth);
    const Index next = std::min(farthest, std::max(last + 1, grown));
    cuts.push_back({next, std::sqrt(static_cast<double>(next - last))});
  }
  return cuts;
}

class Compressor {
 public:
  Compressor(const Grid& grid, const ColumnKernel& kernel, double tolerance, bool mirror)
      : grid_(grid), kernel_(kernel), tolerance_(tolerance), mirror_(mirror), slots_(grid.slot_count()) {}

  bool staggered() const {
    return std::any_of(grid_.slots.begin(), grid_.slots.end(), [](const Slot& s) { return s.shift != 0; });
  }

  /// T from `sources` to `targets`, where `distance` gives the columns between a source and a target depth.
  Matrix block(const Sites& targets, const Sites& sources,
               const std::function<Index(Site, Site)>& distance) const {
    Matrix result(std::ssize(targets), std::ssize(sources));
    parallel_for(std::ssize(sources), sites_per_task, [&](Index begin, Index end) {
      std::vector<Complex> fields((end - begin) * slots_);
      std::vector<Index> held(end - begin, INT64_MIN);
      for (Index i = 0; i < std::ssize(targets); ++i) {
        for (Index j = begin; j < end; ++j) {
          const std::span field(fields.data() + (j - begin) * slots_, slots_);
          const Index d = distance(targets[i], sources[j]);
          if (std::exchange(held[j - begin], d) != d) kernel_.response(d, sources[j].slot, field);
          result(i, j) = field[targets[i].slot];
        }
      }
    });
    return result;
  }

  /// A sparse random sketch, `rows` high, of the field that each candidate sends to the cuts.
  Matrix proxy(const Sites& candidates, int side, Index width, Index rows) const {
    std::vector<Cut> cuts = vertical_cuts(std::max(grid_.columns * (mirror_ ? 2 : 1) - width, width),
                                          tolerance_ < fine_tolerance ? fine_cut_growth : cut_growth);
    // A staggered slot of the first column lies on the mirror, so it is among its own images.
    if (mirror_ && side == left && staggered()) cuts.push_back({0, 1});
    struct Entry {
      Index row;
      double weight;
    };
    std::vector<Entry> entries;
    std::mt19937 random(static_cast<unsigned>(rows));
    const Index band = rows / sketch_spread;
    for (const Cut& cut : cuts) {
      for (const Slot& slot : grid_.slots) {
        const double weight =
            cut.distance == 0 && slot.shift == 0 ? 0 : cut.weight / std::sqrt(sketch_spread);
        for (int k = 0; k < sketch_spread; ++k) {
          const Index row = k * band + static_cast<Index>(random() % band);
          entries.push_back({row, random() % 2 == 0 ? weight : -weight});
        }
      }
    }
    Matrix sketch(rows, std::ssize(candidates));
    parallel_for(std::ssize(candidates), sites_per_task, [&](Index begin, Index end) {
      std::vector<Complex> field(slots_);
      for (Index c = 0; c < std::ssize(cuts); ++c) {
        for (Index j = begin; j < end; ++j) {
          const Index distance = candidates[j].depth + cuts[c].distance;
          kernel_.response(side == left ? -distance : distance, candidates[j].slot, field);
          const Entry* entry = &entries[c * slots_ * sketch_spread];
          for (const Complex value : field) {
            for (int k = 0; k < sketch_spread; ++k, ++entry) sketch(entry->row, j) += entry->weight * value;
          }
        }
      }
    });
    return sketch;
  }

  /// Chooses both ports of a box among `sites`, which come in `parts` equal runs from each end inwards.
  void choose_ports(std::array<Sites, 2>& sites, Index parts, Index width, Level& level) const {
    const int sides = staggered() ? 2 : 1;  // Otherwise the right port mirrors the left one.
    std::array<Interpolation, 2> found;
    // A rank rarely passes that of one part by much. A sketch needs spare rows to see the last of it.
    Index rows = std::ssize(sites[left]) / parts * 3 / 2 + 64;
    for (bool enough = false; !enough; rows *= 2) {
      std::array<Matrix, 2> sketches;
      for (int side = 0; side < sides; ++side) sketches[side] = proxy(sites[side], side, width, rows);
      parallel_for(sides, 1,
                   [&](Index side, Index) { found[side] = interpolate_columns(sketches[side], tolerance_); });
      enough = std::max(std::ssize(found[left].chosen), std::ssize(found[right].chosen)) * 5 <= rows * 4;
    }
    if (sides == 1) found[right] = found[left];

    for (const int side : {left, right}) {
      const Interpolation& port = found[side];
      // Skeletons are kept in their order of depth, so that the kernel is asked for one distance at a time.
      std::vector<Index> order(port.chosen.size());
      for (Index i = 0; i < std::ssize(order); ++i) order[i] = i;
      std::sort(order.begin(), order.end(),
                [&](Index a, Index b) { return port.chosen[a] < port.chosen[b]; });

      const Index run = std::ssize(sites[side]) / parts, rank = std::ssize(order);
      level.ports[side] = Matrix(run * parts, rank);
      level.reach[side] = Matrix(rank, rank);
      Sites skeleton;
      for (Index i = 0; i < rank; ++i) {
        skeleton.push_back(sites[side][port.chosen[order[i]]]);
        level.reach[side].set_block(0, i, port.triangle.column_range(order[i], 1));
        for (Index part = 0; part < parts; ++part) {
          const Index place = side == left ? part : parts - 1 - part;
          level.ports[side].set_block(place * run, i, port.weights.block(part * run, order[i], run, 1));
        }
      }
      sites[side] = std::move(skeleton);
    }
  }

  /// The field on the left skeleton from its own mirror image. Ey changes sign in the mirror.
  Matrix image(const Sites& skeleton) const {
    const auto on_edge = [&](Site site) { return grid_.slots[site.slot].shift != 0; };
    Matrix result = block(skeleton, skeleton, [&](Site target, Site source) {
      return target.depth + source.depth + (on_edge(source) ? 0 : 1);
    });
    for (Index j = 0; j < std::ssize(skeleton); ++j) {
      if (grid_.slots[skeleton[j].slot].component == Component::Ey) result.scale_column(j, -1);
    }
    return result;
  }

 private:
  const Grid& grid_;
  const ColumnKernel& kernel_;
  double tolerance_;
  bool mirror_;
  Index slots_;
};

}  // namespace

Tree compress(const Grid& grid, const ColumnKernel& kernel, double tolerance, bool mirror,
              const std::function<void()>& poll) {
  const Compressor compressor(grid, kernel, tolerance, mirror);
  const int root = root_level(grid.columns);
  Tree tree;
  tree.levels.resize(root + 1);

  Sites leaf;
  for (Index column = 0; column < leaf_columns; ++column) {
    for (int slot = 0; slot < grid.slot_count(); ++slot) leaf.push_back({column, slot});
  }
  std::array<Sites, 2> sites{leaf, leaf};
  tree.levels[0].coupling = compressor.block(leaf, leaf, [](Site a, Site b) { return a.depth - b.depth; });
  compressor.choose_ports(sites, leaf_columns, leaf_columns, tree.levels[0]);

  for (int l = 1; l <= root; ++l) {
    poll();
    Level& level = tree.levels[l];
    level.coupling =
        compressor.block(sites[right], sites[left], [](Site a, Site b) { return -(a.depth + b.depth + 1); });
    for (Sites& near : sites) {
      for (Index i = 0, count = std::ssize(near); i < count; ++i) {
        near.push_back({near[i].depth + box_columns(l - 1), near[i].slot});
      }
    }
    if (l < root || mirror) {
      compressor.choose_ports(sites, 2, box_columns(l), level);
    } else {
      level.ports = {Matrix(std::ssize(sites[left]), 0), Matrix(std::ssize(sites[right]), 0)};
    }
  }
  if (mirror) tree.image = compressor.image(sites[left]);
  return tree;
}

}  // namespace colonnade::hbs
