#include "solver/posts/lattice/lattice_solver.hpp"

#include <fmt/format.h>

#include <numeric>

#include "colonnade/errors.hpp"
#include "core/machine/parallel.hpp"
#include "solver/posts/krylov.hpp"
#include "solver/posts/lattice/mean_lattice.hpp"

namespace colonnade::posts {
namespace {

/// A class whose load is this share of the residual, or less, is rounding, and is not solved.
constexpr double negligible_load = 0.03;
/// Of the memory, for the sums of the posts' shares.
constexpr double blended_share = 0.15;
constexpr Index sites_per_task = 512;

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
        fit(currents, folding, options.tolerance),
        responses(currents, table, folding, design.posts, blended_share * options.bytes),
        coupling(fit, folding.pattern, {folding.extent, all_channels(parities.size()), {}}, options.poll),
        mean(fit, folding, responses, parities, coupling.grid, options.poll),
        transform(coupling.grid, folding.pattern),
        groups(coupling.grid.groups_for(std::ssize(parities))),
        stride(groups * coupling.grid.kernels.lanes / 2),
        length(std::ssize(folding.images) * stride) {}

  /// The part of a list for all posts that has one parity, as a vector on the folded design, and its squared
  /// norm.
  std::pair<Buffer, double> fold(const Strengths& whole, Parity parity) const;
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
  const RadialFit fit;
  const SiteResponses responses;
  const Coupling coupling;
  const MeanLattice mean;
  const SiteTransform transform;
  /// A vector has the slots of each site in turn, padded to whole groups.
  const Index groups, stride, length;
};

std::pair<Buffer, double> LatticeSolver::Parts::fold(const Strengths& whole, Parity parity) const {
  const ChannelSigns signs(coupling.grid, parities, parity);
  const Index size = 2 * std::ssize(parities);
  Buffer part(length * sizeof(Value));
  const Complex square =
      parallel_sum(std::ssize(folding.images), sites_per_task, [&](Index begin, Index end) {
        double sum = 0;
        for (Index site = begin; site < end; ++site) {
          float* to = part.as<float>() + 2 * site * stride;
          const auto scale = static_cast<float>(folding.pattern.scale(site) / 4);
          for (int image = 0; image < 4; ++image) {
            const float* from =
                reinterpret_cast<const float*>(whole.data()) + folding.images[site][image] * size;
            const float* sign = signs.in(image & folding.mirrors());
#pragma omp simd
            for (Index i = 0; i < size; ++i) to[i] += scale * sign[i] * from[i];
          }
          for (Index i = 0; i < size; ++i) sum += double{to[i]} * to[i];
        }
        return Complex(sum);
      });
  return {std::move(part), square.real()};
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
    const auto source = [&](Index first, Index count, float* values) {
      responses.apply(first, count, &in[first * stride], reinterpret_cast<Value*>(values), stride);
    };
    add_coupled(signs, rows, source, in.data(), -1, out.data());
  };
  system.precondition = [&](std::span<const Value> in, std::span<Value> out) {
    mean.apply(transform, rows, parity, in.data(), out.data(), stride);
  };
  KrylovOptions krylov;
  krylov.tolerance = options.residual;
  krylov.bytes = bytes - static_cast<double>(rows.bytes() + guess.bytes());
  krylov.poll = options.poll;
  const auto count = static_cast<std::size_t>(length);
  return solve_iteratively<float>(system, {load.as<Value>(), count}, {guess.as<Value>(), count}, krylov)
      .steps;
}

LatticeSolver::LatticeSolver(const Currents& currents, const LatticeDesign& design,
                             const ResponseTable& responses, LatticeOptions options)
    : parts_(std::make_unique<Parts>(currents, design, responses, std::move(options))) {}

LatticeSolver::~LatticeSolver() = default;

LatticeSolution LatticeSolver::solve(Strengths load, Strengths guess) const {
  const Parts& parts = *parts_;
  struct Class {
    Parity parity;
    Buffer load, falling;
    double square;
  };
  std::vector<Class> classes;
  double square = 0;
  for (Parity parity = 0; parity < 4; ++parity) {
    if ((parity & ~parts.folding.mirrors()) != 0) continue;
    auto [part, part_square] = parts.fold(load, parity);
    classes.push_back({parity, std::move(part), {}, part_square});
    square += part_square;
  }
  load = Strengths();
  const double least = std::pow(negligible_load * parts.options.residual, 2) * square;
  std::erase_if(classes, [&](const Class& each) { return each.square <= least; });
  for (Class& each : classes)
    if (!guess.empty()) each.falling = parts.fold(guess, each.parity).first;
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
