#include "solver/posts/cluster/whole_cluster.hpp"

#include <algorithm>
#include <cmath>

#include "core/machine/pages.hpp"
#include "core/machine/parallel.hpp"
#include "solver/posts/cluster/cost.hpp"
#include "solver/posts/cluster/current_solver.hpp"
#include "solver/posts/cluster/finite_arrangement.hpp"

namespace colonnade::posts {
namespace {

constexpr Index rescaled_posts_per_task = 32;
/// A mode that decays by more than this exponent from its class's circle to a post's own is nothing to it.
constexpr double deepest_decay = 30;
/// Of the preconditioner's solve. G t magnifies its error some tenfold, which is then about that of the
/// currents themselves.
constexpr double inner_residual = 1e-3;

/// Let W test the modes by a few currents, and U send those out, so that T is about U t W. Then
///     (1 - G U t W)^-1 = 1 + G U t (1 - W G U t)^-1 W,
/// and the last inverse is a solve in those currents.
class ThroughCurrents {
 public:
  ThroughCurrents(const ClusterSetting& setting, std::vector<SizeClass> classes, const Assembly& assembly)
      : assembly_(assembly), beta_(setting.model.modes().kappa), solver_(setting, std::move(classes)) {
    for (const FewCurrents::Class& each : currents_.classes()) {
      sent_.push_back(over_mantissas(each.sent, beta_));
      received_.push_back(over_mantissas(each.received, beta_));
    }
  }

  void apply(std::span<Complex> falling) const {
    Strengths loads(currents_.first(currents_.posts()));
    for_patterns([&](int number, int pattern, Index current, Index first, const std::vector<double>& scales) {
      Complex sum = 0;
      for (Index j = 0; j < std::ssize(scales); ++j)
        sum += received_[number][pattern][j] * (scales[j] * falling[first + j]);
      loads[current] = sum;
    });
    const Strengths strengths = solver_.solve(loads, inner_residual).strengths;
    Vector leaving(falling.size()), arriving(falling.size());
    for_patterns([&](int number, int pattern, Index current, Index first, const std::vector<double>& scales) {
      for (Index j = 0; j < std::ssize(scales); ++j)
        leaving[first + j] += sent_[number][pattern][j] * (scales[j] * Complex(strengths[current]));
    });
    assembly_.translations().apply(leaving, arriving);
    for (std::size_t i = 0; i < falling.size(); ++i) falling[i] += arriving[i];
  }

 private:
  /// Calls visit(class, pattern, its place among the currents, that of its order among the modes, scales) for
  /// each pattern of each post. The scales are the post's own, over the exponential factor of its class's.
  void for_patterns(const auto& visit) const {
    const Index modes = std::ssize(beta_);
    parallel_for(currents_.posts(), rescaled_posts_per_task, [&](Index begin, Index end) {
      std::vector<double> growths(modes), scales(modes);
      for (Index post = begin; post < end; ++post) {
        const FewCurrents::Class& shared = currents_.classes()[currents_.class_of(post)];
        const ModeScales& own = *assembly_.arrangement.sources()[post].scales;
        for (Index j = 0; j < modes; ++j) {
          const double exponent = beta_[j].imag() * (shared.sent.radius - own.radius());
          growths[j] = exponent < deepest_decay ? std::exp(exponent) : 0;
        }
        for (const std::vector<int>& block : shared.blocks[0]) {
          const int m = shared.orders[block.front()];
          for (int j = 0; j < modes; ++j) scales[j] = growths[j] * own.mantissa(m, j);
          for (const int pattern : block) {
            visit(currents_.class_of(post), pattern, currents_.first(post) + pattern,
                  (post * (2 * own.orders() + 1) + own.orders() + m) * modes, scales);
          }
        }
      }
    });
  }

  const Assembly& assembly_;
  const Vector& beta_;
  CurrentSolver solver_;
  const FewCurrents& currents_ = solver_.currents;
  std::vector<Matrix> sent_, received_;
};

Plan with_closer_residual(Plan plan) {
  plan.residual /= residual_magnification;
  return plan;
}

}  // namespace

WholeCluster::WholeCluster(ClusterSetting setting)
    : setting_(std::move(setting)),
      plan_(with_closer_residual(setting_.plan)),
      arrangement_(make_finite_arrangement(centres_of(setting_.device, setting_.model, setting_.plan.orders),
                                           setting_.model.modes().kappa, setting_.plan.tolerance)),
      assembly_(setting_.device, setting_.model, *arrangement_, plan_, setting_.poll, HUGE_VAL) {
  std::vector<SizeClass> classes = classes_that_pay(setting_.device, true);
  if (classes.empty()) return;
  preconditioner_ = [through =
                         std::make_shared<const ThroughCurrents>(setting_, std::move(classes), assembly_)](
                        std::span<Complex> falling) { through->apply(falling); };
}

Amplitudes WholeCluster::amplitudes(const Drive& drive) const {
  const pages::Recycling recycling;
  const double share = static_cast<double>(setting_.model.modes().count()) / setting_.model.wave_count();
  return assembly_.solve(
      drive, preconditioner_,
      basis_bytes(plan_, share * static_cast<double>(drive.outside.values().size() * sizeof(Complex))));
}

SolvedCluster WholeCluster::solve(const Illumination& illumination) const {
  const Device& device = setting_.device;
  const Index orders = 2 * setting_.plan.orders + 1, lights = setting_.model.light.count();
  Drive drive{Matrix(std::ssize(device.posts), orders * setting_.model.wave_count())};
  {
    const Matrix light = illumination.falling(setting_.light, setting_.plan.orders, places_of(device.posts));
    for (Index list = 0; list < light.rows() * orders; ++list)
      std::copy_n(light[0] + list * lights, lights,
                  drive.outside[0] + (list + 1) * setting_.model.wave_count() - lights);
  }
  const auto solved = std::make_shared<const Amplitudes>(amplitudes(drive));
  const FieldsAt added = added_by_posts(device, setting_.plan, assembly_, *solved, setting_.poll);
  return {emission(*solved), [solved, added](std::span<const SpacePoint> points) { return added(points); },
          solved->residual, solved->steps};
}

Emission WholeCluster::emission(const Amplitudes& amplitudes) const {
  // Each order's currents are a product of strengths and patterns. The smaller factor is the identity.
  const Index posts = amplitudes.leaving.rows(), lights = setting_.model.light.count();
  const Index orders = 2 * setting_.plan.orders + 1, count = std::min(posts, lights);
  Emission found{places_of(setting_.device.posts),
                 nullptr,
                 {{}, setting_.device.largest_radius},
                 Strengths(posts * orders * count)};
  for (Index order = 0; order < orders; ++order) {
    Matrix currents =
        amplitudes.leaving.column_range((order + 1) * setting_.model.wave_count() - lights, lights);
    Matrix strengths = Matrix::identity(count);
    if (posts > lights) std::swap(currents, strengths);
    for (Index post = 0; post < posts; ++post)
      std::copy_n(strengths[post], count, found.strengths.begin() + (post * orders + order) * count);
    found.patterns.by_order.push_back(std::move(currents));
  }
  return found;
}

}  // namespace colonnade::posts
