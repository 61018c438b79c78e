// A field at a point converges more slowly than the light that leaves, whose error is about its square. It is
// singular at the edges of the posts, and there one polynomial across a slab rings far from the cause. So the
// elements shrink geometrically towards the posts' feet and tops, and towards a dipole that is near a wall.
#include "solver/posts/near/near_plan.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/outline.hpp"
#include "solver/posts/near/dipole_place.hpp"
#include "solver/thickness/absorber.hpp"

namespace colonnade::posts {
namespace {

/// Each element is this many times as far from the singularity as the last. From `graded_reach` on, in
/// wavelengths, the wave varies faster than the singularity.
constexpr double element_growth = 4, graded_reach = 0.2;
/// In wavelengths, at the richness 1: the element at an edge. It shrinks as the square of the richness.
constexpr double edge_size = 0.04;
/// Posts of more heights than this cut the slabs finely by themselves, and each edge gets less.
constexpr double few_edges = 4;
/// Of the orders that suit the light that leaves.
constexpr double more_orders = 1.5;
/// Of the usual tolerance. A few currents for each post are chosen by what it sends out, and those that they
/// leave out still fill its inside.
constexpr double closer_tolerance = 0.2;
/// In wavelengths, at the richness 1. What a clear wall reflects to a nearer dipole is static, and takes no
/// power.
constexpr double least_clear_size = 0.02;
/// For each unit of richness, in an element near a singularity.
constexpr double graded_degrees = 1.6;
/// In wavelengths. The slabs reach so far beyond a dipole, to give it an element of its own.
constexpr double dipole_margin = 0.1;

/// A height, and how far to each side of it the finest element reaches.
struct Singularity {
  double z = 0, size = 0;
};

std::vector<Singularity> edges_of(const Device& device, double richness) {
  std::vector<Singularity> edges;
  for (const double z : rim_heights(device)) edges.push_back({z});
  const double crowding = std::max(static_cast<double>(edges.size()) / few_edges, 1.0);
  for (Singularity& edge : edges) edge.size = edge_size * std::pow(crowding / richness, 2);
  return edges;
}

int degree_in(const Device& device, const walls::Element& element, double richness) {
  int degree = walls::degree_for(element.y.length(), element.bare, richness);
  for (const PostKind& kind : device.kinds) {
    for (const PostKind::Step& step : kind.steps)
      degree = std::max(degree, walls::degree_for(element.y.length(), step.slabs[element.slab], richness));
  }
  return degree;
}

std::vector<walls::Element> graded(const Device& device, const Plan& plan,
                                   const std::vector<Singularity>& singularities) {
  // The finest cuts are made first, and a coarser one only where none is near.
  std::set<std::pair<double, double>> wanted;
  for (const Singularity each : singularities) {
    for (double reach = each.size; reach < graded_reach; reach *= element_growth)
      wanted.insert({{reach, each.z - reach}, {reach, each.z + reach}});
  }
  std::set<double> cuts{plan.basis.span().low};
  for (const walls::Element& element : plan.basis.elements) cuts.insert(element.y.high);
  for (const auto& [reach, z] : wanted) {
    if (contains(plan.basis.span(), z) && *cuts.lower_bound(z - reach / 2) > z + reach / 2) cuts.insert(z);
  }
  std::vector<walls::Element> elements;
  for (const walls::Element& whole : plan.basis.elements) {
    for (auto cut = cuts.find(whole.y.low); *cut < whole.y.high; ++cut) {
      walls::Element& element = elements.emplace_back(whole);
      element.y = {*cut, *std::next(cut)};
      const auto is_close = [&](Singularity each) { return distance_from(element.y, each.z) < graded_reach; };
      element.degree = degree_in(device, element, plan.richness);
      if (std::ranges::any_of(singularities, is_close))
        element.degree =
            std::max(element.degree, static_cast<int>(std::ceil(1 + graded_degrees * plan.richness)));
    }
  }
  return elements;
}

/// For fields that are right so far beside the posts, in guided modes too.
void lengthen_chains(const Device& device, double reach, Plan& plan) {
  double index = densest_index(device.medium.permittivity);
  for (const PostKind& kind : device.kinds) index = std::max(index, densest_index(kind.steps.back().slabs));
  const double width = std::hypot(device.extent.plan.x.length(), device.extent.plan.y.length());
  for (walls::OuterChain& chain : plan.basis.chains) {
    chain = walls::chain_for({chain.permittivity,
                              {},
                              width + std::max(reach, near_reach),
                              index,
                              walls::scattered_guided_length(width) + reach,
                              true},
                             plan.richness);
  }
}

}  // namespace

double distance_beside(const Device& device, SpacePoint point) {
  return std::hypot(distance_from(device.extent.plan.x, point.x),
                    distance_from(device.extent.plan.y, point.y));
}

NearFrame holding(NearFrame frame, const Device& device, SpacePoint dipole) {
  const Interval own{dipole.z - dipole_margin, dipole.z + dipole_margin};
  frame.heights = frame.heights.length() < 0 ? own : hull(frame.heights, own);
  frame.reach = std::max(frame.reach, distance_beside(device, dipole));
  frame.dipoles.push_back(dipole);
  return frame;
}

Plan make_near_plan(const Device& device, double level, const NearFrame& frame) {
  Plan plan = make_plan(device, level);
  std::vector<Singularity> singularities = edges_of(device, plan.richness);
  for (const SpacePoint dipole : frame.dipoles) {
    const WallDistances gaps = DipolePlace(device, dipole).walls;
    const double size =
        std::min({std::max(gaps.any.distance, least_clear_size), gaps.absorbing.distance, gaps.edge});
    singularities.push_back({dipole.z, std::max(size / plan.richness, walls::least_size)});
  }
  plan.basis.elements = graded(device, plan, singularities);
  for (walls::Element& element : plan.basis.elements) {
    const auto is_held = [&](SpacePoint dipole) { return contains(element.y, dipole.z); };
    if (std::ranges::any_of(frame.dipoles, is_held)) element.degree += walls::kernel_loss;
  }
  plan.orders = static_cast<int>(std::ceil(more_orders * plan.orders));
  if (device.cell) return plan;
  lengthen_chains(device, frame.reach, plan);
  // A dipole's solve keeps every mode anyway.
  if (frame.dipoles.empty()) {
    plan.tolerance *= closer_tolerance;
    plan.residual *= closer_tolerance;
  }
  return plan;
}

}  // namespace colonnade::posts
