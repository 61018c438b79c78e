// Builds the HBS form of a column kernel by interpolative decomposition.
//
// A port is a skeleton of (column, slot) sites whose charges reproduce, on that side, the field of any
// source in the box. A parent chooses among its children's skeletons. The proxy for "that side" is a set
// of open vertical cuts: the nearest columns, then ever sparser ones out to the end of the device.
#include <algorithm>
#include <cassert>
#include <cmath>
#include <random>
#include <utility>

#include "core/machine/parallel.hpp"
#include "solver/grid/hbs/tree.hpp"

namespace colonnade::hbs {
namespace {

/// The ratio of one cut's distance to the last one's. Fields vary with the logarithm of distance.
constexpr double cut_growth = 1.35;
/// Below this tolerance the field between such cuts would show, so they stand closer.
constexpr double fine_tolerance = 1e-8, fine_cut_growth = 1.12;
/// Each value of the field on the cuts goes into this many places of its random sketch.
constexpr int sketch_spread = 4;
constexpr Index sites_per_task = 32;

/// `depth` counts columns into the box from the port's end.
struct PortSite {
  Index depth;
  int slot;
};
using Sites = std::vector<PortSite>;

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
  Compressor(const ColumnKernel& kernel, const Columns& columns, double tolerance)
      : kernel_(kernel), columns_(columns), tolerance_(tolerance), slots_(columns.slots) {}

  /// T from `sources` to `targets`, where `distance` gives the columns between a source and a target depth.
  Matrix block(const Sites& targets, const Sites& sources,
               const std::function<Index(PortSite, PortSite)>& distance) const {
    Matrix result(std::ssize(targets), std::ssize(sources));
    parallel_for(std::ssize(sources), sites_per_task, [&](Index begin, Index end) {
      std::vector<Complex> fields((end - begin) * slots_);
      std::vector<Index> held(end - begin, INT64_MIN);
      for (Index i = 0; i < std::ssize(targets); ++i) {
        for (Index j = begin; j < end; ++j) {
          const std::span field(fields.data() + (j - begin) * slots_, slots_);
          const Index d = distance(targets[i], sources[j]);
          if (std::exchange(held[j - begin], d) != d) kernel_.response(d, sources[j].slot, field);
          result[i][j] = field[targets[i].slot];
        }
      }
    });
    return result;
  }

  /// A row for each candidate: a sparse random sketch, of this `length`, of the field that it sends to the
  /// cuts.
  Matrix proxy(const Sites& candidates, Index width, Index length) const {
    std::vector<Cut> cuts = vertical_cuts(std::max(columns_.count * (columns_.mirror ? 2 : 1) - width, width),
                                          tolerance_ < fine_tolerance ? fine_cut_growth : cut_growth);
    // Near its sources a field varies over the distance from them.
    for (Cut& cut : cuts)
      cut.weight *= std::min(1.0, columns_.far_weight + 2 / static_cast<double>(cut.distance));
    if (columns_.overlap > 0) cuts.push_back({0, 1});
    struct Entry {
      Index place;
      double weight;
    };
    std::vector<Entry> entries;
    std::mt19937 random(static_cast<unsigned>(length));
    const Index band = length / sketch_spread;
    for (const Cut& cut : cuts) {
      for (Index slot = 0; slot < slots_; ++slot) {
        const double weight = cut.weight / std::sqrt(sketch_spread);
        for (int k = 0; k < sketch_spread; ++k) {
          const Index place = k * band + static_cast<Index>(random() % band);
          entries.push_back({place, random() % 2 == 0 ? weight : -weight});
        }
      }
    }
    Matrix sketch(std::ssize(candidates), length);
    parallel_for(std::ssize(candidates), sites_per_task, [&](Index begin, Index end) {
      std::vector<Complex> field(slots_);
      for (Index c = 0; c < std::ssize(cuts); ++c) {
        for (Index j = begin; j < end; ++j) {
          kernel_.response(candidates[j].depth + cuts[c].distance, candidates[j].slot, field);
          const Entry* entry = &entries[c * slots_ * sketch_spread];
          for (const Complex value : field) {
            for (int k = 0; k < sketch_spread; ++k, ++entry) sketch[j][entry->place] += entry->weight * value;
          }
        }
      }
    });
    return sketch;
  }

  /// Chooses the left port of a box among `sites`, which come in `parts` equal runs from its end inwards. The
  /// right port is its mirror image.
  void choose_ports(Sites& sites, Index parts, Index width, Level& level) const {
    assert(std::ssize(sites) % parts == 0);
    const Index run = std::ssize(sites) / parts;
    RowSkeleton port;
    // A rank rarely passes that of one part by much. A sketch needs spare length to see the last of it.
    for (Index length = sketch_length(run);; length *= 2) {
      port = row_skeleton(proxy(sites, width, length), tolerance_);
      if (std::ssize(port.chosen) * 5 <= length * 4) break;
    }
    level.ports.fill(port.weights);
    for (Index part = 0; part < parts; ++part)
      level.ports[right].set_block((parts - 1 - part) * run, 0, port.weights.row_range(part * run, run));
    level.reach = std::move(port.factor);
    // The skeleton stays in its order of depth, so that the kernel is asked for one distance at a time.
    Sites skeleton;
    for (const Index chosen : port.chosen) skeleton.push_back(sites[chosen]);
    sites = std::move(skeleton);
  }

  /// The field on the root's left skeleton from its own mirror image.
  Matrix image(const Sites& skeleton, Index width) const {
    const auto across = [](PortSite target, PortSite source) { return target.depth + source.depth + 1; };
    Matrix direct = block(skeleton, skeleton, across);
    if (columns_.overlap == 0) return direct;
    // The root's first column lies beyond the mirror and holds no source, but the skeleton has sites in it.
    // So the charges move to a skeleton one column further in, from which they send the same field to the
    // left.
    Sites both = skeleton;
    for (const PortSite site : skeleton) both.push_back({site.depth + 1, site.slot});
    const Index rank = std::ssize(skeleton);
    const Matrix fields = proxy(both, width, 2 * sketch_length(rank));
    const Matrix moved = least_squares(fields.row_range(rank, rank), fields.row_range(0, rank));
    return moved * direct * moved.transposed();
  }

 private:
  static Index sketch_length(Index rank) { return rank * 3 / 2 + 64; }

  const ColumnKernel& kernel_;
  Columns columns_;
  double tolerance_;
  Index slots_;
};

}  // namespace

Tree compress(const ColumnKernel& kernel, const Columns& columns, double tolerance,
              const std::function<void()>& poll) {
  assert(kernel.curl_form() == nullptr && (columns.overlap == 0 || columns.overlap == 1));
  const Compressor compressor(kernel, columns, tolerance);
  const int root = root_level(columns.count);
  Tree tree;
  tree.levels.resize(root + 1);

  Sites sites;
  for (Index column = 0; column < leaf_columns + columns.overlap; ++column) {
    for (int slot = 0; slot < columns.slots; ++slot) sites.push_back({column, slot});
  }
  tree.levels[0].coupling =
      compressor.block(sites, sites, [](PortSite a, PortSite b) { return a.depth - b.depth; });
  compressor.choose_ports(sites, leaf_columns + columns.overlap, leaf_columns, tree.levels[0]);

  for (int l = 1; l <= root; ++l) {
    poll();
    Level& level = tree.levels[l];
    level.coupling = compressor.block(
        sites, sites, [&](PortSite a, PortSite b) { return a.depth + b.depth + 1 - columns.overlap; });
    for (Index i = 0, count = std::ssize(sites); i < count; ++i)
      sites.push_back({sites[i].depth + box_columns(l - 1), sites[i].slot});
    if (l < root || columns.mirror) {
      compressor.choose_ports(sites, 2, box_columns(l), level);
    } else {
      level.ports.fill(Matrix(std::ssize(sites), 0));
    }
  }
  if (columns.mirror) tree.image = compressor.image(sites, box_columns(root));
  return tree;
}

}  // namespace colonnade::hbs
