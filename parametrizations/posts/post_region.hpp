// A region with a post on each site of a lattice. Its values are the posts' sizes, in the order of the sites,
// as core/posts.hpp has them. Its variables are the same numbers.
#pragma once

#include "parametrizations/posts/post_sites.hpp"
#include "parametrizations/region.hpp"

namespace colonnade {

struct PostRules {
  /// A diameter at the foot. The width of another shape is no less, and its neighbours limit the rest.
  Interval sizes;
  double min_feature = 0;  ///< The lesser of the least width and the least gap.
  double grid = 0;         ///< Sizes are written as multiples of it, unless it is 0.
};

class PostRegion final : public RegionKind {
 public:
  /// `group` has no posts yet.
  PostRegion(PostGroup group, PostSites sites, PostRules rules, Numbers start)
      : group(std::move(group)), sites(std::move(sites)), rules(rules), start_(std::move(start)) {}

  /// The region must be of this kind.
  static const PostRegion& of(const DesignRegion& region) {
    return static_cast<const PostRegion&>(*region.kind);
  }

  const PostGroup group;
  const PostSites sites;
  const PostRules rules;

  /// Its group, with posts of these values.
  PostGroup drawn(const Numbers& values) const;

  Numbers start() const override { return start_; }
  Numbers values(const Numbers& variables) const override { return variables; }
  Numbers pull_back(const Numbers& /*variables*/, const Numbers& gradient) const override { return gradient; }
  Numbers project(const Numbers& variables) const override;
  std::vector<Interval> bounds(const Numbers& variables) const override;
  std::optional<Reshaped> reshape(const Numbers& /*variables*/,
                                  const Sensitivity& /*sensitivity*/) const override {
    return {};
  }
  bool may_reshape() const override { return false; }

  Numbers biased(const Numbers& values, double bias) const override;
  void pull_back_bias(const Numbers& values, double bias, Numbers& gradient) const override;
  Numbers rounded(const Numbers& values) const override;
  double min_feature() const override { return rules.min_feature; }
  void require_count(std::size_t values) const override;

  std::string features() const override { return "posts"; }
  std::size_t feature_count(std::size_t values) const override {
    return values / values_per_post(group.shape);
  }

 private:
  /// Whether a value is a length, and not a rotation.
  bool is_size(std::size_t value) const { return group.shape == PostShape::Circle || value % 3 != 2; }
  Interval range_of(std::size_t value) const;

  Numbers start_;
};

/// The multiples of a grid within a range of sizes lie within this one. Its length is negative if it has
/// none.
Interval on_grid(Interval sizes, double grid);

/// `largest` has each site with the largest post that a case may give it.
std::shared_ptr<const RegionPlacement> post_placement(PostGroup largest);

}  // namespace colonnade
