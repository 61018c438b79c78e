#include "solver/posts/lattice/lattice_solver.hpp"

#include <algorithm>
#include <numeric>

#include "core/machine/parallel.hpp"
#include "solver/posts/krylov.hpp"
#include "solver/posts/lattice/mean_lattice.hpp"

namespace colonnade::posts {
namespace {

/// A class whose load is this share of the residual, or less, is rounding, and is not solved.
constexpr double negligible_load = 0.03;
/// Among posts that differ less than this, waves travel farther and gather more of G's error, which may act
/// as a gain. So the tolerance shrinks with the spread, down to a share of itself.
constexpr double ample_spread = 0.2, least_tolerance_share = 0.1;
constexpr Index sites_per_task = 512;
/// The passes over so many vectors cost a tenth of the products, and so does starting afresh.
constexpr int cycle_steps = 20;

std::vector<Parity> parities_of(const Currents& currents) {
  std::vector<Parity> parities;
  for (const Currents::Slot& slot : currents.slots()) parities.push_back(parity_of(slot));
  return parities;
}

std::vector<int> all_channels(std::size_t count) {
  std::vector<int> channels(count);
  std::iota(channels.begin(), channels.end(), 0);
  return channels;
}

}  // namespace

struct LatticeSolver::Parts {
  using Value = std::complex<float>;

  Parts(const Currents& currents, const LatticeDesign& design, const ResponseTable& table,
        LatticeOptions given)
      : options(std::move(given)),
        post_count(std::ssize(design.posts)),
        parities(parities_of(currents)),
        folding(design, options.tolerance),

        responses(currents, table, folding, design.posts, blended_share * options.bytes),
        mean_post(responses.mean(folding.fill)),
        fit(currents, folding,
            options.tolerance * std::clamp(mean_post.spread / ample_spread, least_tolerance_share, 1.0)),
        coupling(fit, folding.pattern, {folding.extent, all_channels(parities.size()), {}}, options.poll),
        mean(fit, folding, mean_post, parities, coupling.grid, options.poll),
        transform(coupling.grid, folding.pattern),
        groups(coupling.grid.groups_for(std::ssize(parities))),
        stride(groups * coupling.grid.kernels.lanes / 2),
        length(std::ssize(folding.images) * stride) {}

  /// The part of a list for all posts that has one parity, as a vector on the folded design.
  Buffer fold(const Strengths& whole, Parity parity) const;
  void fold_site(const Strengths& whole, Index site, const ChannelSigns& signs, float* part) const;
  /// The classes of symmetry that a load excites.
  std::vector<Parity> classes_in(const Strengths& load) const;
  /// Adds the currents of one class to those of all posts.
  void unfold(const Buffer& falling, Parity parity, Strengths& whole) const;
  /// out = base + sign G x, where `source` writes x.
  void add_coupled(const ChannelSigns& signs, Buffer& rows, const SiteTransform::RowVisit& source,
                   const Value* base, float sign, Value* out) const;
  /// Turns the guess of the currents, which may be empty, into the field a. Returns the steps.
  int solve_class(Parity parity, const Buffer& load, Buffer& guess, double bytes) const;

  const LatticeOptions options;
  const Index post_count;
  const std::vector<Parity> parities;
  const Folding folding;
  const SiteResponses responses;
  const MeanPost mean_post;
  const RadialFit fit;
  const Coupling coupling;
  const MeanLattice mean;
  const SiteTransform transform;
  /// A vector has the slots of each site in turn, padded to whole groups.
  const Index groups, stride, length;
};

void LatticeSolver::Parts::fold_site(const Strengths& whole, Index site, const ChannelSigns& signs,
                                     float* part) const {
  const Index size = 2 * std::ssize(parities);
  const auto scale = static_cast<float>(folding.pattern.scale(site) / 4);
  std::fill_n(part, size, 0.0F);
  for (int image = 0; image < 4; ++image) {
    const float* from = reinterpret_cast<const float*>(whole.data()) + folding.images[site][image] * size;
    const float* sign = signs.in(image & folding.mirrors());
#pragma omp simd
    for (Index i = 0; i < size; ++i) part[i] += scale * sign[i] * from[i];
  }
}

Buffer LatticeSolver::Parts::fold(const Strengths& whole, Parity parity) const {
  const ChannelSigns signs(coupling.grid, parities, parity);
  Buffer part(length * sizeof(Value));
  parallel_for(std::ssize(folding.images), sites_per_task, [&](Index begin, Index end) {
    for (Index site = begin; site < end; ++site)
      fold_site(whole, site, signs, part.as<float>() + 2 * site * stride);
  });
  return part;
}

std::vector<Parity> LatticeSolver::Parts::classes_in(const Strengths& load) const {
  std::vector<Parity> classes;
  std::array<double, 4> squares{};
  for (Parity parity = 0; parity < 4; ++parity) {
    if ((parity & ~folding.mirrors()) != 0) continue;
    classes.push_back(parity);
    const ChannelSigns signs(coupling.grid, parities, parity);
    const auto add_squares = [&](Index begin, Index end) {
      std::vector<float> part(2 * stride);
      double sum = 0;
      for (Index site = begin; site < end; ++site) {
        fold_site(load, site, signs, part.data());
#pragma omp simd reduction(+ : sum)
        for (Index i = 0; i < 2 * stride; ++i) sum += double{part[i]} * part[i];
      }
      return Complex(sum);
    };
    squares[parity] = parallel_sum(std::ssize(folding.images), sites_per_task, add_squares).real();
  }
  const double least =
      std::pow(negligible_load * options.residual, 2) * std::accumulate(squares.begin(), squares.end(), 0.0);
  std::erase_if(classes, [&](Parity parity) { return squares[parity] <= least; });
  return classes;
}

void LatticeSolver::Parts::unfold(const Buffer& falling, Parity parity, Strengths& whole) const {
  const ChannelSigns signs(coupling.grid, parities, parity);
  const Index size = std::ssize(parities);
  parallel_for(std::ssize(folding.images), sites_per_task, [&](Index begin, Index end) {
    Strengths currents((end - begin) * stride);
    responses.apply(begin, end - begin, falling.as<Value>() + begin * stride, currents.data(), stride);
    for (Index site = begin; site < end; ++site) {
      const auto& images = folding.images[site];
      const auto scale = static_cast<float>(1 / folding.pattern.scale(site));
      for (int image = 0; image < 4; ++image) {
        if (std::ranges::find(images, images[image]) != images.begin() + image) continue;
        for (Index i = 0; i < size; ++i)
          whole[images[image] * size + i] +=
              scale * signs.in(image)[2 * i] * currents[(site - begin) * stride + i];
      }
    }
  });
}

void LatticeSolver::Parts::add_coupled(const ChannelSigns& signs, Buffer& rows,
                                       const SiteTransform::RowVisit& source, const Value* base, float sign,
                                       Value* out) const {
  const auto copies = static_cast<int>(transform.copies().size());
  transform.convolve(
      signs, rows, source,
      [&](Index batch, float* spectra, float* scratch) {
        coupling.multiply(batch, spectra, copies, scratch);
      },
      [&](Index first, Index count, const float* values) {
        const auto* from = reinterpret_cast<const float*>(base + first * stride);
        auto* to = reinterpret_cast<float*>(out + first * stride);
        const Index size = 2 * count * stride;
#pragma omp simd
        for (Index i = 0; i < size; ++i) to[i] = from[i] + sign * values[i];
      });
}

int LatticeSolver::Parts::solve_class(Parity parity, const Buffer& load, Buffer& guess, double bytes) const {
  const ChannelSigns signs(coupling.grid, parities, parity);
  Buffer rows = Buffer::uncleared(transform.row_bytes(groups));
  if (guess.bytes() == 0) {
    guess = Buffer(load.bytes());
  } else {
    const auto source = [&](Index first, Index count, float* values) {
      std::copy_n(guess.as<Value>() + first * stride, count * stride, reinterpret_cast<Value*>(values));
    };
    add_coupled(signs, rows, source, load.as<Value>(), 1, guess.as<Value>());
  }
  LinearSystem<float> system;
  system.apply = [&](std::span<const Value> in, std::span<Value> out) {
    if (options.poll) options.poll();
    const auto source = [&](Index first, Index count, float* values) {
      responses.apply(first, count, &in[first * stride], reinterpret_cast<Value*>(values), stride);
    };
    add_coupled(signs, rows, source, in.data(), -1, out.data());
  };
  system.precondition = [&](std::span<const Value> in, std::span<Value> out) {
    mean.apply(transform, rows, parity, in.data(), out.data(), stride);
  };
  system.works_in_place = true;
  KrylovOptions krylov;
  krylov.brisk_cycle = cycle_steps;
  krylov.tolerance = options.residual;
  krylov.bytes = bytes - static_cast<double>(rows.bytes() + guess.bytes());
  krylov.poll = options.poll;
  const auto count = static_cast<std::size_t>(length);
  return solve_iteratively<float>(system, {load.as<Value>(), count}, {guess.as<Value>(), count}, krylov)
      .steps;
}

LatticeSolver::LatticeSolver(const Currents& currents, const LatticeDesign& design,
                             const ResponseTable& responses, LatticeOptions options) {
  // Posts that do nothing to light have no currents.
  if (!currents.slots().empty())
    parts_ = std::make_unique<Parts>(currents, design, responses, std::move(options));
}

LatticeSolver::~LatticeSolver() = default;

LatticeSolution LatticeSolver::solve(Strengths load, Strengths guess) const {
  if (!parts_) return {};
  const Parts& parts = *parts_;
  struct Class {
    Parity parity;
    Buffer load, falling;
  };
  std::vector<Class> classes;
  for (const Parity parity : parts.classes_in(load))
    classes.push_back({parity, parts.fold(load, parity), {}});
  load = Strengths();
  for (Class& each : classes)
    if (!guess.empty()) each.falling = parts.fold(guess, each.parity);
  guess = Strengths();

  LatticeSolution solution;
  for (Class& each : classes) {
    double held = parts.coupling.bytes() + parts.mean.bytes() + parts.responses.bytes();
    for (const Class& other : classes)
      held += static_cast<double>(other.load.bytes() + (&other == &each ? 0 : other.falling.bytes()));
    solution.steps += parts.solve_class(each.parity, each.load, each.falling, parts.options.bytes - held);
    each.load = {};
  }
  solution.currents.resize(parts.post_count * parts.parities.size());
  for (const Class& each : classes) parts.unfold(each.falling, each.parity, solution.currents);
  return solution;
}

}  // namespace colonnade::posts
