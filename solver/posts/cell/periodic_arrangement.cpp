#include "solver/posts/cell/periodic_arrangement.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "core/machine/parallel.hpp"
#include "core/machine/wide.hpp"
#include "solver/posts/cell/lattice_sums.hpp"

namespace colonnade::posts {
namespace {

/// Modes go through the product in groups that fill the widest vector.
constexpr int group_size = 8;
struct alignas(64) ModeGroup {
  double re[group_size], im[group_size];
};

/// In wavelengths. Offsets that differ by less share their sums.
constexpr double same_offset = 1e-9;
/// So many offsets are summed between two polls, and so many pairs are one thread's task in a product.
constexpr Index offsets_per_poll = 512, offsets_per_task = 8, pairs_per_task = 256;
/// A mode whose scale would pass exp(this) crosses no gap.
constexpr double largest_scale_exponent = 600;

/// The offset from a post's image in the target's own cell, and that image's site.
struct Reduced {
  Reduced(const BlochLattice& lattice, Point target, Point post)
      : offset{target.x - post.x, target.y - post.y} {
    // The shift keeps rounding from choosing between two cells, for the many offsets of half a period.
    site = lattice.site_of({offset.x + 1e3 * same_offset, offset.y + 3e2 * same_offset});
    offset = {offset.x - site.x, offset.y - site.y};
  }
  std::array<Index, 2> rounded() const {
    return {std::llround(offset.x / same_offset), std::llround(offset.y / same_offset)};
  }

  Point offset, site;
};

/// falling[mu] += phase times the sum over m of steps[m - mu] leaving[m], for so many groups of modes. All
/// three count from their lowest order, and `sent` lists the m that are not zero.
COLONNADE_WIDE void add_pair(const ModeGroup* steps, const ModeGroup* leaving, Index sources,
                             std::span<const int> sent, Complex phase, ModeGroup* falling, Index targets,
                             int groups) noexcept {
  const double cosine = phase.real(), sine = phase.imag();
  for (int group = 0; group < groups; ++group) {
    for (Index mu = 0; mu < targets; ++mu) {
      double re[group_size] = {}, im[group_size] = {};
      for (const int m : sent) {
        const ModeGroup &step = steps[m + targets - 1 - mu], &wave = leaving[m];
#pragma GCC unroll 8
        for (int i = 0; i < group_size; ++i) {
          re[i] += step.re[i] * wave.re[i] - step.im[i] * wave.im[i];
          im[i] += step.re[i] * wave.im[i] + step.im[i] * wave.re[i];
        }
      }
#pragma omp simd
      for (int i = 0; i < group_size; ++i) {
        falling[mu].re[i] += cosine * re[i] - sine * im[i];
        falling[mu].im[i] += cosine * im[i] + sine * re[i];
      }
    }
    steps += sources + targets - 1;
    leaving += sources;
    falling += targets;
  }
}

double largest_radius(const std::vector<Centre>& centres) {
  double largest = 0;
  for (const Centre& centre : centres) largest = std::max(largest, centre.scales->radius());
  return largest;
}

}  // namespace

/// They depend on the places, and not on the circles' sizes.
struct PeriodicArrangement::Sums {
  struct Offset {
    Point at;
    std::vector<Point> skipped;
    double clearance = 0;
    std::vector<ModeGroup> steps{};  ///< For each group of modes, all n in turn.
  };
  struct Pair {
    Index offset;
    Complex phase;
  };
  std::vector<Offset> offsets;
  std::vector<Pair> pairs;  ///< For each target, all posts in turn.
  double bytes = 0;
};

class PeriodicArrangement::Product final : public Translations {
 public:
  Product(const PeriodicArrangement& from, const std::vector<Centre>& targets,
          std::shared_ptr<const Sums> sums)
      : modes_(from.modes_), sums_(std::move(sums)), sources_(from, from.sources_), targets_(from, targets) {
    for (const Centre& target : targets) {
      for (const Centre& source : from.sources_) {
        const double distance = sums_->offsets[sums_->pairs[groups_.size()].offset].clearance;
        const int modes =
            modes_across(from.beta_, distance - target.scales->radius() - source.scales->radius(), distance,
                         from.tolerance_);
        groups_.push_back(static_cast<int>(ceil_div(modes, group_size)));
      }
    }
  }

  void apply(std::span<const Complex> leaving, std::span<Complex> falling) const override {
    const Index modes = std::ssize(modes_), groups = ceil_div(modes, group_size);
    const Index posts = std::ssize(sources_.firsts), in = sources_.orders, out = targets_.orders;
    std::vector<ModeGroup> waves(posts * groups * in);
    std::vector<int> sent;
    for (int m = 0; m < in; ++m) {
      bool is_sent = false;
      for (Index post = 0; post < posts; ++post) {
        const std::span<const Complex> own = leaving.subspan((post * in + m) * modes, modes);
        if (std::ranges::all_of(own, [](Complex value) { return value == 0.0; })) continue;
        is_sent = true;
        const double* factors = sources_.factors_of(post, m, modes);
        for (std::size_t j = 0; j < modes_.size(); ++j) {
          ModeGroup& wave = waves[(post * groups + j / group_size) * in + m];
          wave.re[j % group_size] = factors[j] * own[modes_[j]].real();
          wave.im[j % group_size] = factors[j] * own[modes_[j]].imag();
        }
      }
      if (is_sent) sent.push_back(m);
    }
    parallel_for(std::ssize(targets_.firsts), ceil_div(pairs_per_task, posts), [&](Index begin, Index end) {
      for (Index target = begin; target < end; ++target) {
        std::vector<ModeGroup> sums(groups * out);
        for (Index post = 0; post < posts; ++post) {
          const Sums::Pair& pair = sums_->pairs[target * posts + post];
          add_pair(sums_->offsets[pair.offset].steps.data(), &waves[post * groups * in], in, sent, pair.phase,
                   sums.data(), out, groups_[target * posts + post]);
        }
        for (int mu = 0; mu < out; ++mu) {
          Complex* own = &falling[(target * out + mu) * modes];
          const double* factors = targets_.factors_of(target, mu, modes);
          for (std::size_t j = 0; j < modes_.size(); ++j) {
            const ModeGroup& sum = sums[j / group_size * out + mu];
            own[modes_[j]] = factors[j] * Complex(sum.re[j % group_size], sum.im[j % group_size]);
          }
        }
      }
    });
  }

 private:
  /// One over the scale of each mode and order, round each of some centres.
  struct InverseScales {
    InverseScales(const PeriodicArrangement& from, const std::vector<Centre>& centres)
        : orders(2 * centres.front().scales->orders() + 1) {
      const std::size_t modes = from.modes_.size();
      std::map<const ModeScales*, std::size_t> known;
      for (const Centre& centre : centres) {
        const auto [entry, is_new] = known.try_emplace(centre.scales.get(), factors.size());
        firsts.push_back(entry->second);
        if (!is_new) continue;
        factors.resize(factors.size() + (orders / 2 + 1) * modes);
        for (std::size_t j = 0; j < modes; ++j) {
          const double growth =
              std::exp(std::min(from.beta_[j].imag() * centre.scales->radius(), largest_scale_exponent));
          for (int m = 0; m <= orders / 2; ++m)
            factors[firsts.back() + m * modes + j] = growth / centre.scales->mantissa(m, from.modes_[j]);
        }
      }
    }
    const double* factors_of(Index centre, int place, Index modes) const {
      return &factors[firsts[centre] + std::abs(place - orders / 2) * modes];
    }

    int orders;  ///< 2 M + 1.
    std::vector<std::size_t> firsts;
    std::vector<double> factors;
  };

  const std::vector<int>& modes_;
  std::shared_ptr<const Sums> sums_;
  InverseScales sources_, targets_;
  std::vector<int> groups_;  ///< Of the modes that cross each pair's gap.
};

PeriodicArrangement::PeriodicArrangement(const BlochLattice& lattice, const Vector& beta,
                                         std::vector<Centre> sources, double tolerance, Store& store,
                                         Store::Key key, std::function<void()> poll)
    : lattice_(lattice),
      modes_(beta.size()),
      sources_(std::move(sources)),
      tolerance_(tolerance),
      store_(store),
      key_(std::move(key)),
      poll_(std::move(poll)) {
  std::iota(modes_.begin(), modes_.end(), 0);
  std::ranges::sort(modes_, {}, [&](int mode) { return std::pair(beta[mode].imag(), mode); });
  for (const int mode : modes_) beta_.push_back(beta[mode]);
}

std::vector<Neighbour> PeriodicArrangement::around(Point at, double reach) const {
  std::vector<Neighbour> found;
  for (Index post = 0; post < std::ssize(sources_); ++post) {
    const Point home = sources_[post].at;
    for (const Point site :
         lattice_.sites_within({at.x - home.x, at.y - home.y}, reach + sources_[post].scales->radius()))
      found.push_back({post, {home.x + site.x, home.y + site.y}, lattice_.phase(site)});
  }
  return found;
}

PeriodicArrangement::Sums PeriodicArrangement::sums_for(const std::vector<Target>& targets,
                                                        double radii) const {
  Sums sums;
  std::map<std::array<Index, 2>, Index> known;
  std::optional<Index> own;  // The offset of a post that skips itself alone.
  for (const Target& target : targets) {
    for (Index post = 0; post < std::ssize(sources_); ++post) {
      const Point home = sources_[post].at;
      const Reduced pair(lattice_, target.centre.at, home);
      std::vector<Point> skipped;
      for (const Neighbour& image : target.skipped) {
        if (image.post == post)
          skipped.push_back(
              lattice_.site_of({image.at.x - home.x - pair.site.x, image.at.y - home.y - pair.site.y}));
      }
      Index number = std::ssize(sums.offsets);
      if (skipped.empty()) number = known.try_emplace(pair.rounded(), number).first->second;
      if (pair.offset == Point{} && skipped == std::vector{Point{}}) own = number = own.value_or(number);
      if (number == std::ssize(sums.offsets)) sums.offsets.push_back({pair.offset, std::move(skipped)});
      sums.pairs.push_back({number, lattice_.phase(pair.site)});
    }
  }

  const int top = targets.front().centre.scales->orders() + sources_.front().scales->orders();
  const LatticeSums series(lattice_, beta_, top, tolerance_);
  const auto fill = [&](Index number) {
    Sums::Offset& offset = sums.offsets[number];
    offset.clearance = series.clearance(offset.at, offset.skipped);
    const Matrix steps =
        series.at(offset.at, offset.skipped,
                  modes_across(beta_, offset.clearance - radii, offset.clearance, tolerance_));
    offset.steps.resize(ceil_div(steps.columns(), group_size) * steps.rows());
    for (int n = 0; n < steps.rows(); ++n) {
      // At normal incidence, the images that a turn exchanges cancel in most steps. Exact zeros let a solve
      // skip whole orders.
      if (number == own && lattice_.bloch() == Point{} && (n - top) % lattice_.symmetry() != 0) continue;
      for (int j = 0; j < steps.columns(); ++j) {
        ModeGroup& group = offset.steps[j / group_size * steps.rows() + n];
        group.re[j % group_size] = steps[n][j].real();
        group.im[j % group_size] = steps[n][j].imag();
      }
    }
  };
  for (Index first = 0; first < std::ssize(sums.offsets); first += offsets_per_poll) {
    if (poll_) poll_();
    parallel_for(std::min(offsets_per_poll, std::ssize(sums.offsets) - first), offsets_per_task,
                 [&](Index begin, Index end) {
                   for (Index i = begin; i < end; ++i) fill(first + i);
                 });
  }
  sums.bytes = static_cast<double>(sums.pairs.size() * sizeof(Sums::Pair));
  for (const Sums::Offset& offset : sums.offsets)
    sums.bytes += static_cast<double>(sizeof(offset) + offset.steps.size() * sizeof(ModeGroup));
  return sums;
}

std::unique_ptr<Translations> PeriodicArrangement::towards(std::vector<Target> targets) const {
  std::vector<Centre> centres;
  for (const Target& target : targets) centres.push_back(target.centre);
  const double radii = largest_radius(centres) + largest_radius(sources_);
  const auto is_post = [](const Centre& a, const Centre& b) { return a.at == b.at && a.scales == b.scales; };
  if (!std::ranges::equal(centres, sources_, is_post))
    return std::make_unique<Product>(*this, centres, std::make_shared<const Sums>(sums_for(targets, radii)));

  // The posts' sizes enter in whole wavelengths, so that a sweep over them finds its sums again.
  Store::Key key = key_;
  key.insert(key.end(), {std::ceil(radii), static_cast<double>(sources_.front().scales->orders())});
  for (const Target& target : targets) {
    key.insert(key.end(),
               {target.centre.at.x, target.centre.at.y, static_cast<double>(target.skipped.size())});
    for (const Neighbour& image : target.skipped)
      key.insert(key.end(), {static_cast<double>(image.post), image.at.x, image.at.y});
  }
  auto sums = std::static_pointer_cast<const Sums>(store_.find(key));
  if (!sums) {
    sums = std::make_shared<const Sums>(sums_for(targets, std::ceil(radii)));
    store_.keep(std::move(key), sums, sums->bytes);
  }
  return std::make_unique<Product>(*this, centres, std::move(sums));
}

Index distinct_offsets(const BlochLattice& lattice, std::span<const Post> posts) {
  std::vector<std::array<Index, 2>> offsets;
  for (const Post& target : posts)
    for (const Post& source : posts) offsets.push_back(Reduced(lattice, target.at, source.at).rounded());
  std::ranges::sort(offsets);
  return std::unique(offsets.begin(), offsets.end()) - offsets.begin();
}

}  // namespace colonnade::posts
